import type { Interval, Tail } from '../findings.js';

/** A parameter of an input's distribution. */
export interface UncertainParameter {
  /** As `descriptor.keyword`. */
  name: string;
  nominal: number;
  /** For a lognormal parameter, to first order. */
  std_dev: number;
  distribution: 'normal' | 'lognormal';
  source: 'deck' | 'data';
}

/** The shares of a response's variance, which add up to 1. */
export interface VarianceShares {
  /** From the inputs' own scatter, with every coefficient at its mean. */
  aleatory: number;
  /** From the uncertainty of the mean. */
  epistemic_mean: number;
  /** From the uncertainty of the other coefficients. */
  epistemic_shape: number;
}

/** The probability at one level, as a random variable. */
export interface RandomProbability {
  response: number;
  draws: number[];
  /** A kernel estimate of the draws' density; empty if they are all alike. */
  density: { probability: number; density: number }[];
}

/** What is known of a response, before or after the calibration data. */
export interface ChaosStage {
  mean: number;
  std_dev: number;
  variance_shares: VarianceShares;
  /** Some of the densities that the response may have, each at the points of `responses`. */
  family: { responses: number[]; densities: number[][] };
  /** One for each level at which a probability is estimated. */
  probabilities: RandomProbability[];
  /** The random coefficients, by the Hermite degrees that they multiply. Their draws are thinned. */
  coefficients: { term: string; mean: number; std_dev: number; interval: Interval; draws: number[] }[];
}

export interface ChaosChains {
  observations: number;
  acceptance: number;
  /** The largest over the directions in which the coefficients vary. */
  r_hat: number;
  /** The smallest over those directions. */
  effective_sample_size: number;
  /** The log likelihood along each chain, thinned. */
  traces: number[][];
}

/** The probability of the rarer side of a level, over the inputs and the parameters together, before any calibration. */
export interface TailCheck {
  response: number;
  tail: Tail;
  /** As the expansion alone gives it. */
  expansion_probability: number;
  /** As fresh runs of the simulator correct it, with the relative error of that. */
  probability: number;
  coefficient_of_variation: number;
  /** None are needed where the expansion is exact. */
  runs: number;
}

/** How far the parameters move the response at one place, in its standard deviations, with germs of each kind. */
export interface ParameterEffects {
  independent: number;
  shared: number;
}

/** Kernel estimates of the posterior of the coefficients that vary most. */
export interface SmoothedPosterior {
  marginals: { term: string; values: number[]; densities: number[] }[];
  /** At the marginals' values: a row for each value of the second term. */
  joints: { terms: [string, string]; densities: number[][] }[];
}

/** The response's density if the inputs are unknown constants, and the data differ by measurement error alone. */
export interface StandardInference {
  /** The standard deviation of that error. */
  error: number;
  responses: number[];
  prior: number[];
  posterior: number[];
}

export interface ResponseChaos {
  descriptor: string;
  /** The root mean square misfit of the expansion, divided by the response's standard deviation. */
  fit_error: number;
  tail_checks: TailCheck[];
  /** At the mean, and then at each design point of the checked levels. */
  parameter_effects: ParameterEffects[];
  prior: ChaosStage;
  posterior?: ChaosStage;
  chains?: ChaosChains;
  smoothed?: SmoothedPosterior;
  standard_inference?: StandardInference;
}

export interface ExtendedChaosDetails {
  kind: 'extended_chaos';
  order: number;
  terms: number;
  /** How many germs the parameters have. */
  germs: number;
  design: 'sparse_grid' | 'tensor_grid' | 'regression';
  parameters: UncertainParameter[];
  /** Constant responses are left out. */
  expansions: ResponseChaos[];
}
