// Levels and curves for a response whose distribution is itself uncertain, and is given as equally likely draws.
import { findRoot } from '../numerics/roots.js';
import { normalCdf, normalQuantile } from '../numerics/standard-normal.js';
import {
  clamp,
  extent,
  linspace,
  mean,
  range,
  sortedQuantile,
  subsample,
  variance,
} from '../numerics/vector.js';
import type { CurvePoint, DensityBin, Interval, Level, Tail } from '../results/findings.js';
import type { Credible } from '../results/methods/smc-regression.js';
import { signOf, type Estimate } from './levels.js';

/** One distribution that the response may have. */
export interface PossibleDistribution {
  /** All of its probability lies between these. */
  readonly support: Interval;
  probability(response: number, tail: Tail): number;
}

export interface EnsembleCurve {
  readonly curve: CurvePoint[];
  readonly density: DensityBin[];
  /** The densities of some of the draws, each at the points of `responses`. */
  readonly family: { responses: number[]; densities: number[][] };
}

const CURVE_POINTS = 61;
const POINTS_PER_BIN = 3;
const FAMILY_SIZE = 50;
/** The curve reaches at least this many normal deviations into each tail. */
const CURVE_REACH = 3.5;
/** How many draws serve where each costs a search or a whole curve. */
const SOME = 200;

/**
 * How draws are summed up. The mean of a probability is the chance of the event, all things considered; the
 * median is steadier where the draws stand for ignorance of a single true value.
 */
export interface Summation {
  /** The share of the draws that an interval holds. */
  readonly level: number;
  readonly centre: 'mean' | 'median';
}

/** The centre of some draws and their central interval, which is stretched if a few extreme ones pull the mean out of it. */
export function credible(
  draws: ArrayLike<number>,
  level: number,
  centre: Summation['centre'] = 'mean',
): Credible {
  const sorted = new Float64Array(draws).sort();
  const at = (p: number): number => (sorted[0] === sorted.at(-1) ? sorted[0] : sortedQuantile(sorted, p));
  const estimate = centre === 'mean' ? mean(sorted) : at(0.5);
  return { mean: estimate, interval: holding(estimate, [at((1 - level) / 2), at((1 + level) / 2)]) };
}

function holding(estimate: number, [low, high]: Interval): Interval {
  return [Math.min(low, estimate), Math.max(high, estimate)];
}

/** The response at which the draws, on average, have a probability. */
export function responseAt(draws: readonly PossibleDistribution[], probability: number, tail: Tail): number {
  if (probability <= 0 || probability >= 1)
    return probability <= 0 === (tail === 'cumulative') ? -Infinity : Infinity;
  const [low, high] = extent(draws.flatMap(({ support }) => support));
  // On normal probability paper the function is nearly straight, so few steps are needed.
  const score = (p: number): number => clamp(normalQuantile(p), -40, 40);
  const excess = (response: number): number =>
    score(mean(draws.map((draw) => draw.probability(response, tail)))) - score(probability);
  if (excess(low) * excess(high) > 0) return Math.abs(excess(low)) < Math.abs(excess(high)) ? low : high;
  // A warped response may have a support of many decades, so the tolerance is relative to the root as well.
  const unit = Math.min(high - low, ...[low, high].map(Math.abs).filter(Boolean)) * 1e-6;
  return (
    unit *
    Math.sinh(
      findRoot((s) => excess(unit * Math.sinh(s)), Math.asinh(low / unit), Math.asinh(high / unit), 1e-9),
    )
  );
}

export function ensembleEstimate(
  draws: readonly PossibleDistribution[],
  tail: Tail,
  { level, centre }: Summation,
): Estimate {
  return {
    probability(response) {
      const found = draws.map((draw) => draw.probability(response, tail));
      const { mean: probability, interval } = credible(found, level, centre);
      return {
        probability,
        probability_interval: interval,
        coefficient_of_variation: Math.sqrt(variance(found)) / probability,
      };
    },
    response(probability) {
      const found = subsample(draws, 2 * SOME).map((draw) => responseAt([draw], probability, tail));
      const { mean: middle, interval } = credible(found, level, 'median');
      const response = centre === 'mean' ? responseAt(draws, probability, tail) : middle;
      return { response, response_interval: holding(response, interval) };
    },
  };
}

/** The distribution function and the density, at responses that are evenly spaced on normal probability paper. */
export function ensembleCurve(
  draws: readonly PossibleDistribution[],
  levels: readonly Level[],
  tail: Tail,
  { level, centre }: Summation,
): EnsembleCurve {
  const sign = signOf(tail);
  const scores = levels.map(({ probability }) => clamp(1.1 * sign * normalQuantile(probability), -7, 7));
  const [least, most] = extent([-CURVE_REACH, CURVE_REACH, ...scores]);
  const [few, some] = [subsample(draws, 4), subsample(draws, SOME)];
  const grid = linspace(least, most, CURVE_POINTS).map((z) =>
    responseAt(few, normalCdf(-Math.abs(z)), z < 0 ? 'cumulative' : 'complementary'),
  );
  const responses = grid.filter((response, i) => i === 0 || response > grid[i - 1]);
  const found = responses.map((response) => some.map((draw) => draw.probability(response, tail)));
  const bins = (stride: number): { lower: number; upper: number; heights: number[] }[] =>
    range(Math.floor((responses.length - 1) / stride)).map((bin) => {
      const [i, j] = [bin * stride, (bin + 1) * stride];
      const [lower, upper] = [responses[i], responses[j]];
      return { lower, upper, heights: found[i].map((p, k) => (sign * (found[j][k] - p)) / (upper - lower)) };
    });
  const fine = bins(1);
  return {
    curve: responses.map((response, i) => {
      const { mean: probability, interval } = credible(found[i], level, centre);
      return { response, probability, probability_interval: interval };
    }),
    density: bins(POINTS_PER_BIN).map(({ lower, upper, heights }) => ({
      lower,
      upper,
      density: mean(heights),
      standard_error: Math.sqrt(variance(heights)),
    })),
    family: {
      responses: fine.map(({ lower, upper }) => (lower + upper) / 2),
      densities: subsample(range(some.length), FAMILY_SIZE).map((k) => fine.map(({ heights }) => heights[k])),
    },
  };
}
