import type { LimitState } from '../../src/numerics/rare-event.js';
import { rowOf, sum } from '../../src/numerics/vector.js';

export function batched(dimension: number, f: (u: Float64Array) => number): LimitState {
  return async (points) =>
    Float64Array.from({ length: points.length / dimension }, (_, i) => f(rowOf(points, dimension, i)));
}

/** A standard normal variable, however many go into it. */
export function scaledSum(u: Float64Array): number {
  return sum(u) / Math.sqrt(u.length);
}
