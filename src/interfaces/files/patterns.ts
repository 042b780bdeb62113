// Finds numbers in a simulator's own output.
import { InputError, messageOf } from '../../errors.js';
import { NUMBER, readNumber } from '../../read-number.js';
import { counted } from '../../text.js';
import { excerpt } from '../excerpt.js';
import { BadOutput } from './output.js';

export interface Pattern {
  readonly text: string;
  /** What it picks, and whether one match holds all the values of a field. */
  readonly picks: readonly { readonly name: string; readonly group: string; readonly whole: boolean }[];
  /** Found one after another, with anything between. */
  readonly pieces: readonly RegExp[];
}

type Groups = Record<string, string | undefined>;

/** Stars are an overflowed Fortran field. They must match, or an earlier iteration's number would. */
const VALUE = String.raw`(?:${NUMBER}|\*{3,})`;
/** White space may be missing, unless that would cut a word or a number in two. */
const GAP = String.raw`(?:\s+|(?<![\w.])(?!\s)|(?![\w.\s]))`;

export function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** `lengthOf` gives the length of a field. A pattern with no {name} picks the next number, as `fallback`. */
export function textPattern(text: string, lengthOf: (name: string) => number, fallback?: string): Pattern {
  const picks: Pattern['picks'][number][] = [];
  const pick = (placeholder: string): string => {
    const whole = placeholder.endsWith('...');
    const name = placeholder.slice(0, whole ? -3 : undefined).trim();
    const group = `pick${picks.length}`;
    picks.push({ name, group, whole });
    return `(?<${group}>${VALUE}${whole ? `(?:[\\s,;]*${VALUE}){${lengthOf(name) - 1}}` : ''})`;
  };
  const sources = [''];
  const tokens = text.match(/\\[{}.]|\{[^{}]*\}|\.\.\.|\s+|[^]/g) ?? [];
  tokens.forEach((token, k) => {
    const source = sources[sources.length - 1];
    const inner = /^\{(.*)\}$/s.exec(token)?.[1];
    let added = escaped(token.length === 2 && token.startsWith('\\') ? token[1] : token);
    if (token === '...') return void sources.push('');
    if (token.trim() === '') added = source && tokens[k + 1] && tokens[k + 1] !== '...' ? GAP : '';
    else if (inner !== undefined) {
      const lead = source ? (source.endsWith(GAP) ? '' : '\\s*') : inner ? '(?<![\\w.])' : '(?<!\\S)';
      added = lead + (inner ? pick(inner) : '\\S+(?!\\S)');
    } else if (!source && /\w/.test(token)) added = `\\b${added}`;
    sources[sources.length - 1] += added;
  });
  if (picks.length === 0 && fallback !== undefined) {
    sources[sources.length - 1] += `${/\w$/.test(text.trim()) ? '(?![\\w.])' : ''}[\\s:=]*${pick(fallback)}`;
  }
  const pieces = sources.filter(Boolean).map((source) => new RegExp(source, 'g'));
  if (pieces.length === 0) throw new InputError('a pattern is empty');
  return { text, picks, pieces };
}

/** Named groups pick by name. With none, the first group picks `fallback`. */
export function regularPattern(text: string, fallback?: string): Pattern {
  try {
    const piece = new RegExp(text.replaceAll('(?P<', '(?<'), 'gm');
    const groups = new RegExp(`${piece.source}|`).exec('');
    const picks = Object.keys(groups?.groups ?? {}).map((name) => ({ name, group: name, whole: false }));
    if (picks.length === 0 && fallback !== undefined) {
      picks.push({ name: fallback, group: groups && groups.length > 1 ? '1' : '0', whole: false });
    }
    return { text, picks, pieces: [piece] };
  } catch (error) {
    throw new InputError(messageOf(error));
  }
}

/** The groups of each match in turn. */
export function* matchesOf({ pieces }: Pattern, output: string): Generator<Groups> {
  for (let position = 0; position <= output.length;) {
    const start = position;
    const groups = {};
    for (const piece of pieces) {
      piece.lastIndex = position;
      const match = piece.exec(output);
      if (!match) return;
      position = piece.lastIndex;
      Object.assign(groups, match.groups, { 0: match[0], 1: match[1] });
    }
    if (position === start) position++;
    yield groups;
  }
}

/** The values that a pattern picks, in order. A field of n values takes one from each of n matches. */
export function pickFrom(
  pattern: Pattern,
  output: string,
  occurrence: 'first' | 'last',
  lengthOf: (name: string) => number,
): number[] {
  const needs = pattern.picks.map(({ name, whole }) => (whole ? 1 : lengthOf(name)));
  const most = needs.reduce((a, b) => Math.max(a, b), 1);
  let matches: Groups[] = [];
  for (const match of matchesOf(pattern, output)) {
    matches.push(match);
    if (occurrence === 'first' && matches.length === most) break;
    if (matches.length > 2 * most) matches = matches.slice(-most);
  }
  if (matches.length === 0) throw new BadOutput(`has nothing that matches '${pattern.text}'`);
  if (matches.length < most) {
    throw new BadOutput(
      `has ${counted(matches.length, 'match', 'matches')} of '${pattern.text}', but the field needs ${most}`,
    );
  }
  return pattern.picks.flatMap(({ name, group, whole }, k) => {
    const own = occurrence === 'first' ? matches.slice(0, needs[k]) : matches.slice(-needs[k]);
    const texts = own.map((match) => match[group]?.trim() ?? '');
    const words = whole ? (texts[0].match(new RegExp(VALUE, 'g')) ?? []) : texts;
    return words.map((word) => {
      const value = readNumber(word);
      if (value === undefined)
        throw new BadOutput(`has '${excerpt(word)}' for '${name}', which is not a number`);
      return value;
    });
  });
}
