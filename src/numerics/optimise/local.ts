import { clamp } from '../vector.js';
import type { Box } from './search.js';

export interface LocalOptions extends Partial<Box> {
  /** The length that counts as 1 along each axis. Default: the width of the box, or else max(1, |start|). */
  readonly scale?: ArrayLike<number>;
  /** The relative change that counts as none. */
  readonly tolerance?: number;
  /** Checked between iterations, so the last one may run over. */
  readonly maxEvaluations?: number;
}

/** The box and the scales of a local search, with the defaults filled in. */
export interface Region {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Zero along an axis whose bounds are equal. */
  readonly scale: Float64Array;
}

export function regionOf(start: ArrayLike<number>, options: LocalOptions): Region {
  const lower = Float64Array.from(start, (_, i) => options.lower?.[i] ?? -Infinity);
  const upper = Float64Array.from(start, (_, i) => options.upper?.[i] ?? Infinity);
  const scale = Float64Array.from(start, (x, i) => {
    const width = upper[i] - lower[i];
    return Math.min(width, options.scale?.[i] ?? (width < Infinity ? width : Math.max(1, Math.abs(x))));
  });
  return { lower, upper, scale };
}

/** The nearest point of the box. */
export function project(x: ArrayLike<number>, { lower, upper }: Box): Float64Array {
  return Float64Array.from(x, (value, i) => clamp(value, lower[i], upper[i]));
}
