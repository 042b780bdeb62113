/** How far an expansion may be from its response. */
export interface ExpansionError {
  /**
   * `leave_one_out`, `k_fold` and `hold_out` predict runs from fits without them: each run in turn, groups of
   * them in turn, or a part of them. `corrected_leave_one_out` keeps the chosen terms and corrects for the choice.
   * `finest_terms` is the part of the expansion in its terms of highest degree or smallest cells.
   */
  kind: 'leave_one_out' | 'k_fold' | 'hold_out' | 'corrected_leave_one_out' | 'finest_terms';
  /** The mean square as a share of the response's variance. */
  relative: number;
  /** In the response's units. */
  root_mean_square: number;
}

export interface RefinementStep {
  /** The runs so far. */
  points: number;
  /** The size of the expansion. */
  terms: number;
  /** The change in the statistics that this step made or, on a generalised grid, that its open increments make. */
  change: number;
}

export interface ExpansionTerm {
  /** The degree of each variable that the term has, by descriptor. */
  degrees: Record<string, number>;
  /** Of the textbook polynomials or, under `normalized`, of those with unit variance. */
  coefficient: number;
  /** The term's share of the variance. */
  share: number;
}

export interface ExpansionVariable {
  descriptor: string;
  /** The polynomials or splines along this variable. */
  basis: 'hermite' | 'legendre' | 'laguerre' | 'jacobi' | 'generated' | 'piecewise';
  /** Whether the basis is in a nonlinear function of the variable. */
  transformed: boolean;
  /** For a design, state or epistemic variable: the value at which moments and levels are taken. */
  held_at?: number;
}

export interface ExpansionResponse {
  descriptor: string;
  /** Left out for imported coefficients. */
  error?: ExpansionError;
  /** Whether skewness and kurtosis are those of the expansion, or of the samples drawn from it. */
  higher_moments: 'exact' | 'sampled';
  /** The derivative by each variable, at the means of the random variables. */
  local_sensitivities: Record<string, number>;
  /** Polynomial chaos: the constant and the largest terms, 200 at most. */
  terms?: ExpansionTerm[];
}

export interface ExpansionDetails {
  kind: 'expansion';
  /** How the coefficients were found. */
  construction: string;
  /** How many points the expansion rests on, imported ones included. */
  points: number;
  /** How many terms have a coefficient in some response. */
  terms: number;
  /** How many samples of the expansion the probabilities come from. */
  samples: number;
  variables: ExpansionVariable[];
  responses: ExpansionResponse[];
  /** Of the responses, row by row. Left out under `diagonal_covariance`. */
  covariance?: number[][];
  /** The first expansion and each step of refinement. */
  refinement?: RefinementStep[];
}
