import type { Interval } from '../findings.js';

export interface MulticanonicalIteration {
  /** Steps over all the chains. */
  steps: number;
  /** Simulator runs among them. */
  simulator_runs: number;
  /** The share of the steps that moved. */
  acceptance: number;
  /** How many bins of the range it visited. */
  bins_visited: number;
  /** Its fewest visits to a bin over its mean visits, among the bins that were ever reached: 1 is flat. */
  flatness: number;
  /** Its visits to each bin of the range. */
  histogram: number[];
}

/** The probability that the response lies beyond one end of the range. */
export interface OutsideProbability {
  /** The estimate. */
  probability: number;
  /** Its confidence interval. */
  probability_interval: Interval;
}

export interface SurrogateUse {
  /** Predictions that stood in for a run. */
  calls: number;
  /** The runs of the first design. */
  initial_runs: number;
  /** Runs along the tails and at probes, after those and before the chains started. */
  exploring_runs: number;
  /** Runs chosen at random. */
  random_runs: number;
  /** Of those, how many a confident prediction would have put in a wrong bin. */
  random_misassigned: number;
  /** Runs made because the bin was in doubt, or had no run in it yet. */
  doubtful_runs: number;
}

/** The surrogate's error at one level, as fresh runs measured it. */
export interface SurrogateAudit {
  /** The level's response. */
  response: number;
  /** How many runs it took. */
  runs: number;
  /** What the probability of the level's rarer side has been multiplied by. */
  factor: number;
  /** The relative error of that factor. */
  coefficient_of_variation: number;
}

export interface MulticanonicalResponse {
  /** The response. */
  descriptor: string;
  /** The ends of the bins. */
  range: Interval;
  /** At or below the range. */
  below: OutsideProbability;
  /** Above the range. */
  above: OutsideProbability;
  /** Stretches of the range that no chain reached. Their density is given as 0, with no error. */
  unreached: Interval[];
  /** At each bin edge, both tails of the distribution, each summed from its own end. */
  edges: { response: number; cdf: number; ccdf: number }[];
  /** The standard errors of `central_moments`. */
  central_moment_errors: number[];
  /** In order. */
  iterations: MulticanonicalIteration[];
  /** How many of the last iterations the estimate rests on. */
  pooled_iterations: number;
  /** That of their histograms together. */
  flatness: number;
  /** All the runs for this response, those of the pilot included. */
  simulator_runs: number;
  /** Under `local_gaussian_process`. */
  surrogate?: SurrogateUse & { audits: SurrogateAudit[] };
}

export interface MulticanonicalDetails {
  kind: 'multicanonical';
  /** Chains that advanced side by side. */
  chains: number;
  /** One for each response that is not constant. */
  responses: MulticanonicalResponse[];
}
