import { rowsOf } from '../designs/design.js';
import { symmetricEigen } from '../matrix.js';
import { dot, eachRow, norm, range, sum } from '../vector.js';
import { standardisation } from './moments.js';

export interface PrincipalAxes {
  readonly mean: Float64Array;
  readonly totalVariance: number;
  /** Largest variance first. Each vector has unit length, and its largest entry is positive. */
  readonly axes: readonly { variance: number; vector: Float64Array; scores: Float64Array }[];
}

/** An axis with less than this share of the variance is round-off. */
const NEGLIGIBLE = 1e-13;

function gram(vectors: readonly Float64Array[]): Float64Array {
  const size = vectors.length;
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) matrix[i * size + j] = matrix[j * size + i] = dot(vectors[i], vectors[j]);
  }
  return matrix;
}

/** The fewest principal axes that hold `share` of the variance, from the smaller of the two Gram matrices. */
export function principalAxes(data: readonly Float64Array[], share: number): PrincipalAxes {
  const count = data[0].length;
  const standards = data.map(standardisation);
  const columns = data.map((column, j) =>
    column.map((x) => (standards[j].scale > 0 ? x - standards[j].centre : 0)),
  );
  const rows = eachRow(rowsOf(columns), columns.length);
  const wide = columns.length > count;
  const { values, vectors } = symmetricEigen(gram(wide ? rows : columns), Math.min(count, columns.length));
  const total = sum(values);
  let kept = 0;
  for (let held = 0; held < share * total && values[kept] > NEGLIGIBLE * total; kept++) held += values[kept];
  const axes = range(kept).map((c) => {
    const direction = wide ? Float64Array.from(columns, (column) => dot(column, vectors[c])) : vectors[c];
    const largest = direction.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    const length = Math.sign(largest) * norm(direction);
    const vector = direction.map((x) => x / length);
    return {
      variance: values[c] / (count - 1),
      vector,
      scores: Float64Array.from(rows, (row) => dot(row, vector)),
    };
  });
  return {
    mean: Float64Array.from(standards, ({ centre }) => centre),
    totalVariance: total / (count - 1),
    axes,
  };
}
