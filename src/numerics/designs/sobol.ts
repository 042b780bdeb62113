import type { Random } from '../random.js';
import { range } from '../vector.js';
import { rowsOf } from './design.js';
import { NET_BITS, netColumn } from './digital-net.js';
import table from './joe-kuo.json' with { type: 'json' };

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

/** Scrambled Sobol points in the unit cube, as a flat batch. `dimension` is at most `SOBOL_DIMENSIONS`. */
export function sobolPoints(count: number, dimension: number, random: Random): Float64Array {
  const options = { scramble: true, shift: true, grayCode: true };
  return rowsOf(range(dimension).map((j) => netColumn(sobolMatrix(j), count, random, options)));
}
