import type { Interval } from '../findings.js';

/** An estimate with its credible interval. */
export interface Credible {
  /** The centre of the posterior; under `smc_regression`, its median. */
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
  /** Where 95 % of exact responses lie. */
  scatter: Interval;
  /** For each level, q(x): its probability given these approximate outputs. */
  probabilities: Credible[];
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
  /** The approximate outputs, each named `model.response`, and then any trend in the inputs. */
  predictors: string[];
  /** The inputs of that trend. */
  trend_inputs: string[];
  /** The pairs, in the order in which they were taken in. */
  pairs: { approximate: number[]; exact: number }[];
  /** With several predictors, it follows the sample from its lowest expected response to its highest. */
  curve: RegressionPoint[];
  /** Where the regression is of asinh((y - centre) / scale), and not of y. */
  warp?: { centre: number; scale: number };
  /** The root mean square of the noise, over the distribution of the inputs. */
  noise: Credible;
  /** The posterior density of that. */
  noise_deviation_density: { deviation: number; density: number }[];
  /** The density of the noise in the warped response, over its standard deviation. */
  noise_density: { error: number; density: Credible }[];
  /** Of Anderson and Darling's test that the residuals follow it. */
  residual_p_value: number;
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
