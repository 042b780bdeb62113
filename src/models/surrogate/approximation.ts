import { frameOf } from '../../numerics/gaussian-process/trend.js';
import { selectRows, type Sample } from '../../numerics/rare-event.js';
import { eachRow, range, rowOf, stack } from '../../numerics/vector.js';

/** One response as a cheap function. */
export interface Approximation {
  value(x: Float64Array): number;
  gradient(x: Float64Array): Float64Array;
  variance?(x: Float64Array): number;
  /** Each build value less its prediction from the others, where that needs no refitting. */
  leaveOneOut?(): Float64Array;
}

/** Runs with a finite value of one response and, under `use_derivatives`, its gradient: NaN where unknown. */
export interface BuildData extends Sample {
  readonly gradients?: Float64Array;
}

/** A kind of approximation. */
export interface Fitter {
  /** The fewest runs that determine a fit. */
  minimum(dimension: number): number;
  /** The most that can be fitted in reasonable time. */
  readonly maximum: number;
  fit(data: BuildData): Approximation;
}

/** Steps, as fractions of the half-width of the runs. */
const DIFFERENCE_STEP = 1e-4;
const NEIGHBOUR_STEP = 1e-3;

export function dimensionOf({ points, values }: Sample): number {
  return points.length / values.length;
}

/** One response's part of `Outputs.gradients`. */
export function gradientsOf(
  all: Float64Array,
  response: number,
  responses: number,
  dimension: number,
): Float64Array {
  return stack(
    range(all.length / responses / dimension).map((i) => rowOf(all, dimension, i * responses + response)),
  );
}

export function selectData(data: BuildData, rows: readonly number[]): BuildData {
  const gradients = data.gradients && selectRows({ ...data, points: data.gradients }, rows).points;
  return { ...selectRows(data, rows), gradients };
}

/** The map of the box around the runs onto [-1, 1] in every variable. */
export function scaling(data: Sample): (x: Float64Array) => Float64Array {
  const { centre, halfWidth } = frameOf(data.points, dimensionOf(data));
  return (x) => x.map((value, i) => (value - centre[i % centre.length]) / halfWidth[i % centre.length]);
}

export function rowsOfSample(sample: Sample): Float64Array[] {
  return eachRow(sample.points, dimensionOf(sample));
}

/** Central differences along each variable, one after another, of a function with one or more values. */
export function differentiate(
  f: (x: Float64Array) => ArrayLike<number>,
  x: Float64Array,
  halfWidth: Float64Array,
): Float64Array {
  return stack(
    Array.from(halfWidth, (half, k) => {
      const step = DIFFERENCE_STEP * half;
      const below = f(x.with(k, x[k] - step));
      return Float64Array.from(f(x.with(k, x[k] + step)), (above, i) => (above - below[i]) / (2 * step));
    }),
  );
}

/** A smooth function of the runs' variables, with its gradient by differences. */
export function differenced(value: (x: Float64Array) => number, data: Sample): Approximation {
  const { halfWidth } = frameOf(data.points, dimensionOf(data));
  return { value, gradient: (x) => differentiate((at) => [value(at)], x, halfWidth) };
}

/** The runs, and then the values that their gradients imply a short step along each variable. */
export function withNeighbours(data: BuildData): Sample {
  const d = dimensionOf(data);
  const { halfWidth } = frameOf(data.points, d);
  const neighbours = rowsOfSample(data).flatMap((x, i) =>
    range(d).flatMap((k) => {
      const step = NEIGHBOUR_STEP * halfWidth[k];
      const value = data.values[i] + step * (data.gradients?.[i * d + k] ?? NaN);
      return Number.isFinite(value) ? [{ point: x.with(k, x[k] + step), value }] : [];
    }),
  );
  return {
    points: stack([data.points, ...neighbours.map(({ point }) => point)]),
    values: stack([data.values, neighbours.map(({ value }) => value)]),
  };
}

/** `use_derivatives`, for any kind of approximation. */
export function usingGradients(fitter: Fitter, dimension: number): Fitter {
  return {
    minimum: (d) => Math.max(2, Math.ceil(fitter.minimum(d) / (d + 1))),
    maximum: Math.floor(fitter.maximum / (dimension + 1)),
    // A run that is left out must take its neighbours with it, which the closed form does not do.
    fit: (data) => ({ ...fitter.fit(withNeighbours(data)), leaveOneOut: undefined }),
  };
}
