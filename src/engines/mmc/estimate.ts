// The distribution that the tallies give, and its errors by the jackknife over the groups of chains.
import { studentFactor } from '../../numerics/statistics/confidence.js';
import { range, sum, variance } from '../../numerics/vector.js';
import type { Tail } from '../../results/findings.js';
import type { Walk } from './flatten.js';
import type { Grid } from './grid.js';
import { poolHistograms } from './pooling.js';
import { mergeTallies, POWERS, type Tally } from './tally.js';

export interface Distribution {
  readonly bins: Float64Array;
  /** At each cell edge. Each tail is summed from its own end. */
  readonly tails: Record<Tail, Float64Array>;
  /** The probability that one visit stands for, at the far end of each tail. Nothing smaller is resolved. */
  readonly finest: Record<Tail, number>;
  readonly mean: number;
  /** From the second on. */
  readonly centralMoments: number[];
}

export interface Estimated extends Distribution {
  /** For each bin, the mean standard deviation of the predictions in it. */
  readonly doubts: Float64Array;
  /** Standard errors in half a confidence interval. */
  readonly factor: number;
  standardError(statistic: (distribution: Distribution) => number): number;
  standardErrors(statistics: (distribution: Distribution) => number[]): number[];
}

function runningSums(values: Float64Array): Float64Array {
  let total = 0;
  return values.map((value) => Math.min(1, (total += value)));
}

/** Moves raw moments, from the zeroth on, to their mean, by differencing them as in Pascal's triangle. */
function aboutMean(raw: readonly number[]): number[] {
  let row = raw;
  return raw.slice(1).map(() => (row = row.slice(1).map((higher, i) => higher - raw[1] * row[i]))[0]);
}

function distributionOf(grid: Grid, tally: Tally, bins: Float64Array): Distribution {
  const { visits } = tally;
  const weights = bins.map((p, bin) => (p > 0 ? p / visits[bin] : 0));
  const cells = tally.cells.map((count, cell) => count * weights[grid.binOfCell[cell]]);
  const raw = range(POWERS).map((k) =>
    sum(weights.map((weight, bin) => weight * tally.powers[bin * POWERS + k])),
  );
  return {
    bins,
    tails: {
      cumulative: runningSums(cells).subarray(0, -1),
      complementary: runningSums(cells.toReversed()).reverse().subarray(1),
    },
    finest: { cumulative: weights.find(Boolean) ?? 1, complementary: weights.findLast(Boolean) ?? 1 },
    mean: grid.centre + grid.scale * raw[0],
    centralMoments: aboutMean([1, ...raw])
      .map((moment, k) => moment * grid.scale ** (k + 1))
      .slice(1),
  };
}

export function estimate({ grid, pooled, probabilities }: Walk): Estimated {
  const thetas = pooled.map(({ theta }) => theta);
  const whole = mergeTallies(pooled.flatMap(({ tallies }) => tallies));
  const groups = pooled[0].tallies.length;
  const partial = range(groups).map((left) => {
    const rest = pooled.map(({ tallies }) => mergeTallies(tallies.toSpliced(left, 1)));
    const bins = poolHistograms(
      rest.map(({ visits }) => visits),
      thetas,
      probabilities,
    );
    return distributionOf(grid, mergeTallies(rest), bins);
  });
  const jackknife = (values: number[]): number => (groups - 1) * Math.sqrt(variance(values) / groups);
  return {
    ...distributionOf(grid, whole, probabilities),
    doubts: whole.doubts.map((total, bin) => total / whole.visits[bin] || 0),
    factor: studentFactor(groups - 1),
    standardError: (statistic) => jackknife(partial.map(statistic)),
    standardErrors(statistics) {
      const rows = partial.map(statistics);
      return rows[0].map((_, i) => jackknife(rows.map((row) => row[i])));
    },
  };
}
