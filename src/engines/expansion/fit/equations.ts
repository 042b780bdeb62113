// The equations that scattered runs impose on the coefficients of one response.
import { keyOf, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import type { Polynomials } from '../../../numerics/polynomials/orthogonal.js';
import { Products } from '../../../numerics/polynomials/products.js';
import { range } from '../../../numerics/vector.js';

/** The value at a point or, given a variable, the derivative by it. */
export interface Row {
  readonly point: number;
  readonly variable?: number;
}

export class Equations {
  /** The rows for values, which come first. */
  readonly valueCount: number;
  private readonly known = new Map<string, Float64Array>();

  private constructor(
    readonly bases: readonly Polynomials[],
    readonly rows: readonly Row[],
    private readonly compute: (terms: readonly MultiIndex[]) => Float64Array[],
  ) {
    this.valueCount = rows.filter(({ variable }) => variable === undefined).length;
  }

  static at(bases: readonly Polynomials[], points: Float64Array, rows: readonly Row[]): Equations {
    return new Equations(bases, rows, (terms) => {
      const products = new Products(bases, terms);
      const columns = terms.map(() => new Float64Array(rows.length));
      rows.forEach(({ point, variable }, i) => {
        products.moveTo(points, point * bases.length, variable !== undefined);
        const values = variable === undefined ? products.values : products.derivatives(variable);
        for (let t = 0; t < terms.length; t++) columns[t][i] = values[products.nodeOf[t]];
      });
      return columns;
    });
  }

  /** What each term contributes to each row. */
  columns(terms: readonly MultiIndex[]): Float64Array[] {
    const keys = terms.map(keyOf);
    const missing = range(terms.length).filter((t) => !this.known.has(keys[t]));
    if (missing.length > 0) {
      this.compute(missing.map((t) => terms[t])).forEach((column, i) =>
        this.known.set(keys[missing[i]], column),
      );
    }
    return keys.flatMap((key) => this.known.get(key) ?? []);
  }

  /** The equations of the given rows, which ascend. */
  subset(kept: readonly number[]): Equations {
    return new Equations(
      this.bases,
      kept.map((i) => this.rows[i]),
      (terms) => this.columns(terms).map((column) => pick(column, kept)),
    );
  }
}

export function pick(values: Float64Array, rows: readonly number[]): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

/** The terms that a solver kept, the constant first. */
export interface Fit {
  readonly terms: readonly MultiIndex[];
  readonly coefficients: Float64Array;
  /** The mean square leave-one-out error by formula. It is `exact` if the data did not choose the terms. */
  readonly leaveOneOut: number;
  readonly exact?: boolean;
  /** How many terms the points could not tell from others. */
  readonly dependent?: number;
  /** Roughly how many multiplications the fit took. */
  readonly work: number;
}

/** Fits one response, whose values have had their mean taken off. It yields between steps, to be interruptible. */
export type Solver = (equations: Equations, values: Float64Array, response: number) => Generator<void, Fit>;
