import type { Interval, Tail } from './findings.js';

/** The distribution function of a response in one inner study. */
export interface InnerCurve {
  /** The value of each outer variable; a string variable's is its position among its sorted values. */
  point: number[];
  /** Ascending. */
  response: number[];
  /** In the tail that the inner method chose. */
  probability: number[];
}

export interface InnerStatistic {
  /** Such as `mean of stress`. */
  name: string;
  /** Its least and greatest value over the inner studies. */
  interval: Interval;
  /** The greatest half-width of its confidence interval, where the inner method gives one. */
  error?: number;
}

export interface NestedSummary {
  kind: 'nested';
  /** The model's id. */
  id: string;
  /** The keyword of the inner method. */
  method: string;
  /** How many inner studies were run, leaving out those that only served analytic derivatives. */
  studies: number;
  /** Each outer variable, and what it sets in the inner model. */
  variables: { descriptor: string; sets: string }[];
  /** In the order of the columns of the response mappings. */
  statistics: InnerStatistic[];
  /** The tail that the curves refer to. */
  distribution: Tail;
  /** For each inner response, the curves of at most 100 inner studies. */
  horsetails: { descriptor: string; curves: InnerCurve[] }[];
}
