import { distance } from 'fastest-levenshtein';
import { blockNames, blocks, pathsBelow, retired, type BlockName, type Entry } from '../../grammar/tree.js';
import { listed } from '../text.js';

/** The candidate that `word` most likely misspells. */
export function nearestSpelling(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.min(4, 1 + Math.ceil(word.length / 4));
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= least) continue;
    const edits = distance(word, candidate);
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

const pathCache = new Map<BlockName, (readonly Entry[])[]>();

function pathsTo(block: BlockName, matches: (spelling: string) => boolean): (readonly Entry[])[] {
  const paths = pathCache.get(block) ?? [...pathsBelow(blocks[block])];
  pathCache.set(block, paths);
  return paths.filter((path) => path[path.length - 1].spellings.some(matches));
}

/** The paths to the keywords of a block that `word` names in full. */
export function exactHomes(word: string, block: BlockName): (readonly Entry[])[] {
  return pathsTo(block, (spelling) => spelling === word);
}

/** The paths to the keywords of a block that `word` names or, failing that, abbreviates. */
export function homesOf(word: string, block: BlockName): (readonly Entry[])[] {
  const exact = exactHomes(word, block);
  return exact.length > 0 ? exact : pathsTo(block, (spelling) => spelling.startsWith(word));
}

function parentNames(paths: readonly (readonly Entry[])[]): string[] {
  return [...new Set(paths.flatMap((path) => path.at(-2)?.name ?? []))];
}

/** Where a keyword that has no place in this block belongs, or what replaced it. */
export function whereItBelongs(
  word: string,
  block: BlockName,
  open?: ReadonlySet<Entry>,
): string | undefined {
  if (retired.has(word)) return `It is from an older Dakota. ${retired.get(word)}`;
  const homes = homesOf(word, block);
  // Of many homes, those below the keywords that the deck has are the ones meant.
  const near = homes.filter((path) => open?.has(path[0]));
  const parents = parentNames(near.length > 0 ? near : homes);
  if (parents.length > 0) return `It belongs after ${listed(parents, 'or')}.`;
  for (const other of blockNames) {
    const exact = exactHomes(word, other);
    if (exact.length === 0) continue;
    const under = exact.some((path) => path.length === 1)
      ? ''
      : `, after ${listed(parentNames(exact), 'or', 3)}`;
    return `It belongs in the ${other} block${under}.`;
  }
  return undefined;
}
