// Digital nets in base 2. A generating matrix is up to 32 columns, each a binary fraction of 32 bits.
import type { Random } from '../random.js';
import { range } from '../vector.js';

export const NET_BITS = 32;

/** How many coordinates sobol.ts has. It stands here so that a deck can be checked without loading them. */
export const SOBOL_DIMENSIONS = 3667;

export interface NetOptions {
  readonly scramble: boolean;
  readonly shift: boolean;
  readonly grayCode: boolean;
}

/** The matrix whose digits come from two others in turn, which makes a net of order 2. */
export function interlace(first: Uint32Array, second: Uint32Array): Uint32Array {
  const digit = (column: number, place: number): number => (column >>> (NET_BITS - 1 - place)) & 1;
  return first.map((column, k) =>
    range(NET_BITS / 2).reduce(
      (high, place) => 4 * high + 2 * digit(column, place) + digit(second[k], place),
      0,
    ),
  );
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
