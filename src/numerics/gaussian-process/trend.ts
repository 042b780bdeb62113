import { columnOf, extent, range } from '../vector.js';

/** From the poorest to the richest. A reduced quadratic has no products of two different inputs. */
const TRENDS = ['none', 'constant', 'linear', 'reduced_quadratic', 'quadratic'] as const;

export type TrendName = (typeof TRENDS)[number];

export function trendSize(trend: TrendName, dimension: number): number {
  const sizes = [0, 1, dimension + 1, 2 * dimension + 1, ((dimension + 1) * (dimension + 2)) / 2];
  return sizes[TRENDS.indexOf(trend)];
}

/** The richest trend, up to `wanted`, that leaves two of the points over to estimate the variance. */
export function affordableTrend(wanted: TrendName, dimension: number, count: number): TrendName {
  let rank = TRENDS.indexOf(wanted);
  while (rank > 1 && trendSize(TRENDS[rank], dimension) + 2 > count) rank--;
  return TRENDS[rank];
}

/** The centre and half-width of the box around some points. A side of no width counts as 1. */
export interface Frame {
  readonly centre: Float64Array;
  readonly halfWidth: Float64Array;
}

export function frameOf(points: Float64Array, dimension: number): Frame {
  const sides = range(dimension).map((k) => extent(columnOf(points, dimension, k)));
  return {
    centre: Float64Array.from(sides, ([low, high]) => (low + high) / 2),
    halfWidth: Float64Array.from(sides, ([low, high]) => (high - low) / 2 || 1),
  };
}

/** Writes the trend's terms at `x` into `terms`, whose length says which trend it is: 1, z, z^2, products. */
export function trendTerms({ centre, halfWidth }: Frame, x: ArrayLike<number>, terms: Float64Array): void {
  const d = centre.length;
  if (terms.length > 0) terms[0] = 1;
  if (terms.length <= 1) return;
  for (let k = 0; k < d; k++) terms[1 + k] = (x[k] - centre[k]) / halfWidth[k];
  let next = d + 1;
  if (next < terms.length) for (let k = 1; k <= d; k++) terms[next++] = terms[k] * terms[k];
  if (next === terms.length) return;
  for (let i = 2; i <= d; i++) for (let j = 1; j < i; j++) terms[next++] = terms[i] * terms[j];
}

/** The gradient of the trend that has these coefficients. */
export function trendGradient(frame: Frame, x: ArrayLike<number>, coefficients: Float64Array): Float64Array {
  const d = frame.centre.length;
  if (coefficients.length <= 1) return new Float64Array(d);
  const z = frame.centre.map((centre, k) => (x[k] - centre) / frame.halfWidth[k]);
  const gradient = coefficients.slice(1, d + 1);
  let next = d + 1;
  if (next < coefficients.length) for (let k = 0; k < d; k++) gradient[k] += 2 * z[k] * coefficients[next++];
  for (let i = 1; next < coefficients.length; i++) {
    for (let j = 0; j < i; j++) {
      gradient[i] += coefficients[next] * z[j];
      gradient[j] += coefficients[next++] * z[i];
    }
  }
  return gradient.map((slope, k) => slope / frame.halfWidth[k]);
}
