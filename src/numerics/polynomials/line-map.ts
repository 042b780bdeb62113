// Linear maps from values at the nodes of one variable to the coefficients of its basis functions.
// Projection and every kind of interpolation are maps of this kind, and a grid applies one for each variable.
import { gaussRule, type Rule } from '../quadrature/gauss.js';
import { range } from '../vector.js';
import type { Polynomials } from './orthogonal.js';

/** A sparse matrix: entry e takes `weights[e]` times input `columns[e]` into output `rows[e]`. */
export interface Entries {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  readonly weights: readonly number[];
}

function positionIn(list: number[], positions: Map<number, number>, item: number): number {
  const known = positions.get(item);
  if (known !== undefined) return known;
  positions.set(item, list.length);
  return list.push(item) - 1;
}

export class LineMap implements Entries {
  /** The node of each column, and the basis function of each row. */
  readonly nodes: number[] = [];
  readonly functions: number[] = [];
  readonly rows: number[] = [];
  readonly columns: number[] = [];
  readonly weights: number[] = [];
  private readonly columnOf = new Map<number, number>();
  private readonly rowOf = new Map<number, number>();
  private readonly entryOf = new Map<number, number>();

  /** Adds `weight` times the value at `node` to the coefficient of a function. */
  add(basisFunction: number, node: number, weight: number): this {
    const row = positionIn(this.functions, this.rowOf, basisFunction);
    const column = positionIn(this.nodes, this.columnOf, node);
    const entry = this.entryOf.get(row * 2 ** 26 + column);
    if (entry !== undefined) {
      this.weights[entry] += weight;
    } else {
      this.entryOf.set(row * 2 ** 26 + column, this.weights.length);
      this.rows.push(row);
      this.columns.push(column);
      this.weights.push(weight);
    }
    return this;
  }

  /** Adds `factor` times another map. */
  addMap({ functions, nodes, rows, columns, weights }: LineMap, factor = 1): this {
    weights.forEach((weight, e) => this.add(functions[rows[e]], nodes[columns[e]], factor * weight));
    return this;
  }
}

/** An approximation along one variable: from values, plus a correction where slopes are known too. */
export interface LineRule {
  readonly values: LineMap;
  readonly correction?: { readonly values: LineMap; readonly slopes: LineMap };
}

/** What `fine` adds to `coarse`. */
export function difference(fine: LineRule, coarse: LineRule): LineRule {
  const less = (a: LineMap, b = new LineMap()): LineMap => new LineMap().addMap(a).addMap(b, -1);
  return {
    values: less(fine.values, coarse.values),
    correction: fine.correction && {
      values: less(fine.correction.values, coarse.correction?.values),
      slopes: less(fine.correction.slopes, coarse.correction?.slopes),
    },
  };
}

/** Spectral projection, onto the degrees whose products the rule integrates, so that none is aliased. */
export function projection(polynomials: Polynomials, { nodes, weights, precision }: Rule): LineMap {
  const map = new LineMap();
  nodes.forEach((x, j) => {
    polynomials
      .values(x, Math.floor(precision / 2) + 1)
      .forEach((value, n) => map.add(n, x, weights[j] * value));
  });
  return map;
}

/** The map whose columns are the given polynomials, one for each node, all of degree below `count`. */
export function cardinalMap(
  polynomials: Polynomials,
  count: number,
  nodes: readonly number[],
  cardinals: (x: number) => readonly number[],
): LineMap {
  const rule = gaussRule(polynomials, count);
  const basis = rule.nodes.map((x) => polynomials.values(x, count));
  const shapes = rule.nodes.map(cardinals);
  const map = new LineMap();
  nodes.forEach((node, j) => {
    for (const n of range(count)) {
      map.add(
        n,
        node,
        rule.weights.reduce((total, weight, g) => total + weight * basis[g][n] * shapes[g][j], 0),
      );
    }
  });
  return map;
}

/** Applies a matrix with `outputs` rows along one axis of an array of shape [any, inputs, stride]. */
function applyAlong(
  { rows, columns, weights }: Entries,
  data: Float64Array,
  [inputs, outputs, stride]: readonly [number, number, number],
): Float64Array {
  const blocks = data.length / (inputs * stride);
  const result = new Float64Array(blocks * outputs * stride);
  for (let block = 0; block < blocks; block++) {
    for (let e = 0; e < weights.length; e++) {
      const from = (block * inputs + columns[e]) * stride;
      const to = (block * outputs + rows[e]) * stride;
      for (let i = 0; i < stride; i++) result[to + i] += weights[e] * data[from + i];
    }
  }
  return result;
}

/** Applies one map along each axis. The data hold `width` numbers at each point of the tensor grid. */
export function applyTensor(maps: readonly LineMap[], data: Float64Array, width: number): Float64Array {
  let stride = width;
  return maps.reduceRight((partial, map) => {
    const result = applyAlong(map, partial, [map.nodes.length, map.functions.length, stride]);
    stride *= map.functions.length;
    return result;
  }, data);
}
