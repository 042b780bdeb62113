import type { Random } from '../random.js';
import { normalCdf, normalQuantile } from '../standard-normal.js';
import { range, stack } from '../vector.js';

/** Points in the open unit cube, held by column, since they are made, transformed and ranked by column. */
export interface Design {
  readonly columns: Float64Array[];
  /** The rank of each value in its column, where making the design gave it. */
  readonly ranks?: Float32Array[];
}

const BELOW_ONE = 1 - Number.EPSILON / 2;

/** Keeps a probability off 0 and 1, where quantiles are infinite. */
export function insideUnit(u: number): number {
  return u > BELOW_ONE ? BELOW_ONE : u > 0 ? u : Number.MIN_VALUE;
}

/** Rows `start` to `end` of some columns, as a flat batch of points. */
export function rowsOf(columns: readonly Float64Array[], start = 0, end = columns[0].length): Float64Array {
  const width = columns.length;
  const points = new Float64Array((end - start) * width);
  columns.forEach((column, j) => {
    for (let i = start; i < end; i++) points[(i - start) * width + j] = column[i];
  });
  return points;
}

/** Independent uniform points. A larger design from the same stream begins with the smaller one. */
export function randomDesign(count: number, dimension: number, random: Random): Design {
  const columns = range(dimension).map((j) => {
    const stream = random.stream(j);
    const column = new Float64Array(count);
    for (let i = 0; i < count; i++) column[i] = stream.uniform();
    return column;
  });
  return { columns };
}

/** Gives independent columns the Gaussian copula whose correlation has this Cholesky factor, in place. */
export function applyCopula({ columns }: Design, factor: Float64Array): Design {
  const size = columns.length;
  const linked = range(size).filter((i) =>
    range(size).some((j) => i !== j && (factor[i * size + j] || factor[j * size + i])),
  );
  const z = new Float64Array(size);
  for (let row = 0; row < columns[0].length; row++) {
    for (const i of linked) {
      z[i] = normalQuantile(columns[i][row]);
      let mixed = 0;
      for (let j = 0; j <= i; j++) mixed += factor[i * size + j] * z[j];
      columns[i][row] = insideUnit(normalCdf(mixed));
    }
  }
  return { columns };
}

/** The rows of one design and then those of another. */
export function joinDesigns(first: Design, second: Design): Design {
  return { columns: first.columns.map((column, j) => stack([column, second.columns[j]])) };
}
