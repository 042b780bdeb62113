import { group, integers, reals, strings, type Keyword } from '../keyword.js';
import {
  descriptors,
  initialIntegers,
  initialReals,
  initialStrings,
  LOWER,
  UPPER,
  variableType,
} from './variables-common.js';

type Reals = Keyword<readonly number[]>;

/** Dakota's older spelling of a keyword puts a prefix for the type before it. */
function parameter(help: string, oldName: string): Reals {
  return reals(help).alias(oldName).required();
}

function bounds(prefix: string): { lower_bounds: Reals; upper_bounds: Reals } {
  return {
    lower_bounds: parameter(LOWER, `${prefix}_lower_bounds`),
    upper_bounds: parameter(UPPER, `${prefix}_upper_bounds`),
  };
}

function truncation(prefix: string): Record<'lower_bounds' | 'upper_bounds', typeof initialReals> {
  return {
    lower_bounds: reals('Cut off the distribution below these values.').alias(`${prefix}_lower_bounds`),
    upper_bounds: reals('Cut off the distribution above these values.').alias(`${prefix}_upper_bounds`),
  };
}

function alphaBeta(prefix: string, alpha: string, beta: string): { alphas: Reals; betas: Reals } {
  return { alphas: parameter(alpha, `${prefix}_alphas`), betas: parameter(beta, `${prefix}_betas`) };
}

function named(prefix: string): { initial_point: typeof initialReals; descriptors: typeof descriptors } {
  return { initial_point: initialReals, descriptors: descriptors.alias(`${prefix}_descriptors`) };
}

const counted = { initial_point: initialIntegers, descriptors };

const probabilityPerTrial = reals('The probability of success in one trial.')
  .alias('prob_per_trial')
  .required();

const pairsPerVariable = integers('How many abscissas each has. Default: equal shares.', { min: 1 }).alias(
  'num_pairs',
);

const POINTS = 'The possible values, variable after variable.';
const pointWeights = {
  pairs_per_variable: pairsPerVariable,
  counts: reals('The relative frequency of each value.').required(),
  descriptors,
};

export const aleatoryTypes = {
  normal_uncertain: variableType('Normal variables, which may be truncated.', {
    means: parameter('The means, before truncation.', 'nuv_means'),
    std_deviations: parameter('The standard deviations, before truncation.', 'nuv_std_deviations'),
    ...truncation('nuv'),
    ...named('nuv'),
  }),
  lognormal_uncertain: variableType('Variables whose logarithm is normal, which may be truncated.', {
    lambdas: reals("The means of the logarithms. Needs 'zetas'.").alias('lnuv_lambdas'),
    zetas: reals('The standard deviations of the logarithms.').alias('lnuv_zetas'),
    means: reals("The means, before truncation. Needs 'std_deviations' or 'error_factors'.").alias(
      'lnuv_means',
    ),
    std_deviations: reals('The standard deviations, before truncation.').alias('lnuv_std_deviations'),
    error_factors: reals('The ratios of the 95th percentile to the median.').alias('lnuv_error_factors'),
    ...truncation('lnuv'),
    ...named('lnuv'),
  }),
  uniform_uncertain: variableType('Uniform variables.', { ...bounds('uuv'), ...named('uuv') }),
  loguniform_uncertain: variableType('Variables whose logarithm is uniform.', {
    ...bounds('luuv'),
    ...named('luuv'),
  }),
  triangular_uncertain: variableType('Variables with a triangular density.', {
    modes: parameter('The most likely values.', 'tuv_modes'),
    ...bounds('tuv'),
    ...named('tuv'),
  }),
  exponential_uncertain: variableType('Exponential variables.', {
    betas: parameter('The means.', 'euv_betas'),
    ...named('euv'),
  }),
  beta_uncertain: variableType('Beta variables between two bounds.', {
    ...alphaBeta('buv', 'The shapes at the lower bound.', 'The shapes at the upper bound.'),
    ...bounds('buv'),
    ...named('buv'),
  }),
  gamma_uncertain: variableType('Gamma variables.', {
    ...alphaBeta('gauv', 'The shapes.', 'The scales.'),
    ...named('gauv'),
  }),
  gumbel_uncertain: variableType('Gumbel variables: largest extreme values of type I.', {
    ...alphaBeta('guuv', 'The reciprocals of the scales.', 'The modes.'),
    ...named('guuv'),
  }),
  frechet_uncertain: variableType('Frechet variables: largest extreme values of type II.', {
    ...alphaBeta('fuv', 'The shapes.', 'The scales.'),
    ...named('fuv'),
  }),
  weibull_uncertain: variableType('Weibull variables: smallest extreme values of type III.', {
    ...alphaBeta('wuv', 'The shapes.', 'The scales.'),
    ...named('wuv'),
  }),
  histogram_bin_uncertain: variableType('Variables that are uniform within each of some bins.', {
    pairs_per_variable: pairsPerVariable,
    abscissas: parameter('The edges of the bins, variable after variable.', 'huv_bin_abscissas'),
    ordinates: reals('The relative density in each bin, and 0 for the last edge.').alias('huv_bin_ordinates'),
    counts: reals('The relative frequency of each bin, and 0 for the last edge.').alias('huv_bin_counts'),
    ...named('huv_bin'),
  }),
  poisson_uncertain: variableType('Numbers of events that occur at a steady rate.', {
    lambdas: reals('The means.').required(),
    ...counted,
  }),
  binomial_uncertain: variableType('Numbers of successes in so many trials.', {
    probability_per_trial: probabilityPerTrial,
    num_trials: integers('The numbers of trials.').required(),
    ...counted,
  }),
  negative_binomial_uncertain: variableType('Numbers of failures before so many successes.', {
    probability_per_trial: probabilityPerTrial,
    num_trials: integers('The numbers of successes.').required(),
    ...counted,
  }),
  geometric_uncertain: variableType('Numbers of failures before the first success.', {
    probability_per_trial: probabilityPerTrial,
    ...counted,
  }),
  hypergeometric_uncertain: variableType('Numbers of marked items in a draw without replacement.', {
    total_population: integers('How many items there are.').required(),
    selected_population: integers('How many of them are marked.').required(),
    num_drawn: integers('How many are drawn.').required(),
    ...counted,
  }),
  histogram_point_uncertain: group('Variables that take listed values with given frequencies.', {
    integer: variableType('Of whole numbers.', {
      abscissas: integers(POINTS).required(),
      ...pointWeights,
      initial_point: initialIntegers,
    }),
    string: variableType('Of strings.', {
      abscissas: strings(POINTS).required(),
      ...pointWeights,
      initial_point: initialStrings,
    }),
    real: variableType('Of real numbers.', {
      abscissas: reals(POINTS).required(),
      ...pointWeights,
      initial_point: initialReals,
    }),
  }).sealed(),
};
