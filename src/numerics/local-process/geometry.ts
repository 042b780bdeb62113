// What counts as near: the axes along which the correlation lengths are measured, and those lengths.
import { deviance, fitGaussianProcess } from '../gaussian-process/fit.js';
import type { GaussianProcess, Hyperparameters } from '../gaussian-process/gaussian-process.js';
import type { KernelName } from '../gaussian-process/kernels.js';
import { affordableTrend, trendSize, trendTerms, type TrendName } from '../gaussian-process/trend.js';
import { multiply, symmetricEigen } from '../matrix.js';
import { leastSquares } from '../regression/least-squares.js';
import { columnOf, range, rowOf, stack, thin } from '../vector.js';

export interface Geometry {
  /** A unit vector in each row. Undefined for the inputs' own axes. */
  readonly axes?: Float64Array;
  readonly hyperparameters: Hyperparameters;
}

/** Beyond this, a full quadratic has too many terms. */
const MOST_QUADRATIC_DIMENSIONS = 20;
/** So that enough points are left over to estimate the amplitude. */
const POINTS_PER_TERM = 1.25;
/** Lengths are fitted to at most this many points more than the trend has terms. */
const SPARE_POINTS = 80;
/** With more points than this, each trial of the lengths is so dear that fewer are made. */
const LARGE_FIT = 150;
const MOST_HESSIAN_POINTS = 4000;

function richestTrend(dimension: number): TrendName {
  return dimension <= MOST_QUADRATIC_DIMENSIONS ? 'quadratic' : 'reduced_quadratic';
}

export function trendFor(dimension: number, count: number): TrendName {
  return affordableTrend(richestTrend(dimension), dimension, count / POINTS_PER_TERM);
}

/** Wu and Li's count, with at least 14 and at most 150 points more than the trend has terms. */
export function defaultNeighbours(dimension: number): number {
  const terms = trendSize(richestTrend(dimension), dimension);
  return Math.max(terms + 14, Math.min(terms + 150, Math.ceil(Math.sqrt(dimension) * terms)));
}

export function alongAxes(axes: Float64Array | undefined, point: Float64Array): Float64Array {
  return axes ? multiply(axes, point) : point;
}

/** Each term of a trend, by default the richest that leaves half of the points to spare, at all the points. */
export function trendColumns(
  points: readonly Float64Array[],
  trend = affordableTrend(richestTrend(points[0].length), points[0].length, points.length / 2),
): Float64Array[] {
  const d = points[0].length;
  const size = trendSize(trend, d);
  const frame = { centre: new Float64Array(d), halfWidth: new Float64Array(d).fill(1) };
  const terms = new Float64Array(points.length * size);
  points.forEach((point, i) => trendTerms(frame, point, rowOf(terms, size, i)));
  return range(size).map((k) => columnOf(terms, size, k));
}

/** The eigenvectors of the Hessian of the quadratic that fits best. A ridge or a fold lies along one of them. */
function hessianAxes(points: readonly Float64Array[], values: readonly number[]): Float64Array {
  const d = points[0].length;
  const { coefficients } = leastSquares(trendColumns(points, 'quadratic'))(Float64Array.from(values));
  const hessian = new Float64Array(d * d);
  for (let i = 0, product = 2 * d + 1; i < d; i++) {
    hessian[i * d + i] = 2 * coefficients[d + 1 + i];
    for (let j = 0; j < i; j++) hessian[i * d + j] = hessian[j * d + i] = coefficients[product++];
  }
  return stack(symmetricEigen(hessian, d).vectors);
}

/** Fits lengths along the inputs' axes and along the Hessian's, and keeps the likelier. */
export function fitGeometry(
  points: readonly Float64Array[],
  values: readonly number[],
  kernel: KernelName,
): Geometry {
  const dimension = points[0].length;
  const count = Math.min(points.length, trendSize(richestTrend(dimension), dimension) + SPARE_POINTS);
  const trend = trendFor(dimension, count);
  const fit = (axes?: Float64Array): GaussianProcess =>
    fitGaussianProcess(
      stack(thin(points, count).map((point) => alongAxes(axes, point))),
      Float64Array.from(thin(values, count)),
      { kernel, trend, maxEvaluations: count > LARGE_FIT ? 10 : 25 },
    );
  const own = fit();
  if (dimension === 1 || trend !== 'quadratic') return { hyperparameters: own.hyperparameters };
  const axes = hessianAxes(thin(points, MOST_HESSIAN_POINTS), thin(values, MOST_HESSIAN_POINTS));
  const turned = fit(axes);
  return deviance(turned) < deviance(own)
    ? { axes, hyperparameters: turned.hyperparameters }
    : { hyperparameters: own.hyperparameters };
}
