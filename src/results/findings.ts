// Field names are those of the results JSON. There, NaN and the infinities become null.
import type { Details } from './details.js';
import type { DataFile } from './table.js';

export type Interval = [low: number, high: number];

/** The names of the four quantities that a level mapping relates. */
export type LevelKind = 'response' | 'probability' | 'reliability' | 'gen_reliability';

export type Tail = 'cumulative' | 'complementary';

/** One row of a level mapping. NaN marks a quantity that the method does not give. */
export interface Level {
  /** Which of the four values the deck asked for; the others are estimates. */
  requested: LevelKind;
  response: number;
  probability: number;
  reliability: number;
  gen_reliability: number;
  probability_interval?: Interval;
  response_interval?: Interval;
  /** Standard error of the probability, divided by the probability. */
  coefficient_of_variation?: number;
  /** False if the search or iteration for this level stopped short. */
  converged?: boolean;
  /** The probability at each point of a design space. */
  designs?: DesignProbability[];
  /** The same row before calibration. */
  prior?: Level;
}

export interface DesignProbability {
  point: number[];
  probability: number;
  probability_interval: Interval;
  /** `fit`: the classifier, among failed samples. `check`: runs of this design. `bound`: no failure was seen at a design as safe. */
  basis: 'fit' | 'check' | 'bound';
}

export interface DensityBin {
  lower: number;
  upper: number;
  density: number;
  standard_error?: number;
}

/** A point of the distribution function, in the tail that the deck chose. */
export interface CurvePoint {
  response: number;
  probability: number;
  probability_interval?: Interval;
}

/** Sobol indices, keyed by variable descriptor. */
export interface SobolIndices {
  main: Record<string, number>;
  total?: Record<string, number>;
  main_interval?: Record<string, Interval>;
  total_interval?: Record<string, Interval>;
  interactions?: { variables: string[]; index: number }[];
}

export interface EvidenceLevel {
  response: number;
  belief: number;
  plausibility: number;
}

export interface Moments {
  mean: number;
  std_dev: number;
  skewness?: number;
  /** Excess kurtosis: zero for a normal distribution. */
  kurtosis?: number;
  mean_interval?: Interval;
  std_dev_interval?: Interval;
  /** The variance and the higher central moments, from the second on. */
  central_moments?: number[];
}

export interface ResponseFindings extends Partial<Moments> {
  descriptor: string;
  /** In order: response, probability, reliability and generalised reliability levels. */
  levels?: Level[];
  density?: DensityBin[];
  /** The density in finer bins, where those of `density` end at the deck's levels, as in Dakota. */
  histogram?: DensityBin[];
  /** The distribution function, at no more than a few hundred points. */
  curve?: CurvePoint[];
  sobol?: SobolIndices;
  /** The least and greatest value. */
  interval?: Interval;
  evidence?: EvidenceLevel[];
}

export interface PosteriorSummary {
  descriptor: string;
  mean: number;
  std_dev: number;
  credible_interval?: Interval;
  effective_sample_size?: number;
  r_hat?: number;
}

/** What an engine finds. */
export interface Findings {
  responses: ResponseFindings[];
  /** The tail that levels and curves refer to. */
  distribution?: Tail;
  /** The confidence or credible level of the intervals. Default 0.95. */
  confidence?: number;
  /** False if the method stopped before it met its own criterion; a warning then says why. */
  converged?: boolean;
  /** The probability of the responses combined in series or parallel, for each response level. */
  system?: { kind: 'series' | 'parallel'; probabilities: number[] };
  posterior?: PosteriorSummary[];
  /** What is particular to the method. */
  details?: Details;
  files?: DataFile[];
}
