// The two factorisations behind kriging. Both grow a row at a time, so a new point costs O(n^2).
import { solveLower, substitute, subtractRows } from '../matrix.js';
import { rowOf } from '../vector.js';
import { separation, type Kernel } from './kernels.js';

/** A vague prior on the trend's coefficients, which keeps them finite where the points cannot tell them apart. */
const RIDGE = 1e-8;

/** For n points and p trend terms F, with values y. */
export interface Factors {
  readonly count: number;
  /** L, n by n: the correlation matrix is L L'. */
  readonly cholesky: Float64Array;
  /** inv(L) [F y], n by p + 1. */
  readonly whitened: Float64Array;
  /** R', p by p and lower triangular, where inv(L) F = Q R. */
  readonly trend: Float64Array;
  /** Q' inv(L) y. */
  readonly projected: Float64Array;
  /** The sum of squares of the whitened values that the trend leaves unexplained. */
  readonly residual: number;
}

export function emptyFactors(terms: number): Factors {
  const trend = new Float64Array(terms * terms);
  for (let j = 0; j < terms; j++) trend[j * terms + j] = RIDGE;
  const none = new Float64Array(0);
  return { count: 0, cholesky: none, whitened: none, trend, projected: new Float64Array(terms), residual: 0 };
}

/** Rotates a whitened row into the QR factors (Givens), and returns what is left of its value. */
function rotateIn(trend: Float64Array, projected: Float64Array, row: Float64Array): number {
  const p = projected.length;
  for (let j = 0; j < p; j++) {
    const pivot = Math.sqrt(trend[j * p + j] ** 2 + row[j] ** 2);
    const cos = trend[j * p + j] / pivot;
    const sin = row[j] / pivot;
    for (let k = j; k < p; k++) {
      const old = trend[k * p + j];
      trend[k * p + j] = cos * old + sin * row[k];
      row[k] = cos * row[k] - sin * old;
    }
    const old = projected[j];
    projected[j] = cos * old + sin * row[p];
    row[p] = cos * row[p] - sin * old;
  }
  return row[p];
}

/** `scaled` holds all the points, old and new, over their lengths; `rows` holds [F y] of the new ones. */
export function extendFactors(
  old: Factors,
  kernel: Kernel,
  nugget: number,
  scaled: Float64Array,
  rows: Float64Array,
): Factors {
  const width = old.projected.length + 1;
  const n = old.count + rows.length / width;
  const cholesky = new Float64Array(n * n);
  for (let i = 0; i < old.count; i++) cholesky.set(rowOf(old.cholesky, old.count, i), i * n);
  const whitened = new Float64Array(n * width);
  whitened.set(old.whitened);
  whitened.set(rows, old.whitened.length);
  const trend = old.trend.slice();
  const projected = old.projected.slice();
  let residual = old.residual;

  for (let i = old.count; i < n; i++) {
    const x = rowOf(scaled, scaled.length / n, i);
    const row = rowOf(whitened, width, i);
    const entries = cholesky.subarray(i * n, i * n + i);
    for (let j = 0; j < i; j++) entries[j] = kernel.correlation(separation(kernel, x, scaled, j));
    substitute(cholesky, n, entries, 0, i);
    subtractRows(row, entries, whitened, width);
    let unexplained = 1 + nugget;
    for (let j = 0; j < i; j++) unexplained -= entries[j] * entries[j];
    // Only round-off can take the pivot below the nugget, so repeated points never break the factor.
    const pivot = (cholesky[i * n + i] = Math.sqrt(Math.max(unexplained, nugget)));
    for (let k = 0; k < width; k++) row[k] /= pivot;
    residual += rotateIn(trend, projected, row.slice()) ** 2;
  }
  return { count: n, cholesky, whitened, trend, projected, residual };
}

/** inv(K) less its part along the trend: the matrix behind cross-validation and the likelihood's gradient. */
export function projectedPrecision({
  count: n,
  cholesky,
  whitened,
  trend,
  projected,
}: Factors): Float64Array {
  const p = projected.length;
  // Row i is column i of inv(L), which starts at the diagonal, and then its components along Q.
  const inverse = new Float64Array(n * n);
  const along = new Float64Array(n * p);
  for (let i = 0; i < n; i++) {
    const column = inverse.subarray(i * n + i, (i + 1) * n).fill(1, 0, 1);
    substitute(cholesky.subarray(i * n + i), n, column, 0, n - i);
    // With the opposite sign, which the products below do not notice.
    subtractRows(rowOf(along, p, i), column, whitened.subarray(i * (p + 1)), p + 1);
    solveLower(trend, rowOf(along, p, i));
  }
  const precision = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let entry = 0;
      for (let k = i; k < n; k++) entry += inverse[i * n + k] * inverse[j * n + k];
      for (let k = 0; k < p; k++) entry -= along[i * p + k] * along[j * p + k];
      precision[i * n + j] = precision[j * n + i] = entry;
    }
  }
  return precision;
}
