import type { Interval } from '../findings.js';

/** A posterior mean, with its credible interval. */
export interface Credible {
  mean: number;
  interval: Interval;
}

/** The regression at one value of the approximate outputs. */
export interface RegressionPoint {
  /** One value for each predictor. */
  approximate: number[];
  /** The expected exact response. */
  exact: Credible;
  /** The standard deviation of the exact response about that. */
  noise: Credible;
}

/** An estimate as it stood after a batch of exact runs. */
export interface RegressionStage {
  pairs: number;
  /** For each level, the probability or response that was estimated; with no levels, the mean. */
  estimates: Credible[];
}

/** How one exact response depends on the approximate outputs. */
export interface ResponseRegression {
  descriptor: string;
  /** The approximate outputs, each named `model.response`. */
  predictors: string[];
  /** The pairs, in the order in which they were taken in. */
  pairs: { approximate: number[]; exact: number }[];
  /** With several predictors, it follows the sample from its lowest expected response to its highest. */
  curve: RegressionPoint[];
  /** The root mean square of the noise, over the distribution of the inputs. */
  noise: Credible;
  /** The share of the response's variance that the predictors explain. */
  explained_variance: Credible;
  /** The posterior probability of 0, 1, 2, ... kernels. */
  kernels: number[];
  /** For each level, the share of its probability that comes from beyond the range of the pairs. */
  extrapolated_shares: number[];
  history: RegressionStage[];
  bridging_steps: number;
  /** For each of the seven moves, the share of proposals that were accepted. */
  acceptance: Record<string, number>;
}

export interface SmcRegressionDetails {
  kind: 'smc_regression';
  exact_runs: number;
  imported_pairs: number;
  /** The runs of each approximate model. */
  approximate_runs: number;
  /** How many conditional levels of subset simulation those include; 0 for plain sampling. */
  subset_levels: number;
  /** The cost of all runs, in exact runs. NaN unless every model gives its `solution_level_cost`. */
  equivalent_runs: number;
  regressions: ResponseRegression[];
}
