import type { Interval, ResponseFindings } from '../findings.js';

/** Correlations of the values, or of their ranks. Undefined ones are NaN. */
export interface CorrelationSet {
  /** For each response, its correlation with each variable. */
  simple: number[][];
  /** The same, with the linear effect of the other variables removed from both. */
  partial: number[][];
  /** Of every pair among the variables and then the responses. Left out beyond 100 of them. */
  matrix?: number[][];
}

export interface Correlations {
  /** Pearson's correlations. */
  linear: CorrelationSet;
  /** Spearman's correlations. */
  rank: CorrelationSet;
}

/** A linear fit of one response to the variables, all scaled to unit variance. */
export interface StandardisedRegression {
  /** One for each variable. */
  coefficients: number[];
  /** One for each coefficient. */
  standard_errors: number[];
  /** The share of the variance that the fit explains. */
  r_squared: number;
}

/** Order statistics that bound a share of a response, whatever its distribution. */
export interface WilksBound {
  /** The response. */
  descriptor: string;
  /** The share of the distribution within the bounds. */
  probability: number;
  /** The least number of samples for this share. */
  samples_needed: number;
  /** Which value, counted from the extreme, is the bound. */
  order: number;
  /** The confidence reached, which is at least that asked for. */
  confidence: number;
  /** An end that was not asked for is infinite. */
  bounds: Interval;
}

/** An interval that holds a share of a normally distributed response. */
export interface ToleranceInterval {
  /** The response. */
  descriptor: string;
  /** The share that it holds. */
  coverage: number;
  /** The confidence that it does. */
  confidence: number;
  /** Its half-width, in sample standard deviations. */
  factor: number;
  /** Its ends. */
  interval: Interval;
  /** The deviation of the normal distribution that has exactly that share in it. */
  equivalent_std_dev: number;
}

export interface PrincipalComponent {
  /** The variance of the scores along it. */
  variance: number;
  /** Its share of the whole variance. */
  share: number;
  /** The share of the scores' variance that their Gaussian process predicts, leaving one sample out. */
  predicted_share: number;
  /** The unit vector at `positions`, for the first few components. */
  shape?: number[];
}

export interface PrincipalComponents {
  /** Those kept, largest first. */
  components: PrincipalComponent[];
  /** Places along the field, from 1, thinned for plotting. */
  positions: number[];
  /** The share of the whole variance that the reduced model predicts, leaving one sample out. */
  predicted_share: number;
}

/** Some of the samples, for scatter plots. */
export interface Scatter {
  /** The variables most correlated with a response. */
  variables: { descriptor: string; values: number[] }[];
  /** The first few responses. */
  responses: { descriptor: string; values: number[] }[];
}

export interface SampleDetails {
  kind: 'sampling';
  /** How the samples were placed. */
  sample_type: 'lhs' | 'random' | 'low_discrepancy';
  /** The number of samples behind the statistics. */
  samples: number;
  /** Independent randomisations of a low-discrepancy design. */
  replicates?: number;
  /** The sampled variables, in the order that correlations and coefficients follow. */
  variables: string[];
  /** Of the responses with the variables. */
  correlations: Correlations;
  /** For each response, under `std_regression_coeffs`. */
  regression?: StandardisedRegression[];
  /** The statistics before each refinement. */
  increments?: { samples: number; responses: ResponseFindings[] }[];
  /** For each response and probability level. */
  wilks?: WilksBound[];
  /** For each response. */
  tolerance_intervals?: ToleranceInterval[];
  /** Of the field responses, or of all if there is no field. */
  principal_components?: PrincipalComponents;
  /** For plotting. */
  scatter: Scatter;
}

/** The elementary effects of one variable: changes in the response, per whole range of the variable. */
export interface MorrisEffects {
  /** The variable. */
  descriptor: string;
  /** Their mean. */
  mean: number;
  /** The mean of their sizes, which ranks the variables. */
  modified_mean: number;
  /** Its confidence interval. */
  modified_mean_interval: Interval;
  /** Their standard deviation, which is large under curvature or interaction. */
  std_dev: number;
}

export interface MorrisDetails {
  kind: 'morris';
  /** The number of paths through the grid; each gives one effect of every variable. */
  trajectories: number;
  /** Grid points along each variable. */
  levels: number;
  /** For each response, the effects of each variable. */
  effects: MorrisEffects[][];
}

export type SamplingDetails = SampleDetails | MorrisDetails;
