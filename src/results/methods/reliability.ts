import type { Interval } from '../findings.js';

/** The variance of a response's first-order Taylor series, shared out. */
export interface MeanValueFactors {
  /** Each variable's share. Left out if the variance is zero or undefined. */
  importance_factors?: number[];
  /** The share of each correlated pair, which may be negative. All shares add up to 1. */
  pair_factors?: { variables: [string, string]; factor: number }[];
}

export interface DesignPoint {
  /** The value that the deck asked for. Under AMV, the level's `response` is the simulator's instead. */
  target: number;
  /** The point in the physical variables. */
  x: number[];
  /** The point in independent standard normal variables. */
  u: number[];
  /** Each variable's share of the variance of the limit state, linearised here. They add up to 1. */
  importance_factors: number[];
  /** The principal curvatures, under second-order integration. Positive ones lower the probability. */
  curvatures?: number[];
  /** The probability before importance sampling corrected it. */
  unrefined_probability?: number;
  /** How many points the search tried. */
  iterations: number;
  /** The estimated distance from the last point tried to the design point, in standard deviations. */
  residual: number;
  /** Why the search ended. */
  stop: 'converged' | 'max_iterations' | 'flat' | 'stalled' | 'noise';
}

export interface LocalReliabilityDetails {
  kind: 'local_reliability';
  /** The method's name in the literature, such as `AMV+` or `SORM`. */
  algorithm: string;
  /** The active variables, in the order of every list below. */
  variables: string[];
  /** For each response. `design_points` has one for each level, if there was a search. */
  responses: (MeanValueFactors & { descriptor: string; design_points?: DesignPoint[] })[];
}

export interface ImportanceLevel {
  /** Points drawn from the importance density. */
  samples: number;
  /** How many batches they came in. */
  batches: number;
  /** How many equally weighted samples of the rarer side the weighted ones are worth. */
  effective_failures: number;
  /** The centres of the last density, in the physical variables. */
  centres: number[][];
  /** After each batch: the points drawn so far, and the relative error of the rarer side's probability. */
  history: { samples: number; coefficient_of_variation: number }[];
}

export interface ImportanceSamplingDetails {
  kind: 'importance_sampling';
  /** The active variables, in the order of the centres' coordinates. */
  variables: string[];
  /** The size of the Latin hypercube that all levels share. */
  initial_samples: number;
  /** For each response, one entry for each of its levels. */
  responses: { descriptor: string; levels: ImportanceLevel[] }[];
}

/** The levels of one subset simulation. */
export interface SubsetLadder {
  /** The response, or the system event, that it was run for. */
  event: string;
  /** Why it ended. */
  stop: 'reached' | 'plateau' | 'max_levels';
  /** From the second level on: its threshold, the probability beyond that, and the share of moves accepted. */
  levels: { threshold: number; probability: number; acceptance: number }[];
}

export interface SubsetSimulationDetails {
  kind: 'subset_simulation';
  /** The size of each level. */
  samples_per_level: number;
  /** One for each response that has levels, then one for each system event. */
  ladders: SubsetLadder[];
  /** For each system event, the estimate in `system.probabilities` with its error. */
  system?: { probability: number; probability_interval: Interval; coefficient_of_variation: number }[];
}

/** How the probit of a threshold's probability changes from each design variable's lower bound to its upper. */
export interface DesignSensitivity {
  /** The response value that ends this level. */
  threshold: number;
  /** The posterior median, for each design variable. For the linear classifier, these are its weights. */
  weights: number[];
  /** Their credible intervals. */
  intervals: Interval[];
  /** The kernel's lambda for each variable, on the unit cube: the larger, the finer the features along it. */
  kernel_precisions?: number[];
}

export interface DesignReliabilityDetails {
  kind: 'design_reliability';
  /** The form of the classifier. */
  classifier: 'linear' | 'kernel';
  /** The design variables, in the order of each design's `point`. */
  variables: string[];
  /** The values along each variable, where the designs are a grid. The first variable varies fastest. */
  grid?: number[][];
  /** One for each response that has levels. */
  ladders: SubsetLadder[];
  /** For each response that has levels, and each of those: the intermediate thresholds, then the level itself. */
  sensitivities: { descriptor: string; levels: DesignSensitivity[][] }[];
}

export type ReliabilityDetails =
  LocalReliabilityDetails | ImportanceSamplingDetails | SubsetSimulationDetails | DesignReliabilityDetails;
