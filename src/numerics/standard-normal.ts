import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';
import erfcx from '@stdlib/math-base-special-erfcx';

const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);

export function normalLogDensity(z: number): number {
  return -0.5 * z * z - LOG_ROOT_TWO_PI;
}

export function normalDensity(z: number): number {
  return Math.exp(normalLogDensity(z));
}

/** Accurate in the lower tail; for the upper tail, pass `-z`. */
export function normalCdf(z: number): number {
  return 0.5 * erfc(-z * Math.SQRT1_2);
}

/** Finite far beyond z = -38, where the probability itself underflows. */
export function normalLogCdf(z: number): number {
  return z > 0 ? Math.log1p(-normalCdf(-z)) : Math.log(0.5 * erfcx(-z * Math.SQRT1_2)) - 0.5 * z * z;
}

export function normalQuantile(p: number): number {
  return -Math.SQRT2 * erfcinv(2 * p);
}
