// An expansion in products of orthonormal functions. Chaos and collocation both end as one of these, so
// their statistics are sums of squared coefficients.
import { inner, range } from '../vector.js';
import type { Basis } from './basis.js';
import { keyOf, type MultiIndex } from './multi-index.js';
import { Products } from './products.js';

export class Series {
  /** The constant comes first. */
  readonly terms: MultiIndex[] = [];
  /** For each output, one for each term. */
  readonly coefficients: number[][];
  private readonly positions = new Map<string, number>();

  constructor(
    readonly bases: readonly Basis[],
    outputs: number,
  ) {
    this.coefficients = range(outputs).map(() => []);
    this.place(bases.map(() => 0));
  }

  /** The position of a term, or undefined if the series lacks it. */
  find(term: MultiIndex): number | undefined {
    return this.positions.get(keyOf(term));
  }

  /** The position of a term, which joins with coefficients of zero if it is new. */
  place(term: MultiIndex): number {
    const key = keyOf(term);
    const known = this.positions.get(key);
    if (known !== undefined) return known;
    this.positions.set(key, this.terms.length);
    for (const row of this.coefficients) row.push(0);
    return this.terms.push([...term]) - 1;
  }

  /** Gives one output the coefficients of some terms. */
  set(output: number, terms: readonly MultiIndex[], coefficients: ArrayLike<number>): void {
    terms.forEach((term, i) => {
      const position = this.place(term);
      this.coefficients[output][position] = coefficients[i];
    });
  }

  mean(output: number): number {
    return this.coefficients[output][0];
  }

  covariance(first: number, second: number): number {
    const [x, y] = [this.coefficients[first], this.coefficients[second]];
    let total = 0;
    for (let t = 1; t < x.length; t++) total += x[t] * y[t];
    return total;
  }

  /** Zero where the output varies by no more than the round-off in its mean. */
  standardDeviation(output: number): number {
    const deviation = Math.sqrt(this.covariance(output, output));
    return deviation <= 16 * Number.EPSILON * Math.abs(this.mean(output)) ? 0 : deviation;
  }

  /** The series in the variables for which `values` is undefined, the others being held at those values. */
  holding(values: readonly (number | undefined)[]): Series {
    const free = range(values.length).filter((k) => values[k] === undefined);
    if (free.length === values.length) return this;
    const held = range(values.length).filter((k) => values[k] !== undefined);
    const factors = new Products(
      held.map((k) => this.bases[k]),
      this.terms.map((term) => held.map((k) => term[k])),
    );
    factors.moveTo(
      held.map((k) => values[k] ?? 0),
      0,
    );
    const result = new Series(
      free.map((k) => this.bases[k]),
      this.coefficients.length,
    );
    this.terms.forEach((term, t) => {
      const position = result.place(free.map((k) => term[k]));
      const factor = factors.values[factors.nodeOf[t]];
      this.coefficients.forEach((row, output) => (result.coefficients[output][position] += factor * row[t]));
    });
    return result;
  }

  /** The positions of the terms that some output has use for. */
  used(): number[] {
    return range(this.terms.length).filter((t) => this.coefficients.some((row) => row[t] !== 0));
  }
}

/** A series as a function. Points are flat, and results are laid out as a model's outputs are. */
export interface Evaluator {
  values(points: Float64Array): Float64Array;
  gradients(points: Float64Array): Float64Array;
}

export function evaluator(series: Series): Evaluator {
  const used = series.used();
  const products = new Products(
    series.bases,
    used.map((t) => series.terms[t]),
  );
  const weights = series.coefficients.map((row) => {
    const byNode = new Float64Array(products.values.length);
    used.forEach((t, i) => (byNode[products.nodeOf[i]] = row[t]));
    return byNode;
  });
  const [width, outputs] = [series.bases.length, weights.length];
  return {
    values(points) {
      const values = new Float64Array((points.length / width) * outputs);
      for (let row = 0; row * width < points.length; row++) {
        products.moveTo(points, row * width);
        for (let k = 0; k < outputs; k++) values[row * outputs + k] = inner(weights[k], products.values);
      }
      return values;
    },
    gradients(points) {
      const gradients = new Float64Array(points.length * outputs);
      for (let row = 0; row * width < points.length; row++) {
        products.moveTo(points, row * width, true);
        for (let k = 0; k < outputs; k++)
          gradients.set(products.gradient(weights[k]), (row * outputs + k) * width);
      }
      return gradients;
    },
  };
}
