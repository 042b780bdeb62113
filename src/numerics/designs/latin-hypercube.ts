import type { Random } from '../random.js';
import { normalQuantile } from '../standard-normal.js';
import { range } from '../vector.js';
import { insideUnit, rowsOf, type Design } from './design.js';
import { pairRanks } from './pairing.js';

/** Ranks are held in single precision, which counts exactly this far. */
export const MOST_STRATA = 2 ** 24;

function shuffledRanks(count: number, dimension: number, random: Random): Float32Array[] {
  return range(dimension).map(() => new Float32Array(random.permutation(count)));
}

/** A random point in each of the given strata, out of `total`. */
function fillStrata(strata: Float32Array, total: number, random: Random): Float64Array {
  const column = new Float64Array(strata.length);
  for (let i = 0; i < column.length; i++) column[i] = insideUnit((strata[i] + random.uniform()) / total);
  return column;
}

/** A Latin hypercube in the unit cube with its columns paired at random, as a flat batch of points. */
export function latinHypercube(count: number, dimension: number, random: Random): Float64Array {
  return rowsOf(shuffledRanks(count, dimension, random).map((ranks) => fillStrata(ranks, count, random)));
}

/** The same, of standard normal variables. */
export function normalHypercube(count: number, dimension: number, random: Random): Float64Array {
  return latinHypercube(count, dimension, random).map(normalQuantile);
}

/** A Latin hypercube with restricted pairing; `target` is as for `pairRanks`. */
export function pairedHypercube(
  count: number,
  dimension: number,
  random: Random,
  target?: Float64Array,
): Design {
  const ranks = shuffledRanks(count, dimension, random);
  pairRanks(ranks, target);
  return { columns: ranks.map((column) => fillStrata(column, count, random)), ranks };
}

/**
 * The `count` points that make a Latin hypercube into a finer one: they fill the strata that it leaves
 * empty, and have its correlation. `count` must be a multiple of its size.
 */
export function refineHypercube(
  { columns }: Design,
  count: number,
  random: Random,
  target?: Float64Array,
): Design {
  const total = columns[0].length + count;
  const ranks = shuffledRanks(count, columns.length, random);
  pairRanks(ranks, target);
  return {
    columns: columns.map((column, j) => {
      const taken = new Uint8Array(total);
      for (const u of column) taken[Math.floor(u * total)] = 1;
      const empty = new Float32Array(total).map((_, stratum) => stratum).filter((stratum) => !taken[stratum]);
      return fillStrata(
        ranks[j].map((rank) => empty[rank]),
        total,
        random,
      );
    }),
  };
}
