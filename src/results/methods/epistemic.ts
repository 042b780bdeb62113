import type { Interval, LevelKind } from '../findings.js';

export type BoundSearch = 'lhs' | 'ego' | 'sbgo' | 'ea' | 'local';

/** A value of each active variable, in their order. */
export type Location = (number | string)[];

/** The extremes that were found. Each is a value of the model, so the true ones can only lie further out. */
export interface Bounds {
  /** The least and greatest value. */
  interval: Interval;
  /** Where the least value is reached. */
  minimum_at: Location;
  /** Where the greatest value is reached. */
  maximum_at: Location;
}

export interface Widening {
  /** How many points there were by then, imported ones too. */
  points: number;
  /** The least and greatest value among them. */
  interval: Interval;
}

interface Search {
  /** How the extremes were sought. */
  search: BoundSearch;
  /** The descriptors of the active variables. */
  variables: string[];
  /** How many different points were evaluated. */
  points: number;
  /** For each response, over all admissible values of the variables. */
  bounds: Bounds[];
  /** For each response, every time that its bounds widened. */
  history: Widening[][];
}

export interface IntervalDetails extends Search {
  kind: 'interval';
}

/** One combination of an interval or element of each variable. */
export interface EvidenceCell {
  /** The product of their basic probabilities. */
  probability: number;
  /** The least value of each variable. */
  lower: Location;
  /** The greatest value of each variable. */
  upper: Location;
  /** How many of the evaluated points lie in the cell. */
  points: number;
  /** For each response, within the cell. */
  bounds: Bounds[];
}

/** What a requested level maps to, by the belief function and by the plausibility function. */
export interface EvidenceMapping {
  /** The kind of level that the deck gave. */
  requested: LevelKind;
  /** Its value. */
  level: number;
  /** The kind of the two results. */
  mapped_to: LevelKind;
  /** The result by the belief function. */
  belief: number;
  /** The result by the plausibility function. */
  plausibility: number;
}

/** A step function: each probability holds from its response value up to the next. */
export interface EvidenceSteps {
  /** Ascending. */
  response: number[];
  /** In the tail that the deck chose. */
  probability: number[];
}

export interface ResponseEvidence {
  /** In order: response, probability and generalised reliability levels. */
  levels: EvidenceMapping[];
  /** The belief function, thinned to 1000 steps. */
  belief: EvidenceSteps;
  /** The plausibility function, thinned to 1000 steps. */
  plausibility: EvidenceSteps;
}

export interface EvidenceDetails extends Search {
  kind: 'evidence';
  /** How many cells there are. */
  cell_count: number;
  /** The 1000 most probable cells, most probable first. */
  cells: EvidenceCell[];
  /** For each response. */
  responses: ResponseEvidence[];
  /** The responses combined, for each of their response levels: `level` counts these from 1. */
  system?: { kind: 'series' | 'parallel'; levels: EvidenceMapping[] };
}

export type EpistemicDetails = IntervalDetails | EvidenceDetails;
