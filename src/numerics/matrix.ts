// Dense kernels on flat, row-major arrays. Cholesky and its solves sit in inner loops, where they are
// several times faster than ml-matrix's; the general decompositions are ml-matrix's.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { MethodError } from '../errors.js';
import { allFinite, dot, range, rowOf } from './vector.js';

export function identity(size: number): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) matrix[i * size + i] = 1;
  return matrix;
}

/** The product A x, where A has `x.length` columns. */
export function multiply(matrix: Float64Array, x: ArrayLike<number>): Float64Array {
  const product = new Float64Array(matrix.length / x.length);
  for (let i = 0; i < product.length; i++) product[i] = dot(x, rowOf(matrix, x.length, i));
  return product;
}

/**
 * Solves L x = b for the `count` entries of `b` from `start`, where the rows of L lie `stride` apart.
 * Four rows share each load of x.
 */
export function substitute(
  factor: Float64Array,
  stride: number,
  b: Float64Array,
  start: number,
  count: number,
): void {
  for (let i = 0, known = 0; i < count; i++) {
    if (i % 4 === 0) {
      known = i > 0 && i + 3 < count ? i : 0;
      if (known > 0) subtractKnown(factor, stride, b, start, known);
    }
    let rest = b[start + i];
    for (let k = known; k < i; k++) rest -= factor[i * stride + k] * b[start + k];
    b[start + i] = rest / factor[i * stride + i];
  }
}

/** Takes the first `known` entries of the solution out of the next four equations. */
function subtractKnown(
  factor: Float64Array,
  stride: number,
  b: Float64Array,
  start: number,
  known: number,
): void {
  const next = start + known;
  let first = b[next];
  let second = b[next + 1];
  let third = b[next + 2];
  let fourth = b[next + 3];
  for (let k = start, at = known * stride; k < next; k++, at++) {
    const x = b[k];
    first -= factor[at] * x;
    second -= factor[at + stride] * x;
    third -= factor[at + 2 * stride] * x;
    fourth -= factor[at + 3 * stride] * x;
  }
  b[next] = first;
  b[next + 1] = second;
  b[next + 2] = third;
  b[next + 3] = fourth;
}

/** The lower triangular L with A = L L', or undefined if A is not positive definite. */
export function cholesky(matrix: ArrayLike<number>, size: number): Float64Array | undefined {
  const factor = new Float64Array(size * size);
  for (let i = 0, row = 0; i < size; i++, row += size) {
    for (let j = 0; j < i; j++) factor[row + j] = matrix[row + j];
    substitute(factor, size, factor, row, i);
    let rest = matrix[row + i];
    for (let k = 0; k < i; k++) rest -= factor[row + k] * factor[row + k];
    if (!(rest > 0)) return undefined;
    factor[row + i] = Math.sqrt(rest);
  }
  return factor;
}

/** Solves L x = b, overwriting `b`. */
export function solveLower(factor: Float64Array, b: Float64Array): Float64Array {
  substitute(factor, b.length, b, 0, b.length);
  return b;
}

/** Solves L' x = b, overwriting `b`. The rows of L lie `stride` apart. */
export function solveLowerTransposed(factor: Float64Array, b: Float64Array, stride = b.length): Float64Array {
  for (let i = b.length - 1; i >= 0; i--) {
    const x = (b[i] /= factor[i * stride + i]);
    for (let k = 0; k < i; k++) b[k] -= factor[i * stride + k] * x;
  }
  return b;
}

/** Takes from `x` each weight times the start of a row of a matrix, whose rows lie `stride` apart. */
export function subtractRows(
  x: Float64Array,
  weights: Float64Array,
  matrix: Float64Array,
  stride: number,
): void {
  let i = 0;
  for (; i + 3 < weights.length; i += 4) {
    const a = weights[i];
    const b = weights[i + 1];
    const c = weights[i + 2];
    const d = weights[i + 3];
    for (let k = 0, at = i * stride; k < x.length; k++, at++)
      x[k] =
        x[k] -
        a * matrix[at] -
        b * matrix[at + stride] -
        c * matrix[at + 2 * stride] -
        d * matrix[at + 3 * stride];
  }
  for (; i < weights.length; i++)
    for (let k = 0; k < x.length; k++) x[k] -= weights[i] * matrix[i * stride + k];
}

/** Solves A x = b, given A's Cholesky factor. */
export function choleskySolve(factor: Float64Array, b: ArrayLike<number>): Float64Array {
  return solveLowerTransposed(factor, solveLower(factor, Float64Array.from(b)));
}

/** The inverse of A, given its Cholesky factor. */
export function choleskyInverse(factor: Float64Array, size: number): Float64Array {
  const inverse = identity(size);
  for (let i = 0; i < size; i++) {
    // From the diagonal on, a row needs only the corner of the factor that starts there.
    const corner = factor.subarray(i * (size + 1));
    const row = inverse.subarray(i * (size + 1), (i + 1) * size);
    substitute(corner, size, row, 0, row.length);
    solveLowerTransposed(corner, row, size).forEach((entry, j) => (inverse[(i + j) * size + i] = entry));
  }
  return inverse;
}

/** log det A, given A's Cholesky factor. */
export function logDeterminant(factor: Float64Array, size: number): number {
  let total = 0;
  for (let i = 0; i < size; i++) total += Math.log(factor[i * size + i]);
  return 2 * total;
}

/** The eigenvalues of a symmetric matrix, largest first, and a unit eigenvector for each. */
export function symmetricEigen(
  matrix: Float64Array,
  size: number,
): { values: number[]; vectors: Float64Array[] } {
  if (!allFinite(matrix))
    throw new MethodError(
      'a fit overflowed. Put the variables and responses in units that keep them below 1e150.',
    );
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    Matrix.from1DArray(size, size, matrix),
    { assumeSymmetric: true },
  );
  const order = range(size).sort((a, b) => realEigenvalues[b] - realEigenvalues[a]);
  return {
    values: order.map((i) => realEigenvalues[i]),
    vectors: order.map((i) => Float64Array.from(eigenvectorMatrix.getColumn(i))),
  };
}

/** The rows of a symmetric matrix that have an entry off the diagonal. */
export function coupledRows(matrix: Float64Array, size: number): number[] {
  return range(size).filter((i) => rowOf(matrix, size, i).some((entry, j) => entry !== 0 && j !== i));
}
