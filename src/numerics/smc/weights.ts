// Log weights need not be normalised, and -Infinity is a weight of zero.
import type { Random } from '../random.js';
import { extent, logSumExp } from '../vector.js';

/** Weights that add up to 1. */
export function normaliseWeights(logWeights: ArrayLike<number>): Float64Array {
  const total = logSumExp(logWeights);
  return Float64Array.from(logWeights, (logWeight) => Math.exp(logWeight - total));
}

/** How many equally weighted particles these are worth: (sum w)^2 / sum w^2. */
export function effectiveSampleSize(logWeights: ArrayLike<number>): number {
  const [, max] = extent(logWeights);
  if (max === -Infinity) return 0;
  let [total, squares] = [0, 0];
  for (let i = 0; i < logWeights.length; i++) {
    const weight = Math.exp(logWeights[i] - max);
    total += weight;
    squares += weight * weight;
  }
  return (total * total) / squares;
}

/** Systematic resampling: the ascending indices of `count` survivors, each within one of its expected number. */
export function resample(
  logWeights: ArrayLike<number>,
  random: Random,
  count = logWeights.length,
): Uint32Array {
  const weights = normaliseWeights(logWeights);
  const last = weights.findLastIndex((weight) => weight > 0);
  const offset = random.uniform();
  const survivors = new Uint32Array(count);
  for (let i = 0, parent = 0, cumulative = weights[0]; i < count; i++) {
    while (cumulative < (i + offset) / count && parent < last) cumulative += weights[++parent];
    survivors[i] = parent;
  }
  return survivors;
}
