/** A distribution of one variable. Each tail has its own functions, so that neither loses digits to `1 - p`. */
export interface Distribution {
  readonly lower: number;
  readonly upper: number;
  readonly mean: number;
  readonly standardDeviation: number;
  /** The log of the density or, for a discrete distribution, of the mass. */
  logDensity(x: number): number;
  /** P(X <= x). */
  cdf(x: number): number;
  /** P(X > x). */
  survival(x: number): number;
  /** The least x with `cdf(x) >= p`. */
  quantile(p: number): number;
  /** The least x with `survival(x) <= q`. */
  upperQuantile(q: number): number;
}
