// Main effects from any sample: one less the share of the variance that is left within bins of a variable.
import { studentFactor } from '../../numerics/statistics/confidence.js';
import { standardisation } from '../../numerics/statistics/moments.js';
import { sortWithOrder } from '../../numerics/statistics/sort.js';
import { mean, variance } from '../../numerics/vector.js';
import type { IndexEstimate } from './pick-and-freeze.js';

/** The rows in each bin. Bins hold equal numbers, and at least two, but equal values are never parted. */
function binRows(input: Float64Array, bins: number): Uint32Array[] {
  const { sorted, order } = sortWithOrder(input);
  const least = Math.max(2, Math.floor(order.length / bins));
  const rows: Uint32Array[] = [];
  for (let start = 0, end = 0; start < order.length; start = end) {
    end = start + least;
    while (end < order.length && sorted[end] === sorted[end - 1]) end++;
    if (order.length - end < Math.max(2, least / 2)) end = order.length;
    rows.push(order.subarray(start, end));
  }
  return rows;
}

/** The index is a ratio of two means over the rows, which gives its standard error by the delta method. */
function binnedIndex(bins: readonly Uint32Array[], z: Float64Array, factor: number): IndexEstimate {
  const within = new Float64Array(z.length);
  for (const rows of bins) {
    const centre = rows.reduce((total, row) => total + z[row], 0) / rows.length;
    for (const row of rows) within[row] = ((z[row] - centre) ** 2 * rows.length) / (rows.length - 1);
  }
  const spread = variance(z);
  const left = mean(within) / spread;
  const half = (factor * Math.sqrt(variance(within.map((w, i) => w - left * z[i] ** 2)) / z.length)) / spread;
  return { value: 1 - left, interval: [1 - left - half, 1 - left + half] };
}

/** For each response, the main effect of each variable. */
export function binnedIndices(
  inputs: readonly Float64Array[],
  outputs: readonly Float64Array[],
  bins?: number,
): IndexEstimate[][] {
  const count = inputs[0].length;
  const factor = studentFactor(count - 1);
  const standardised = outputs.map((values) => {
    const { centre, scale } = standardisation(values);
    return values.map((value) => (value - centre) / scale);
  });
  const byVariable = inputs.map((input) => {
    const rows = binRows(input, bins ?? Math.sqrt(count));
    return standardised.map((z) => binnedIndex(rows, z, factor));
  });
  return outputs.map((_, k) => byVariable.map((indices) => indices[k]));
}
