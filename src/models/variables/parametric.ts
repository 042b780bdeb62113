// The variable types that a few numbers define: what each number must be, and the distribution that results.
import { beta } from '../../numerics/distributions/beta.js';
import { binomial, hypergeometric, negativeBinomial, poisson } from '../../numerics/distributions/counts.js';
import type { Distribution } from '../../numerics/distributions/distribution.js';
import {
  exponential,
  frechet,
  gumbel,
  loguniform,
  triangular,
  uniform,
  weibull,
} from '../../numerics/distributions/elementary.js';
import { gamma } from '../../numerics/distributions/gamma.js';
import { lognormal, normal } from '../../numerics/distributions/normal.js';
import { rangeMixture } from '../../numerics/distributions/tabulated.js';
import { clamp } from '../../numerics/vector.js';
import { demand, demandFinite, demandOrdered, ParameterFault } from './parameter-fault.js';
import type { Support, Variable } from './variable.js';

type Parameters = Variable['parameters'];

const CONSTANT = "Declare a constant as 'continuous_state'.";
/** The 95th percentile of the standard normal, as rounded in the definition of an error factor. */
export const ERROR_FACTOR_SCORE = 1.645;
/** The largest 32-bit integer. It limits counts and shapes, whose tails cost about their square root to sum. */
const LARGEST_COUNT = 2 ** 31 - 1;

function finite(given: Parameters, keyword: string): number {
  return demandFinite(keyword, given[keyword]);
}

function positive(given: Parameters, keyword: string, remedy?: string): number {
  const value = finite(given, keyword);
  demand(keyword, value, value > 0, 'above 0', value === 0 ? remedy : undefined);
  return value;
}

function shape(given: Parameters, keyword: string): number {
  const value = positive(given, keyword);
  demand(keyword, value, value <= LARGEST_COUNT, `at most ${LARGEST_COUNT}`, "Use 'normal_uncertain'.");
  return value;
}

function count(given: Parameters, keyword: string, least: number, most = LARGEST_COUNT): number {
  const value = given[keyword];
  const holds = Number.isInteger(value) && value >= least && value <= most;
  demand(keyword, value, holds, `a whole number from ${least} to ${most}`);
  return value;
}

function failures(given: Parameters, successes: number): Distribution {
  const p = given.probability_per_trial;
  demand('probability_per_trial', p, p > 0 && p <= 1, 'above 0 and at most 1');
  const least = successes / (successes + LARGEST_COUNT);
  demand('probability_per_trial', p, p >= least, `large enough for a mean of at most ${LARGEST_COUNT}`);
  return negativeBinomial(p, successes);
}

/** Decks written by programs give the largest double for no bound. */
function limits({ lower_bounds = -Infinity, upper_bounds = Infinity }: Parameters): [number, number] {
  demandOrdered(lower_bounds, upper_bounds);
  return [lower_bounds < -1e308 ? -Infinity : lower_bounds, upper_bounds > 1e308 ? Infinity : upper_bounds];
}

function window(given: Parameters): [number, number] {
  const [lower, upper] = limits(given);
  if (lower < upper) return [lower, upper];
  throw new ParameterFault('lower_bounds', `has the same lower and upper bound, ${lower}`, CONSTANT);
}

function bounds(given: Parameters): [number, number] {
  const [lower, upper] = window(given);
  return [demandFinite('lower_bounds', lower), demandFinite('upper_bounds', upper)];
}

/** The mean and standard deviation of the logarithm, from any of the three ways to give a lognormal. */
export function logMoments(given: Parameters): [lambda: number, zeta: number] {
  if ('lambdas' in given) return [finite(given, 'lambdas'), positive(given, 'zetas', CONSTANT)];
  const mean = positive(given, 'means');
  let zeta: number;
  if ('error_factors' in given) {
    const factor = finite(given, 'error_factors');
    demand('error_factors', factor, factor > 1, 'above 1');
    zeta = Math.log(factor) / ERROR_FACTOR_SCORE;
  } else {
    zeta = Math.sqrt(Math.log1p((positive(given, 'std_deviations', CONSTANT) / mean) ** 2));
  }
  return [Math.log(mean) - (zeta * zeta) / 2, zeta];
}

