import { normalCdf, normalQuantile } from '../standard-normal.js';

/** A distribution of one variable. Each tail has its own functions, so that neither loses digits to `1 - p`. */
export interface Distribution {
  readonly lower: number;
  readonly upper: number;
  readonly mean: number;
  readonly standardDeviation: number;
  readonly discrete?: boolean;
  /** The log of the density or, for a discrete distribution, of the mass. */
  logDensity(x: number): number;
  /** The derivative of `logDensity`. Left out where the density is constant piece by piece, or discrete. */
  logDensitySlope?(x: number): number;
  /** P(X <= x). */
  cdf(x: number): number;
  /** P(X > x). */
  survival(x: number): number;
  /** The least x with `cdf(x) >= p`. */
  quantile(p: number): number;
  /** The least x with `survival(x) <= q`. */
  upperQuantile(q: number): number;
  /** Short cuts for the functions of the same names below, where no probability need be formed. */
  fromNormal?(z: number): number;
  toNormal?(x: number): number;
}

/** The normal tail beyond this score underflows. */
export const LARGEST_SCORE = 37.5;

/** The value that has the same probability below it as the standard normal score `z`. */
export function fromNormal(distribution: Distribution, z: number): number {
  if (distribution.fromNormal) return distribution.fromNormal(z);
  const tail = normalCdf(-Math.min(Math.abs(z), LARGEST_SCORE));
  return z > 0 ? distribution.upperQuantile(tail) : distribution.quantile(tail);
}

/** The inverse of `fromNormal`. A discrete value maps to the middle of its step in probability. */
export function toNormal(distribution: Distribution, x: number): number {
  if (distribution.toNormal) return distribution.toNormal(x);
  const half = distribution.discrete ? 0.5 * Math.exp(distribution.logDensity(x)) : 0;
  const below = distribution.cdf(x) - half;
  return below <= 0.5 ? normalQuantile(below) : -normalQuantile(distribution.survival(x) + half);
}

/** The mean or, for a tail too heavy to have one, the median. */
export function centreOf(distribution: Distribution): number {
  return Number.isFinite(distribution.mean) ? distribution.mean : distribution.quantile(0.5);
}
