import { standardisation } from './moments.js';

export type Series = Float64Array | Float32Array;

/** Rows taken at a time, so that the columns being multiplied stay in the cache. */
const BLOCK = 256;

/** Adds the lower triangle of B B' to `products`, two by two entries at a time, which halves the loads. */
function addProducts(block: Float64Array, rows: number, size: number, products: Float64Array): void {
  for (let i = 0; i < size; i += 2) {
    for (let j = 0; j <= i; j += 2) {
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

/** Pearson's correlation of every pair of columns. It is NaN for a column that is constant up to round-off. */
export function correlationMatrix(columns: readonly Series[]): Float64Array {
  const width = columns.length;
  const size = width + (width % 2);
  const standards = columns.map(standardisation);
  const block = new Float64Array(size * BLOCK);
  const products = new Float64Array(size * size);
  for (let start = 0; start < columns[0].length; start += BLOCK) {
    const rows = Math.min(BLOCK, columns[0].length - start);
    for (let j = 0; j < width; j++) {
      const { centre, scale } = standards[j];
      const column = columns[j];
      for (let i = 0; i < rows; i++) block[j * BLOCK + i] = (column[start + i] - centre) / scale;
    }
    addProducts(block, rows, size, products);
  }
  const matrix = new Float64Array(width * width);
  for (let i = 0; i < width; i++) {
    for (let j = 0; j <= i; j++) {
      const r = products[i * size + j] / Math.sqrt(products[i * size + i] * products[j * size + j]);
      matrix[i * width + j] = matrix[j * width + i] = Math.max(-1, Math.min(1, r));
    }
  }
  return matrix;
}
