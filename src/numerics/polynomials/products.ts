import type { Basis } from './basis.js';
import type { MultiIndex } from './multi-index.js';

/**
 * Evaluates products of basis functions, one factor for each variable. Products that begin alike share
 * a path in a tree, so each costs one multiplication, and a gradient is one sweep back through the tree.
 */
export class Products {
  /** The node of the tree that holds each product. */
  readonly nodeOf: Int32Array;
  /** The value at each node, after `moveTo`. */
  readonly values: Float64Array;
  private readonly parents: number[] = [0];
  /** For each node, the place of its last factor in `factors`, and that factor's variable. */
  private readonly places: number[] = [0];
  private readonly variables: number[] = [0];
  private readonly factors: Float64Array;
  private readonly slopes: Float64Array;
  private readonly tables: {
    functions: number[];
    start: number;
    values: Float64Array;
    slopes: Float64Array;
  }[];

  constructor(
    private readonly bases: readonly Basis[],
    terms: readonly MultiIndex[],
  ) {
    const used = bases.map((_, k) => [...new Set(terms.map((term) => term[k]))].sort((a, b) => a - b));
    const width = used.reduce((total, { length }) => total + length, 0);
    this.factors = new Float64Array(width);
    this.slopes = new Float64Array(width);
    let end = 0;
    this.tables = used.map((functions) => {
      const start = end;
      end += functions.length;
      return {
        functions,
        start,
        values: this.factors.subarray(start, end),
        slopes: this.slopes.subarray(start, end),
      };
    });
    const placeOf = this.tables.map(
      ({ functions, start }) => new Map(functions.map((f, i) => [f, start + i])),
    );
    const children = new Map<number, number>();
    const child = (parent: number, f: number, k: number): number => {
      const place = placeOf[k].get(f) ?? 0;
      const known = children.get(parent * width + place);
      if (known !== undefined) return known;
      children.set(parent * width + place, this.parents.length);
      this.places.push(place);
      this.variables.push(k);
      return this.parents.push(parent) - 1;
    };
    this.nodeOf = Int32Array.from(terms, (term) =>
      term.reduce((node, f, k) => (f === 0 ? node : child(node, f, k)), 0),
    );
    this.values = new Float64Array(this.parents.length).fill(1);
  }

  /** Evaluates every product at the point that begins at `points[start]`. */
  moveTo(points: ArrayLike<number>, start: number, withSlopes = false): void {
    const { tables, values, parents, places, factors } = this;
    for (let k = 0; k < tables.length; k++) {
      const table = tables[k];
      this.bases[k].tabulate(
        points[start + k],
        table.functions,
        table.values,
        withSlopes ? table.slopes : undefined,
      );
    }
    for (let node = 1; node < values.length; node++)
      values[node] = values[parents[node]] * factors[places[node]];
  }

  /** The derivative at each node by one variable, after `moveTo` with slopes. */
  derivatives(variable: number): Float64Array {
    const { values, parents, places, factors, slopes, variables } = this;
    const result = new Float64Array(values.length);
    for (let node = 1; node < values.length; node++) {
      result[node] =
        variables[node] === variable
          ? values[parents[node]] * slopes[places[node]]
          : result[parents[node]] * factors[places[node]];
    }
    return result;
  }

  /** The gradient of the sum of the nodes times their `weights`, after `moveTo` with slopes. */
  gradient(weights: Float64Array): Float64Array {
    const { values, parents, places, factors, slopes, variables } = this;
    const gradient = new Float64Array(this.bases.length);
    const adjoint = weights.slice();
    for (let node = values.length - 1; node > 0; node--) {
      gradient[variables[node]] += adjoint[node] * values[parents[node]] * slopes[places[node]];
      adjoint[parents[node]] += adjoint[node] * factors[places[node]];
    }
    return gradient;
  }
}

/** The value of each product (a column) at each point (a row). */
export function designColumns(
  bases: readonly Basis[],
  terms: readonly MultiIndex[],
  points: Float64Array,
): Float64Array[] {
  const products = new Products(bases, terms);
  const count = points.length / bases.length;
  const columns = terms.map(() => new Float64Array(count));
  for (let row = 0; row < count; row++) {
    products.moveTo(points, row * bases.length);
    for (let t = 0; t < terms.length; t++) columns[t][row] = products.values[products.nodeOf[t]];
  }
  return columns;
}