/** It starts at `centre` if that is within the bounds, and at the median if there is no mean. */
function random(distribution: Distribution, centre = distribution.mean): Support {
  const { lower, upper, discrete } = distribution;
  const start = Number.isFinite(centre) ? centre : distribution.quantile(0.5);
  return { lower, upper, distribution, initial: clamp(discrete ? roundDown(start) : start, lower, upper) };
}

/** A mean that round-off has left just below a whole number counts as that number. */
export function roundDown(mean: number): number {
  return Math.floor(mean + 4 * Number.EPSILON * Math.abs(mean));
}

function between(given: Parameters, spread: (lower: number, upper: number) => Distribution): Support {
  const [lower, upper] = limits(given);
  if (!Number.isFinite(upper - lower)) return { lower, upper, initial: clamp(0, lower, upper) };
  return lower === upper
    ? { lower, upper, initial: lower, distribution: uniform(lower, upper) }
    : random(spread(lower, upper));
}

function continuousRange(given: Parameters): Support {
  return between(given, uniform);
}

function integerRange(given: Parameters): Support {
  for (const [keyword, bound] of Object.entries(given)) {
    demand(keyword, bound, bound === Math.round(bound), 'a whole number');
  }
  return between(given, (lower, upper) => rangeMixture([{ lower, upper, probability: 1 }]));
}

export const PARAMETRIC_TYPES: Readonly<Record<string, ((given: Parameters) => Support) | undefined>> = {
  continuous_design: continuousRange,
  discrete_design_range: integerRange,
  normal_uncertain(given) {
    const mean = finite(given, 'means');
    return random(normal(mean, positive(given, 'std_deviations', CONSTANT), ...window(given)), mean);
  },
  lognormal_uncertain(given) {
    const [lambda, zeta] = logMoments(given);
    const [lower, upper] = window(given);
    demand('lower_bounds', lower, lower >= 0 || lower === -Infinity, 'at least 0');
    demand('upper_bounds', upper, upper > 0, 'above 0');
    const mean = given.means ?? Math.exp(lambda + (zeta * zeta) / 2);
    return random(lognormal(lambda, zeta, Math.max(lower, 0), upper), mean);
  },
  uniform_uncertain: (given) => random(uniform(...bounds(given))),
  loguniform_uncertain(given) {
    positive(given, 'lower_bounds');
    return random(loguniform(...bounds(given)));
  },
  triangular_uncertain(given) {
    const [lower, upper] = bounds(given);
    const mode = given.modes;
    demand('modes', mode, mode >= lower && mode <= upper, `within its bounds, ${lower} to ${upper}`);
    return random(triangular(mode, lower, upper));
  },
  exponential_uncertain: (given) => random(exponential(positive(given, 'betas'))),
  beta_uncertain: (given) => random(beta(shape(given, 'alphas'), shape(given, 'betas'), ...bounds(given))),
  gamma_uncertain: (given) => random(gamma(shape(given, 'alphas'), positive(given, 'betas'))),
  gumbel_uncertain: (given) => random(gumbel(positive(given, 'alphas'), finite(given, 'betas'))),
  frechet_uncertain: (given) => random(frechet(positive(given, 'alphas'), positive(given, 'betas'))),
  weibull_uncertain: (given) => random(weibull(positive(given, 'alphas'), positive(given, 'betas'))),
  poisson_uncertain: (given) => random(poisson(shape(given, 'lambdas'))),
  binomial_uncertain(given) {
    const p = given.probability_per_trial;
    demand('probability_per_trial', p, p >= 0 && p <= 1, 'from 0 to 1');
    return random(binomial(p, count(given, 'num_trials', 0)));
  },
  negative_binomial_uncertain: (given) => random(failures(given, count(given, 'num_trials', 1))),
  geometric_uncertain: (given) => random(failures(given, 1)),
  hypergeometric_uncertain(given) {
    const total = count(given, 'total_population', 1);
    const selected = count(given, 'selected_population', 0, total);
    return random(hypergeometric(total, selected, count(given, 'num_drawn', 0, total)));
  },
  continuous_state: continuousRange,
  discrete_state_range: integerRange,
};
