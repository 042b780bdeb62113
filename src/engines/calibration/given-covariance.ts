import { counted } from '../../text.js';
import { covarianceRoot } from '../experiments/shapes.js';

/** A covariance matrix from a list of variances or of all its entries, or what is wrong with the list. */
export function givenCovariance(
  values: readonly number[],
  size: number,
  form: 'diagonal' | 'matrix' = values.length === size ? 'diagonal' : 'matrix',
): Float64Array | string {
  const expected = form === 'diagonal' ? size : size * size;
  if (values.length !== expected) {
    const what = form === 'diagonal' ? counted(size, 'variance') : `a ${size} by ${size} matrix`;
    return `expected ${what}, found ${counted(values.length, 'number')}`;
  }
  const matrix = new Float64Array(size * size);
  values.forEach((value, k) => (matrix[form === 'diagonal' ? k * (size + 1) : k] = value));
  const root = covarianceRoot(matrix, size);
  return typeof root === 'string' ? root : matrix;
}
