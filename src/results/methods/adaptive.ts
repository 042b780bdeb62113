import type { Interval } from '../findings.js';
import type { CrossValidation } from '../surrogate.js';

/** Where the simulator was run, in the first two variables; with one variable, against the first response. */
export interface RunMap {
  /** The descriptors along the two axes. */
  axes: [string, string];
  x: number[];
  y: number[];
  /** How many of the runs, counted from the first, were imported or made before any adaptation. */
  initial: number;
}

/** What every adaptive method reports. */
export interface AdaptiveBase {
  runs: RunMap;
  /** The error of each surrogate. */
  cross_validation: CrossValidation[];
}

/** A level of one response. */
export interface LevelName {
  descriptor: string;
  response: number;
}

/** How the estimate for one level of `active_reliability` came about. */
export interface ActiveLevel extends LevelName {
  /** The bounds on the probability from the surrogate's uncertainty alone. */
  surrogate_interval: Interval;
  /** The runs that were spent on looking for failure regions of which the surrogate gave no sign. */
  probes: number;
  /** Set if the bounds stayed wide: the runs that measured the surrogate's error, and the factor that they found. */
  audit?: { runs: number; factor: number };
  /** The kind of Gaussian process that cross-validation chose, in words. */
  surrogate: string;
  /** The rough estimate that guided each round. */
  history: { runs: number; probability: number; interval: Interval }[];
}

export interface ActiveReliabilityDetails extends AdaptiveBase {
  kind: 'active_reliability';
  /** Runs picked at a time. A resumed study repeats its points only with the same number. */
  batch_size: number;
  levels: ActiveLevel[];
}

export interface GlobalReliabilityDetails extends AdaptiveBase {
  kind: 'global_reliability';
  /** For each level, the greatest expected feasibility before each of its runs, and after the last. */
  levels: (LevelName & { expected_feasibility: number[] })[];
}

export interface GpaisDetails extends AdaptiveBase {
  kind: 'gpais';
  /** For each response level, how many of its sampled runs fell in the event. */
  levels: (LevelName & { samples: number; hits: number })[];
}

export interface AdaptiveSamplingDetails extends AdaptiveBase {
  kind: 'adaptive_sampling';
  /** The best score among the candidates of each round. */
  rounds: { runs: number; score: number }[];
}

export interface DartsDetails extends AdaptiveBase {
  kind: 'pof_darts';
  /** For each response level, the probability within its own spheres, and that outside all the others. */
  levels: (LevelName & { bounds: Interval })[];
}

export type AdaptiveDetails =
  ActiveReliabilityDetails | GlobalReliabilityDetails | GpaisDetails | AdaptiveSamplingDetails | DartsDetails;
