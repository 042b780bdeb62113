// The distribution that the tallies give, and its errors by the jackknife over the groups of chains.
import { studentFactor } from '../../numerics/statistics/confidence.js';
import { range, sum, variance } from '../../numerics/vector.js';
import type { Tail } from '../../results/findings.js';
import type { Walk } from './flatten.js';
import type { Grid } from './grid.js';
import { poolHistograms, totalVisits } from './pooling.js';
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
  const visits = totalVisits(tally.visits);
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

export function estimate({ grid, tallies, thetas, probabilities }: Walk): Estimated {
  const whole = mergeTallies(tallies);
  const visits = totalVisits(whole.visits);
  const partial = tallies.map((left) => {
    const rest = mergeTallies(tallies.filter((tally) => tally !== left));
    return distributionOf(grid, rest, poolHistograms(rest.visits, thetas, probabilities));
  });
  const groups = tallies.length;
  return {
    ...distributionOf(grid, whole, probabilities),
    doubts: whole.doubts.map((total, bin) => total / visits[bin] || 0),
    factor: studentFactor(groups - 1),
    standardError: (statistic) => (groups - 1) * Math.sqrt(variance(partial.map(statistic)) / groups),
  };
}
