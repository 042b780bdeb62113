import { cholesky } from '../matrix.js';
import { clamp, range } from '../vector.js';
import { standardisation } from './moments.js';

export type Series = Float64Array | Float32Array;

/** Rows taken at a time, so that the columns being multiplied stay in the cache. */
const BLOCK = 256;

/** Adds the first `size` columns of the lower triangle of B B', two by two, which halves the loads. */
function addProducts(block: Float64Array, rows: number, size: number, products: Float64Array): void {
  for (let i = 0; i < block.length / BLOCK; i += 2) {
    for (let j = 0; j <= i && j < size; j += 2) {
      let topLeft = 0;
      let topRight = 0;
      let bottomLeft = 0;
      let bottomRight = 0;
      for (let p = i * BLOCK, q = j * BLOCK, end = p + rows; p < end; p++, q++) {
        const top = block[p];
        const bottom = block[p + BLOCK];
        const left = block[q];
        const right = block[q + BLOCK];
        topLeft += top * left;
        topRight += top * right;
        bottomLeft += bottom * left;
        bottomRight += bottom * right;
      }
      products[i * size + j] += topLeft;
      products[i * size + j + 1] += topRight;
      products[(i + 1) * size + j] += bottomLeft;
      products[(i + 1) * size + j + 1] += bottomRight;
    }
  }
}

function even(count: number): number {
  return count + (count % 2);
}

/** Copies standardised values into a block, and returns the sum of their squares. */
function load(block: Float64Array, offset: number, values: Series, centre: number, scale: number): number {
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const z = (block[offset + i] = (values[i] - centre) / scale);
    squares += z * z;
  }
  return squares;
}

/**
 * Pearson's correlation of each column with each of the first `leading`, by default all. It is NaN for a
 * column that is constant up to round-off.
 */
export function correlationMatrix(columns: readonly Series[], leading = columns.length): Float64Array {
  const size = even(leading);
  const standards = columns.map(standardisation);
  const block = new Float64Array(even(columns.length) * BLOCK);
  const products = new Float64Array(even(columns.length) * size);
  const squares = new Float64Array(columns.length);
  for (let start = 0; start < columns[0].length; start += BLOCK) {
    standards.forEach(({ centre, scale }, j) => {
      squares[j] += load(block, j * BLOCK, columns[j].subarray(start, start + BLOCK), centre, scale);
    });
    addProducts(block, Math.min(BLOCK, columns[0].length - start), size, products);
  }
  return new Float64Array(columns.length * leading).map((_, entry) => {
    const [i, j] = [Math.floor(entry / leading), entry % leading];
    const product = products[Math.max(i, j) * size + Math.min(i, j)];
    return i === j ? product / product : clamp(product / Math.sqrt(squares[i] * squares[j]), -1, 1);
  });
}

/** The Cholesky factor of a correlation matrix, unless some column is nearly a combination of others. */
export function soundFactor(correlation: Float64Array, size: number): Float64Array | undefined {
  const factor = cholesky(correlation, size);
  return factor && range(size).every((i) => factor[i * size + i] > 1e-5) ? factor : undefined;
}
