// Dense kernels on flat, row-major arrays. Cholesky and its solves sit in inner loops, where they are
// several times faster than ml-matrix's; the general decompositions are ml-matrix's.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { dot, range, rowOf } from './vector.js';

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

/** The lower triangular L with A = L L', or undefined if A is not positive definite. */
export function cholesky(matrix: ArrayLike<number>, size: number): Float64Array | undefined {
  const factor = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * size + j];
      for (let k = 0; k < j; k++) rest -= factor[i * size + k] * factor[j * size + k];
      if (j < i) factor[i * size + j] = rest / factor[j * size + j];
      else if (rest > 0) factor[i * size + i] = Math.sqrt(rest);
      else return undefined;
    }
  }
  return factor;
}

/** Solves L x = b, overwriting `b`. */
export function solveLower(factor: Float64Array, b: Float64Array): Float64Array {
  const size = b.length;
  for (let i = 0; i < size; i++) {
    let rest = b[i];
    for (let k = 0; k < i; k++) rest -= factor[i * size + k] * b[k];
    b[i] = rest / factor[i * size + i];
  }
  return b;
}

/** Solves L' x = b, overwriting `b`. */
export function solveLowerTransposed(factor: Float64Array, b: Float64Array): Float64Array {
  const size = b.length;
  for (let i = size - 1; i >= 0; i--) {
    const x = (b[i] /= factor[i * size + i]);
    for (let k = 0; k < i; k++) b[k] -= factor[i * size + k] * x;
  }
  return b;
}

/** Solves A x = b, given A's Cholesky factor. */
export function choleskySolve(factor: Float64Array, b: ArrayLike<number>): Float64Array {
  return solveLowerTransposed(factor, solveLower(factor, Float64Array.from(b)));
}

/** The inverse of A, given its Cholesky factor. */
export function choleskyInverse(factor: Float64Array, size: number): Float64Array {
  const inverse = identity(size);
  for (let i = 0; i < size; i++) solveLowerTransposed(factor, solveLower(factor, rowOf(inverse, size, i)));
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
