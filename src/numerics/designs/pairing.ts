// Restricted pairing (Iman and Conover, 1982): columns are reordered to have a given correlation.
import { identity, solveLowerTransposed } from '../matrix.js';
import { normalQuantile } from '../standard-normal.js';
import { correlationMatrix, soundFactor } from '../statistics/correlation.js';
import { sortWithOrder } from '../statistics/sort.js';

/** The factor of the correlation that the columns have by chance, unless too few rows make it singular. */
function chanceFactor(scores: readonly Float32Array[]): Float64Array {
  const size = scores.length;
  return (scores[0].length > size && soundFactor(correlationMatrix(scores), size)) || identity(size);
}

/** Mixing the ranks themselves would give the extreme ranks to the corners, and so tie the tails together. */
function normalScores(ranks: readonly Float32Array[]): Float32Array[] {
  const count = ranks[0].length;
  const table = new Float32Array(count);
  for (let rank = 0; 2 * rank < count; rank++) {
    table[rank] = normalQuantile((rank + 1) / (count + 1));
    table[count - 1 - rank] = -table[rank];
  }
  return ranks.map((column) => {
    const scores = new Float32Array(count);
    for (let i = 0; i < count; i++) scores[i] = table[column[i] | 0];
    return scores;
  });
}

/** The weighted sum of the columns, taken four at a time to save passes over the result. */
function combine(
  columns: readonly Float32Array[],
  weights: Float64Array,
  result: Float64Array,
): Float64Array {
  result.fill(0);
  for (let j = 0; j < columns.length; j += 4) {
    const [a, b = a, c = a, d = a] = columns.slice(j, j + 4);
    const [p, q = 0, r = 0, s = 0] = weights.subarray(j, Math.min(j + 4, columns.length));
    for (let i = 0; i < result.length; i++) result[i] += p * a[i] + q * b[i] + r * c[i] + s * d[i];
  }
  return result;
}

function invert(order: Uint32Array, ranks: Float32Array): void {
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
}

/**
 * Reorders columns of ranks in place. `target` is the Cholesky factor of the correlation that their normal
 * scores are to have; without it, they are made uncorrelated.
 */
export function pairRanks(ranks: readonly Float32Array[], target?: Float64Array): void {
  const size = ranks.length;
  if (size < 2) return;
  const scores = normalScores(ranks);
  const chance = chanceFactor(scores);
  const wanted = target ?? identity(size);
  const mixed = new Float64Array(ranks[0].length);
  for (let j = 1; j < size; j++) {
    const weights = solveLowerTransposed(chance, wanted.slice(j * size, j * size + j + 1), size);
    const { order } = sortWithOrder(combine(scores.slice(0, j + 1), weights, mixed));
    invert(order, ranks[j]);
  }
}
