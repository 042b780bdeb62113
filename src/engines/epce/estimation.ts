// A variable's parameters from a few measurements of it, and their covariance by a parametric bootstrap,
// which needs neither a large sample nor a regular likelihood.
import { InputError } from '../../errors.js';
import type { Distribution } from '../../numerics/distributions/distribution.js';
import { RunningCovariance } from '../../numerics/mcmc/running-covariance.js';
import { nelderMead } from '../../numerics/optimise/nelder-mead.js';
import { minimise } from '../../numerics/optimise/search.js';
import type { Random } from '../../numerics/random.js';
import { extent, mean, variance } from '../../numerics/vector.js';
import { isBound, tryParameters, type Family, type Parameters } from './family.js';

export interface Estimated {
  readonly keywords: readonly string[];
  readonly values: Parameters;
  /** Parameters that must be positive are taken by their logarithms, whose errors are nearer to normal. */
  readonly logarithmic: readonly boolean[];
  readonly covariance: Float64Array;
}

const RESAMPLES = 200;
/** A larger sample is bootstrapped at this size, and its covariance scaled. */
const LARGEST_RESAMPLE = 100;

export function logLikelihood(distribution: Distribution, data: Float64Array): number {
  let total = 0;
  for (const x of data) total += distribution.logDensity(x);
  return total;
}

/** The log product of spacings (Cheng and Amin, 1983). Unlike the likelihood, it leaves room beyond the extremes. */
function logSpacings(distribution: Distribution, sorted: Float64Array): number {
  let [total, below] = [0, 0];
  sorted.forEach((x, i) => {
    const p = distribution.cdf(x);
    total += x === sorted[i - 1] ? distribution.logDensity(x) : Math.log(p - below);
    below = p;
  });
  return total + Math.log1p(-below);
}

/** Whether the parameters move the ends of the distribution's range. */
function movesSupport(family: Family, keywords: readonly string[]): boolean {
  const { lower, upper } = family.distribution({});
  return keywords.some((keyword) => {
    const moved = tryParameters(family, { [keyword]: 1.001 * family.nominal[keyword] + 1e-9 });
    return (
      isBound(keyword) || (!(moved instanceof InputError) && (moved.lower !== lower || moved.upper !== upper))
    );
  });
}

/** A start from which every measurement is possible, where the parameters can see to that. */
function firstGuess({ nominal }: Family, sorted: Float64Array, spacings: boolean): Parameters {
  const [low, high] = extent(sorted);
  const room = (high - low) / sorted.length;
  const guess: Parameters = {
    means: mean(sorted),
    std_deviations: spacings ? 2 * (high - low) : Math.sqrt(variance(sorted)),
    modes: mean(sorted),
    lower_bounds: low > 0 ? Math.max(low - room, low / 2) : low - room,
    upper_bounds: high + room,
  };
  return { ...nominal, ...guess };
}

/** Undefined if no values of the parameters make the measurements possible. */
export function estimate(
  family: Family,
  keywords: readonly string[],
  data: Float64Array,
  random: Random,
): Estimated | undefined {
  const spacings = movesSupport(family, keywords);
  const logarithmic = keywords.map(
    (keyword) =>
      !isBound(keyword) &&
      keyword !== 'modes' &&
      tryParameters(family, { [keyword]: -Number.MIN_VALUE }) instanceof InputError,
  );
  const valuesAt = (point: ArrayLike<number>): Parameters =>
    Object.fromEntries(
      keywords.map((keyword, k) => [keyword, logarithmic[k] ? Math.exp(point[k]) : point[k]]),
    );
  const pointOf = (values: Parameters): number[] =>
    keywords.map((keyword, k) => (logarithmic[k] ? Math.log(values[keyword]) : values[keyword]));

  function fit(sample: Float64Array, near: Parameters, tolerance: number): Float64Array | undefined {
    const sorted = sample.toSorted();
    const misfit = (point: ArrayLike<number>): number => {
      const distribution = tryParameters(family, valuesAt(point));
      return distribution instanceof InputError
        ? Infinity
        : -(spacings ? logSpacings : logLikelihood)(distribution, sorted);
    };
    const start = [near, firstGuess(family, sorted, spacings)]
      .map(pointOf)
      .find((point) => misfit(point) < Infinity);
    if (!start) return undefined;
    const spread = Math.sqrt(variance(sorted));
    const scale = keywords.map((keyword, k) => (logarithmic[k] || keyword === 'lambdas' ? 1 : spread));
    return minimise(misfit, nelderMead(start, { scale, tolerance })).point;
  }

  const best = fit(data, family.nominal, 1e-7);
  if (!best) return undefined;
  const values = valuesAt(best);
  const fitted = family.distribution(values);
  const size = Math.min(data.length, LARGEST_RESAMPLE);
  const scatter = new RunningCovariance(keywords.length);
  for (let i = 0; i < RESAMPLES; i++) {
    const again = fit(
      new Float64Array(size).map(() => fitted.quantile(random.uniform())),
      values,
      1e-3,
    );
    if (again) scatter.add(again);
  }
  return {
    keywords,
    values,
    logarithmic,
    covariance: scatter.covariance().map((entry) => (entry * size) / data.length),
  };
}
