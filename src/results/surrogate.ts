/** How well a surrogate predicts runs that it was built without. */
export interface CrossValidation {
  descriptor: string;
  /** The root mean square of the errors. */
  error: number;
  /** The same, over the standard deviation of the runs' values. */
  relative_error: number;
}

/** The `metrics` that a deck asked for, of one response on one set of points. */
export interface SurrogateMetrics {
  descriptor: string;
  /** The build points as fitted, left out fold by fold, or left out one by one; or the challenge file. */
  points: 'build' | 'cross_validation' | 'press' | 'challenge';
  /** Keyed by the name of the metric. */
  values: Record<string, number>;
}

export interface SurrogateSummary {
  kind: 'surrogate';
  /** The model's `id_model`. */
  id: string;
  /** The keyword of the approximation, such as `gaussian_process` or `taylor_series`. */
  type: string;
  /** Evaluations of the surrogate. None is a simulator run. */
  calls: number;
  /** How often it was built: once for each setting of the variables that it does not span. */
  builds: number;
  /** The points behind the last build, by their source. */
  points: { imported: number; recorded: number; new: number };
  /** Of the last build. A Taylor series has one point, so it has none. */
  cross_validation: CrossValidation[];
  /** For each response, up to 500 of the values and their predictions when left out. */
  held_out: { descriptor: string; observed: number[]; predicted: number[] }[];
  metrics: SurrogateMetrics[];
}
