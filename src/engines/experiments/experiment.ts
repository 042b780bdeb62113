import type { CalibrationDataOptions } from '../../../grammar/blocks/calibration-data.js';
import type { Model } from '../../models/model.js';
import { range, rowOf } from '../../numerics/vector.js';

/** A calibration term: a scalar response, or a whole field. */
export interface Term {
  readonly descriptor: string;
  /** The position of its first value among the responses. */
  readonly start: number;
  readonly length: number;
  readonly isField: boolean;
  /** Where the simulator's values of a field lie, row by row. */
  readonly coordinates?: Float64Array;
}

/** Each observed value lies between the simulated values at `left` and `left` + 1, `share` of the way along. */
export interface Stencil {
  readonly left: readonly number[];
  readonly share: readonly number[];
}

/** What one experiment measured of one term. */
export interface Observation {
  readonly values: readonly number[];
  /** Undefined where the data give none. */
  readonly variances?: readonly number[];
  /** The Cholesky factor of a full covariance matrix. */
  readonly factor?: Float64Array;
  readonly coordinates?: Float64Array;
  readonly stencil?: Stencil;
}

export interface Experiment {
  readonly configuration: readonly number[];
  /** One for each term. */
  readonly observations: readonly Observation[];
}

export interface CalibrationData {
  readonly terms: readonly Term[];
  /** The positions of the configuration variables in the whole model. */
  readonly configurationPositions: readonly number[];
  /** Empty if the deck gives no data. */
  readonly experiments: readonly Experiment[];
}

/** The deck's `calibration_terms`, if that is the kind of the model's responses. */
export function dataOptions({ responses }: Model): CalibrationDataOptions | undefined {
  const { functions } = responses.options;
  return functions.kind === 'calibration_terms' ? functions : undefined;
}

export function termsOf({ responses: { descriptors, fields, primaryCount } }: Model): Term[] {
  const scalars = range(fields[0]?.start ?? primaryCount).map((start) => ({
    descriptor: descriptors[start],
    start,
    length: 1,
    isField: false,
  }));
  return [...scalars, ...fields.map((field) => ({ ...field, isField: true }))];
}

/** The simulated counterpart of an observation's i-th value. The term's values begin at `start`. */
export function simulated(
  { stencil }: Observation,
  values: ArrayLike<number>,
  start: number,
  i: number,
): number {
  if (!stencil) return values[start + i];
  const left = start + stencil.left[i];
  return values[left] + stencil.share[i] * (values[left + 1] - values[left]);
}

/** An experiment in which the responses had these values. */
export function experimentFrom(
  terms: readonly Term[],
  configuration: readonly number[],
  values: ArrayLike<number>,
  variances?: ArrayLike<number>,
): Experiment {
  const part = (all: ArrayLike<number>, { start, length }: Term): number[] =>
    range(length).map((i) => all[start + i]);
  return {
    configuration,
    observations: terms.map((term) => ({
      values: part(values, term),
      variances: variances && part(variances, term),
      coordinates: term.coordinates,
    })),
  };
}

/** The coordinates of the i-th of `count` values or, if there are none, its position. */
export function placeOf(coordinates: Float64Array | undefined, count: number, i: number): number[] {
  if (!coordinates) return count > 1 ? [i] : [];
  return Array.from(rowOf(coordinates, coordinates.length / count, i));
}
