// Orthogonal least interpolation (Narayan and Xiu): the polynomial of least degree through scattered points.
import { addScaled, inner } from '../vector.js';
import { Qr } from './qr.js';

/**
 * The coefficients of the interpolant, block by block. `blockOf(degree)` gives the columns of that total
 * degree. Of each block only the combinations that the points can tell from lower degrees are kept.
 */
export function leastInterpolant(
  blockOf: (degree: number) => readonly Float64Array[],
  values: Float64Array,
): Float64Array[] {
  const qr = new Qr(values.length);
  const blocks: { size: number; combinations: Float64Array[] }[] = [];
  while (qr.q.length < values.length) {
    const columns = blockOf(blocks.length);
    const rests = columns.map((column) => column.slice());
    for (const rest of rests) qr.project(rest);
    const size = Math.sqrt(columns.reduce((total, column) => total + inner(column, column), 0));
    const rowSpace = new Qr(columns.length);
    values.forEach((_, i) => {
      const row = Float64Array.from(rests, (rest) => rest[i]);
      rowSpace.project(row);
      if (Math.sqrt(inner(row, row)) > 1e-9 * size) rowSpace.add(row);
    });
    const combinations = rowSpace.q.filter((combination) => {
      const column = new Float64Array(values.length);
      columns.forEach((part, j) => addScaled(column, combination[j], part));
      return qr.add(column);
    });
    // Points that no further degree separates are repeats, and are fitted by least squares.
    if (combinations.length === 0) break;
    blocks.push({ size: columns.length, combinations });
  }
  const weights = qr.solveUpper(qr.project(values.slice()));
  let next = 0;
  return blocks.map(({ size, combinations }) => {
    const coefficients = new Float64Array(size);
    for (const combination of combinations) addScaled(coefficients, weights[next++], combination);
    return coefficients;
  });
}
