import type { DensityBin, Interval } from '../findings.js';

/** A figure and its standard error, which is NaN where the method gives none. */
export interface Estimated {
  value: number;
  standard_error: number;
}

/** The marginal posterior of a parameter, beyond what `posterior` gives. */
export interface Marginal {
  descriptor: string;
  /** The value at the highest point of the posterior that was found. */
  map: number;
  /** The sampling error of the posterior mean. */
  standard_error: number;
  skewness: number;
  /** Excess kurtosis. */
  kurtosis: number;
  density: DensityBin[];
  /** The prior density at the middle of each bin. */
  prior_density: number[];
  /** Evenly thinned draws, chain after chain. All parameters keep the same ones. */
  draws: number[];
}

/** Equal-tailed intervals for a response. */
export interface ResponseIntervals {
  /** The probability left out at each end. */
  tail: number;
  /** For the model's response. */
  credible: Interval;
  /** For a new measurement. Left out if the data have no variances. */
  prediction?: Interval;
}

export interface PosteriorPrediction {
  descriptor: string;
  /** The position of its configuration in `configurations`. */
  configuration: number;
  mean: number;
  std_dev: number;
  /** The mean of the observations that correspond to it directly. */
  observed?: number;
  /** For each requested probability level, or else for 0.025. */
  intervals: ResponseIntervals[];
}

export interface BatchMeans {
  descriptor: string;
  /** 95 % confidence intervals for the posterior mean and variance. */
  mean_interval: Interval;
  variance_interval: Interval;
}

export interface ModelEvidence {
  method: 'monte_carlo' | 'laplace' | 'tempering';
  /** The natural logarithm of the evidence. */
  log_evidence: number;
  standard_error: number;
}

export interface EmulatorSummary {
  /** The simulator runs that it was built from, imported ones included. */
  runs: number;
  /** Its error where the posterior lies, in standard deviations of the data. */
  error: number;
  /** That error as measured before each refinement. */
  refinements: number[];
}

/** A model discrepancy at some configurations. Each list has a row for each configuration. */
export interface Discrepancy {
  configurations: number[][];
  /** A column for each response. */
  discrepancy: number[][];
  corrected: number[][];
  variance: number[][];
}

/** The posterior of the discrepancy term of GPMSA at one observed value. */
export interface ObservedDiscrepancy {
  descriptor: string;
  /** Counted from 1. */
  experiment: number;
  mean: number;
  std_dev: number;
}

export interface DesignChoice {
  /** Counted from 1. */
  iteration: number;
  configuration: number[];
  /** In nats, between the parameters and this observation together with those before it in its batch. */
  mutual_information: number;
  /** Left out if the high-fidelity model was not run. */
  responses?: number[];
}

export interface ExperimentalDesign {
  choices: DesignChoice[];
  stop: 'max_hifi_evaluations' | 'mutual_information' | 'candidates';
}

/** What is particular to one sampler. */
export interface SamplerFacts {
  /** The share of steps that moved. */
  acceptance_rate: number;
  /** DREAM's tuning. */
  dream?: {
    crossover_probabilities: number[];
    /** The generation at which the Gelman-Rubin test was first passed, if it was. */
    converged_at?: number;
    /** How often a chain that lagged far behind was moved to the best one. */
    resets: number;
  };
  /** The exponent of the likelihood at each level of the tempered sampler. */
  exponents?: number[];
}

interface PosteriorDetails {
  /** In the order of `posterior`. */
  marginals: Marginal[];
  /** The posterior correlations, in the same order. */
  correlation: number[][];
  /** From the prior to the posterior of the parameters, in nats. */
  kl_divergence?: Estimated;
}

export interface BayesianDetails extends PosteriorDetails, SamplerFacts {
  kind: 'bayes_calibration';
  sampler: string;
  chains: number;
  /** How many were kept, over all chains. */
  samples: number;
  /** At the highest point found; both include their normalising constants. */
  map: { log_posterior: number; log_likelihood: number };
  /** The names of the responses, and of the configuration variables. */
  response_descriptors: string[];
  configuration_descriptors: string[];
  /** The distinct configurations of the experiments. */
  configurations: number[][];
  predictions: PosteriorPrediction[];
  emulator?: EmulatorSummary;
  batch_means?: BatchMeans[];
  /** Between draws of the posterior and independent draws of the prior, in nats. */
  mutual_information?: number;
  evidence?: ModelEvidence[];
  discrepancy?: Discrepancy;
  observed_discrepancy?: ObservedDiscrepancy[];
  design?: ExperimentalDesign;
}

export interface ConsistentDetails extends PosteriorDetails {
  kind: 'consistent_bayes';
  /** How many draws of the prior were weighted. */
  samples: number;
  /** The mean ratio of the data density to the push-forward density: 1 if the model can produce the data. */
  mean_ratio: Estimated;
  /** The data's mean and standard deviation, to compare with those in `responses`. */
  observed: { mean: number; std_dev: number }[];
}

export type CalibrationDetails = BayesianDetails | ConsistentDetails;
