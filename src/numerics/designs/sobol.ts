// Digital nets in base 2. A generating matrix is 32 columns, each a binary fraction of 32 bits.
import type { Random } from '../random.js';
import { range } from '../vector.js';
import { rowsOf } from './design.js';
import table from './joe-kuo.json' with { type: 'json' };

export const NET_BITS = 32;
export const SOBOL_DIMENSIONS = table.dimensions.length + 1;

export interface NetOptions {
  readonly scramble: boolean;
  readonly shift: boolean;
  readonly grayCode: boolean;
}

/** The generating matrix of one coordinate of Sobol's sequence, by the recurrence of its polynomial. */
export function sobolMatrix(coordinate: number): Uint32Array {
  const matrix = new Uint32Array(NET_BITS);
  if (coordinate === 0) return matrix.map((_, k) => 1 << (NET_BITS - 1 - k));
  const [polynomial, ...initial] = table.dimensions[coordinate - 1].split(' ').map(Number);
  const degree = initial.length;
  initial.forEach((m, k) => (matrix[k] = m << (NET_BITS - 1 - k)));
  for (let k = degree; k < NET_BITS; k++) {
    matrix[k] = matrix[k - degree] >>> degree;
    for (let lag = 1; lag <= degree; lag++)
      if ((polynomial >> (degree - lag)) & 1) matrix[k] ^= matrix[k - lag];
  }
  return matrix;
}

/** Matoušek's linear scrambling: multiplies by a random lower triangular matrix with a unit diagonal. */
function scrambled(matrix: Uint32Array, random: Random): Uint32Array {
  const mixers = range(NET_BITS).map((bit) => 2 ** bit + random.index(2 ** bit));
  return matrix.map((column) =>
    mixers.reduce((mixed, mixer, bit) => ((column >>> bit) & 1 ? mixed ^ mixer : mixed), 0),
  );
}

/** One coordinate of the first `count` points of a net. Each lies mid-cell, so that none is 0. */
export function netColumn(
  matrix: Uint32Array,
  count: number,
  random: Random,
  options: NetOptions,
): Float64Array {
  const steps = options.scramble ? scrambled(matrix, random) : matrix.slice();
  // Counting flips all the bits up to the lowest zero; a Gray code flips that one alone.
  if (!options.grayCode) for (let k = 1; k < steps.length; k++) steps[k] ^= steps[k - 1];
  let digits = options.shift ? random.index(2 ** NET_BITS) | 0 : 0;
  const column = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    column[i] = ((digits >>> 0) + 0.5) / 2 ** NET_BITS;
    digits ^= steps[31 - Math.clz32(~i & (i + 1))];
  }
  return column;
}

/** Scrambled Sobol points in the unit cube, as a flat batch. `dimension` is at most `SOBOL_DIMENSIONS`. */
export function sobolPoints(count: number, dimension: number, random: Random): Float64Array {
  const options = { scramble: true, shift: true, grayCode: true };
  return rowsOf(range(dimension).map((j) => netColumn(sobolMatrix(j), count, random, options)));
}
