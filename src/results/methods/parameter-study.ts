import type { Correlations } from './sampling.js';

export interface StudyPoint {
  /** Its place in the study, from 1. */
  number: number;
  /** The values of the studied variables. */
  variables: (number | string)[];
  /** The values of the responses. */
  responses: number[];
  /** For each response, its derivative by each continuous variable, if the deck has gradients. */
  gradients?: number[][];
  /** For each response, its second derivatives row by row, if the deck has Hessians. */
  hessians?: number[][];
}

export interface ParameterStudyDetails {
  kind: 'parameter_study';
  /** The layout of the points. */
  study: 'vector' | 'list' | 'centered' | 'multidim';
  /** The studied variables. */
  variables: string[];
  /** The number of points in the study. */
  count: number;
  /** The points in order: all of them, or the first few thousand. */
  points: StudyPoint[];
  /** For each response, where it was least and greatest, with its own value alone. Empty if it never had one. */
  extremes: StudyPoint[][];
  /** Of the responses with the variables, on a grid. */
  correlations?: Correlations;
}
