// Sobol indices from matched groups of runs: a point A, a point B, and for each variable j the point A with
// B's value of j. Main effects are by Saltelli's estimator of 2010, total effects by Jansen's.
import type { Variables } from '../../models/variables/variable.js';
import type { Random } from '../../numerics/random.js';
import { studentFactor } from '../../numerics/statistics/confidence.js';
import { standardisation } from '../../numerics/statistics/moments.js';
import { allFinite, range, rowOf, variance } from '../../numerics/vector.js';
import type { Interval } from '../../results/findings.js';

export interface IndexEstimate {
  readonly value: number;
  readonly interval: Interval;
}

/** Groups are pooled into blocks, so that the cost of the bootstrap does not grow with the sample. */
const MOST_BLOCKS = 200;
const RESAMPLES = 400;
/** A block's sums: of 1, A + B and A^2 + B^2; then, with D = AB - A for each variable, of D, B D and D^2. */
const SUMS = 3;

/** Two independent copies of the variables: those of A, and those of B. */
export function twoCopies({ list, correlation }: Variables): Variables {
  const size = list.length;
  const doubled = correlation && new Float64Array(4 * size * size);
  if (doubled) {
    for (let i = 0; i < 2 * size; i++)
      doubled.set(rowOf(correlation, size, i % size), 2 * size * i + (i < size ? 0 : size));
  }
  return { list: [...list, ...list], correlation: doubled };
}

/** Runs `start` to `end` of the design, group by group, from the columns of A and then B. */
export function groupRows(columns: readonly Float64Array[], start: number, end: number): Float64Array {
  const size = columns.length / 2;
  const points = new Float64Array((end - start) * size);
  for (let row = start; row < end; row++) {
    const [group, member] = [Math.floor(row / (size + 2)), row % (size + 2)];
    for (let j = 0; j < size; j++) {
      points[(row - start) * size + j] = columns[member === 1 || member === j + 2 ? size + j : j][group];
    }
  }
  return points;
}

/** The values at A and at B in turn, out of those of all the runs. They are a plain sample. */
export function plainRuns(values: Float64Array, size: number): Float64Array {
  return new Float64Array((2 * values.length) / (size + 2)).map(
    (_, i) => values[(i >> 1) * (size + 2) + (i & 1)],
  );
}

function blockSums(
  values: Float64Array,
  size: number,
  blocks: number,
): { sums: Float64Array[]; dropped: number } {
  const { centre, scale } = standardisation(plainRuns(values, size).filter(Number.isFinite));
  const sums = range(blocks).map(() => new Float64Array(SUMS * (size + 1)));
  let dropped = 0;
  for (let group = 0; group < values.length / (size + 2); group++) {
    const runs = rowOf(values, size + 2, group);
    if (!allFinite(runs)) {
      dropped++;
      continue;
    }
    const block = sums[group % blocks];
    const [a, b] = [(runs[0] - centre) / scale, (runs[1] - centre) / scale];
    block[0] += 1;
    block[1] += a + b;
    block[2] += a * a + b * b;
    for (let j = 1; j <= size; j++) {
      const change = (runs[j + 1] - runs[0]) / scale;
      block[SUMS * j] += change;
      block[SUMS * j + 1] += b * change;
      block[SUMS * j + 2] += change * change;
    }
  }
  return { sums: sums.filter(([count]) => count > 0), dropped };
}

/** The main indices and then the total ones, from the given blocks. */
function indicesOf(blocks: readonly Float64Array[], size: number): number[] {
  const sums = new Float64Array(SUMS * (size + 1));
  for (const block of blocks) for (let i = 0; i < sums.length; i++) sums[i] += block[i];
  const mean = sums[1] / (2 * sums[0]);
  const spread = sums[2] / 2 - sums[0] * mean * mean;
  const at = range(size).map((j) => SUMS * (j + 1));
  return [
    ...at.map((i) => (sums[i + 1] - mean * sums[i]) / spread),
    ...at.map((i) => sums[i + 2] / (2 * spread)),
  ];
}

/**
 * The indices of one response, with intervals from the bootstrap's standard error. What is resampled is
 * the replicates of a low-discrepancy design, or else the groups. A group with a gap is dropped whole.
 */
export function pickAndFreezeIndices(
  values: Float64Array,
  size: number,
  replicates: number,
  random: Random,
): { main: IndexEstimate[]; total: IndexEstimate[]; dropped: number } {
  const { sums, dropped } = blockSums(values, size, replicates > 1 ? replicates : MOST_BLOCKS);
  const count = sums.length;
  const resampled = range(RESAMPLES).map(() =>
    indicesOf(
      sums.map(() => sums[random.index(count)]),
      size,
    ),
  );
  const factor = studentFactor(count - 1) * Math.sqrt(count / (count - 1));
  const estimates = indicesOf(sums, size).map((value, i): IndexEstimate => {
    const half = factor * Math.sqrt(variance(resampled.map((indices) => indices[i]).filter(Number.isFinite)));
    return { value, interval: [value - half, value + half] };
  });
  return { main: estimates.slice(0, size), total: estimates.slice(size), dropped };
}
