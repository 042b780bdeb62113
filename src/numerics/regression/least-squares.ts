import { range } from '../vector.js';
import { Qr } from './qr.js';

export interface LeastSquaresFit {
  /** One for each column; zero for a column that depends on earlier ones. */
  readonly coefficients: Float64Array;
  readonly residuals: Float64Array;
  /** The mean square error in predicting each row from the others. Infinite if some row cannot be spared. */
  readonly leaveOneOut: number;
  /** How many columns are independent. */
  readonly rank: number;
}

/** The leave-one-out error of a linear fit over its first `count` rows, which needs no refitting. */
export function leaveOneOut(
  residuals: Float64Array,
  leverages: Float64Array,
  count = residuals.length,
): number {
  let squares = 0;
  for (let i = 0; i < count; i++) {
    if (leverages[i] > 1 - 1e-9) return Infinity;
    squares += (residuals[i] / (1 - leverages[i])) ** 2;
  }
  return squares / count;
}

/** Factors the columns once, and returns a function that fits any values by them. */
export function leastSquares(
  columns: readonly Float64Array[],
): (values: ArrayLike<number>) => LeastSquaresFit {
  const qr = new Qr(columns[0].length);
  const kept = range(columns.length).filter((j) => qr.add(columns[j]));
  return (values) => {
    const residuals = Float64Array.from(values);
    const coefficients = new Float64Array(columns.length);
    qr.solveUpper(qr.project(residuals)).forEach((value, j) => (coefficients[kept[j]] = value));
    return { coefficients, residuals, leaveOneOut: leaveOneOut(residuals, qr.leverages), rank: kept.length };
  };
}

/** Of all the coefficients that reproduce the values, those with the least sum of squares. */
export function leastNorm(columns: readonly Float64Array[], values: Float64Array): Float64Array {
  const qr = new Qr(columns.length);
  const kept = values.filter((_, i) => qr.add(Float64Array.from(columns, (column) => column[i])));
  return qr.combine(qr.solveLower(kept));
}
