// The correlation of two variables as a function of that of their normal scores. By Mehler's formula it is
// the power series sum(a_k b_k rho^k), where a and b expand the standardised variables in orthonormal
// Hermite polynomials of their scores. So each variable is integrated once, and no pair needs a double integral.
import { fromNormal, LARGEST_SCORE, type Distribution } from './distributions/distribution.js';
import { findRoot } from './roots.js';
import { normalDensity } from './standard-normal.js';

const TERMS = 160;
const STEP = 1 / 128;
const ROOTS = Float64Array.from({ length: TERMS + 1 }, (_, k) => Math.sqrt(k));
const NEGLIGIBLE = 1e-13;

/** An inner study is set up again for each outer point, mostly with the same distributions. */
const known = new WeakMap<Distribution, Float64Array>();

/** By the midpoint rule, which converges geometrically unless the density jumps. */
function integrate(distribution: Distribution): Float64Array {
  const { mean, standardDeviation } = distribution;
  const coefficients = new Float64Array(TERMS);
  for (const sign of [-1, 1]) {
    for (let z = (sign * STEP) / 2; Math.abs(z) < LARGEST_SCORE; z += sign * STEP) {
      const value = (fromNormal(distribution, z) - mean) / standardDeviation;
      const density = normalDensity(z);
      if (Math.abs(z) > 8 && value * value * density < 1e-24) break;
      for (let k = 0, current = STEP * value * density, previous = 0; k < TERMS; k++) {
        const next = (z * current - ROOTS[k] * previous) / ROOTS[k + 1];
        previous = current;
        current = next;
        coefficients[k] += current;
      }
    }
  }
  return coefficients.slice(0, coefficients.findLastIndex((value) => Math.abs(value) > NEGLIGIBLE) + 1);
}

/** The coefficients of degree 1 and up. The variance must be finite. */
export function hermiteCoefficients(distribution: Distribution): Float64Array {
  const coefficients = known.get(distribution) ?? integrate(distribution);
  known.set(distribution, coefficients);
  return coefficients;
}

/** The correlation of two variables whose scores have the correlation `rho`. */
export function physicalCorrelation(first: Float64Array, second: Float64Array, rho: number): number {
  let total = 0;
  for (let k = Math.min(first.length, second.length) - 1; k >= 0; k--)
    total = (total + first[k] * second[k]) * rho;
  return total;
}

/** The inverse of `physicalCorrelation`, for a correlation that the two variables can have. */
export function scoreCorrelation(first: Float64Array, second: Float64Array, correlation: number): number {
  return findRoot((rho) => physicalCorrelation(first, second, rho) - correlation, -1, 1, 1e-15);
}
