// What the rare-event samplers share. Each estimates the lower tail, P(g(U) <= threshold), of a function of
// independent standard normal variables; for the upper tail, negate the function.
import { CONFIDENCE, normalFactor, oddsInterval } from './statistics/confidence.js';

/** One value for each row of points. NaN marks a point that could not be evaluated. */
export type LimitState = (points: Float64Array) => Promise<Float64Array>;

/** Points, row by row, with the value of the limit state at each. */
export interface Sample {
  readonly points: Float64Array;
  readonly values: Float64Array;
}

export interface TailEstimate {
  readonly probability: number;
  /** Standard error over probability. Infinite if no sample fell in the tail. */
  readonly coefficientOfVariation: number;
}

/** The threshold whose probability is wanted, or the probability whose threshold is. */
export type TailTarget = { readonly threshold: number } | { readonly probability: number };

export function tailInterval(
  { probability, coefficientOfVariation }: TailEstimate,
  confidence = CONFIDENCE,
): [low: number, high: number] {
  return oddsInterval(probability, normalFactor(confidence) * coefficientOfVariation * probability);
}

/** The rows whose value passes a test, which NaN never does. */
export function rowsWhere(values: Float64Array, test: (value: number) => boolean): number[] {
  const rows: number[] = [];
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i]) && test(values[i])) rows.push(i);
  return rows;
}

/** A copy of the given rows. */
export function selectRows({ points, values }: Sample, rows: readonly number[]): Sample {
  const width = points.length / values.length;
  const selected = new Float64Array(rows.length * width);
  rows.forEach((row, i) => selected.set(points.subarray(row * width, (row + 1) * width), i * width));
  return { points: selected, values: Float64Array.from(rows, (row) => values[row]) };
}

/** The next number above a value, for turning "at most" into "below" and back. */
export function justAbove(value: number): number {
  const finite = Math.max(value, -Number.MAX_VALUE);
  return finite + Math.max(Math.abs(finite) * Number.EPSILON, Number.MIN_VALUE);
}
