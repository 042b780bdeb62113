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
  /** Finds the text before the first pick, followed by something that stands for a missing number. */
  readonly blank?: RegExp;
}

interface Match {
  readonly groups: Record<string, string | undefined>;
  readonly start: number;
  readonly end: number;
}

/** Stars are an overflowed Fortran field. They must match, or an earlier iteration's number would. */
const VALUE = String.raw`(?:${NUMBER}|\*{3,})`;
/** White space may be missing, unless that would cut a word or a number in two. */
const GAP = String.raw`(?:\s+|(?<![\w.])(?!\s)|(?![\w.\s]))`;

/** 1,5 and 1,234.5. They match whole, so as to be refused and not cut short. */
const WITH_COMMA = String.raw`[-+]?\d+(?:(?:,\d{3})+(?:\.\d+)?|(?:\.\d{3})*,\d+)(?!\d|[,.]\d)`;
/** A fixed-width column that the sign of the next one touches. */
const TOUCHED = String.raw`[-+]?\d*\.\d+(?:[eEdD][-+]?\d+)?(?=[-+]\d*\.\d)`;
const NO_NUMBER = String.raw`[ \t:=]*(?:(?<=[:=][ \t]*)$|(?:n/a|none|null|undef|err|fail|diverg|overflow)|[#?]|--)`;

/** What `{}` passes over: a word, a column, or a cell up to the separator that follows in the pattern. */
function skipped(next = ''): string {
  if (/^[,;|]$/.test(next)) return `[^\\n${next}]*`;
  return `(?:${TOUCHED}|(?!${TOUCHED})\\S+(?!\\S))`;
}

export function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** `lengthOf` gives the length of a field. A pattern with no {name} picks the next number, as `fallback`. */
export function textPattern(text: string, lengthOf: (name: string) => number, fallback?: string): Pattern {
  const picks: Pattern['picks'][number][] = [];
  const sources = [''];
  let label: string | undefined;
  const pick = (placeholder: string, inCsv = false): string => {
    label ??= sources[sources.length - 1];
    const whole = placeholder.endsWith('...');
    const name = placeholder.slice(0, whole ? -3 : undefined).trim();
    const group = `pick${picks.length}`;
    picks.push({ name, group, whole });
    const one = inCsv ? VALUE : `${WITH_COMMA}|${VALUE}`;
    return `(?<${group}>${whole ? `${VALUE}(?:[\\s,;]*${VALUE}){${lengthOf(name) - 1}}` : one})`;
  };
  const tokens = text.match(/\\[{}.]|\{[^{}]*\}|\.\.\.|\s+|[^]/g) ?? [];
  tokens.forEach((token, k) => {
    const source = sources[sources.length - 1];
    const inner = /^\{(.*)\}$/s.exec(token)?.[1];
    let added = escaped(token.length === 2 && token.startsWith('\\') ? token[1] : token);
    if (token === '...') return void sources.push('');
    if (token.trim() === '') added = source && tokens[k + 1] && tokens[k + 1] !== '...' ? GAP : '';
    else if (inner !== undefined) {
      const lead = source ? (source.endsWith(GAP) ? '' : '\\s*') : inner ? '(?<![\\w.])' : '(?<!\\S)';
      added =
        lead + (inner ? pick(inner, text.includes(',{') || text.includes('},')) : skipped(tokens[k + 1]));
    } else if (/^\w$/.test(token)) {
      const endsPiece = tokens[tokens[k + 1]?.trim() === '' ? k + 2 : k + 1] === '...';
      added = (source ? '' : '\\b') + added + (endsPiece ? '(?!\\w|\\.\\d)' : '');
    }
    sources[sources.length - 1] += added;
  });
  if (picks.length === 0 && fallback !== undefined) {
    sources[sources.length - 1] += `${/\w$/.test(text.trim()) ? '(?![\\w.])' : ''}[\\s:=]*${pick(fallback)}`;
  }
  const pieces = sources.filter(Boolean).map((source) => new RegExp(source, 'g'));
  if (pieces.length === 0) throw new InputError('a pattern is empty');
  return {
    text,
    picks,
    pieces,
    blank: label
      ? new RegExp((label.endsWith(GAP) ? label.slice(0, -GAP.length) : label) + NO_NUMBER, 'im')
      : undefined,
  };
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

export function* matchesOf({ pieces }: Pattern, output: string): Generator<Match> {
  for (let position = 0; position <= output.length;) {
    const start = position;
    const groups = {};
    let first: number | undefined;
    for (const piece of pieces) {
      piece.lastIndex = position;
      const match = piece.exec(output);
      if (!match) return;
      first ??= match.index;
      position = piece.lastIndex;
      Object.assign(groups, match.groups, { 0: match[0], 1: match[1] });
    }
    yield { groups, start: first ?? start, end: position };
    if (position === start) position++;
  }
}

/** The line at a position, with its numbers masked. */
function shapeAt(output: string, position: number): string {
  const end = output.indexOf('\n', position);
  const line = output.slice(output.lastIndexOf('\n', position) + 1, end < 0 ? undefined : end);
  return line.replace(new RegExp(NUMBER, 'g'), '0').replace(/\s+/g, '');
}

/** The line that shows that an iteration began after the last match, and gave no number. */
function unfinishedLine({ pieces, blank }: Pattern, output: string, last: Match): string | undefined {
  const rest = output.slice(last.end);
  const heads = pieces.length > 1 ? [...rest.matchAll(new RegExp(pieces[0].source, 'g'))] : [];
  const found =
    blank?.exec(rest) ?? heads.find(({ index }) => shapeAt(rest, index) === shapeAt(output, last.start));
  return found && rest.slice(found.index).split('\n', 1)[0].trim();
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
  let matches: Match[] = [];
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
  const unfinished = occurrence === 'last' && unfinishedLine(pattern, output, matches[matches.length - 1]);
  if (unfinished)
    throw new BadOutput(
      `has no number for '${pattern.text}' at its last occurrence, '${excerpt(unfinished)}'`,
    );
  return pattern.picks.flatMap(({ name, group, whole }, k) => {
    const own = occurrence === 'first' ? matches.slice(0, needs[k]) : matches.slice(-needs[k]);
    const texts = own.map((match) => match.groups[group]?.trim() ?? '');
    const words = whole ? (texts[0].match(new RegExp(VALUE, 'g')) ?? []) : texts;
    return words.map((word) => {
      const value = readNumber(word);
      if (value === undefined)
        throw new BadOutput(
          `has '${excerpt(word)}' for '${name}', which is not a number${word.includes(',') ? ". If the comma separates two, put one after the pattern's braces" : ''}`,
        );
      return value;
    });
  });
}
