import { createColors } from 'picocolors';
import { retired, type Entry } from '../../grammar/tree.js';
import { allPaths, blockEntries, childGroups, describeKeyword } from '../deck/manual.js';
import { nearestSpelling } from '../deck/suggest.js';
import { InputError } from '../errors.js';
import { wrap, type Style } from '../report/terminal.js';

type Path = readonly Entry[];

const MOST_MEANINGS = 4;
const MOST_PLACES = 6;

/** Whether the words name the path's last keyword, and some of those above it in order. */
function matches(
  path: Path,
  words: readonly string[],
  same: (spelling: string, word: string) => boolean,
): boolean {
  const names = (entry: Entry, word: string): boolean =>
    entry.spellings.some((spelling) => same(spelling, word));
  let next = 0;
  for (const entry of path.slice(0, -1)) if (next < words.length - 1 && names(entry, words[next])) next++;
  return next === words.length - 1 && names(path[path.length - 1], words[next]);
}

function find(words: readonly string[]): Path[] {
  const paths = allPaths();
  const exact = paths.filter((path) => matches(path, words, (spelling, word) => spelling === word));
  const found =
    exact.length > 0
      ? exact
      : paths.filter((path) => matches(path, words, (spelling, word) => spelling.startsWith(word)));
  if (found.length > 0) return found.sort((a, b) => a.length - b.length);
  const last = words[words.length - 1];
  const meant = nearestSpelling(
    last,
    paths.flatMap((path) => path[path.length - 1].spellings),
  );
  const hint = meant && (meant === last ? `Try 'uqx help ${last}'.` : `Did you mean '${meant}'?`);
  throw new InputError(
    `there is no keyword '${words.join(' ')}'. ${retired.get(last) ?? hint ?? "Start from 'uqx help method'."}`,
  );
}

function list(groups: readonly Entry[][], style: Style): string[] {
  const { bold, dim } = createColors(style.colour);
  const width = Math.min(style.columns ?? 100, 100);
  const item = (entry: Entry, indent: string): string =>
    `${indent}${bold(entry.name)}\n${wrap(describeKeyword(entry), width - indent.length - 4).replace(/^/gm, `${indent}    `)}`;
  return groups.flatMap((group) => {
    const supported = group.filter(({ keyword }) => !keyword.spec.unsupported);
    if (group.length === 1) return supported.map((entry) => item(entry, '  '));
    return [
      dim(`  one of${group[0].set?.spec.required ? ' (required)' : ''}:`),
      ...supported.map((entry) => item(entry, '    ')),
    ];
  });
}

/** `uqx help KEYWORD...`: each keyword that the words can mean, with its children. */
export function explain(given: readonly string[], style: Style): string {
  const { bold } = createColors(style.colour);
  const words = given.flatMap((word) => word.toLowerCase().split(/[\s-]+/)).filter(Boolean);
  if (words.length === 0)
    return `${[
      'Blocks of a deck:',
      ...list(
        blockEntries.map((entry) => [entry]),
        style,
      ),
    ].join('\n')}\n`;
  const meanings = new Map<string, Path[]>();
  for (const path of find(words)) {
    const entry = path[path.length - 1];
    const key = `${entry.name} ${describeKeyword(entry)} ${childGroups(entry)
      .flat()
      .map(({ name }) => name)
      .join()}`;
    meanings.set(key, [...(meanings.get(key) ?? []), path]);
  }
  const sections = [...meanings.values()].slice(0, MOST_MEANINGS).map((paths) => {
    const entry = paths[0][paths[0].length - 1];
    const places = paths.slice(0, MOST_PLACES).map((path) => bold(path.map(({ name }) => name).join(' ')));
    if (paths.length > MOST_PLACES) places.push(`and in ${paths.length - MOST_PLACES} more places`);
    const children = list(childGroups(entry), style);
    return [
      ...places,
      wrap(describeKeyword(entry), Math.min(style.columns ?? 100, 100)),
      ...(children.length > 0 ? ['', ...children] : []),
    ].join('\n');
  });
  const others = [...meanings.values()].slice(MOST_MEANINGS).map(
    ([path]) =>
      `  uqx help ${path
        .slice(-2)
        .map(({ name }) => name)
        .join(' ')}`,
  );
  return `${[...sections, ...(others.length > 0 ? [['Other meanings:', ...new Set(others)].join('\n')] : [])].join('\n\n')}\n`;
}
