// An orthonormal basis of piecewise polynomials on [-1, 1], after Alpert. A spline with local support has
// few coefficients in it, so splines get their exact moments and Sobol indices from the code for chaos.
import { gaussRule } from '../quadrature/gauss.js';
import { Qr } from '../regression/qr.js';
import { dot, range, stack } from '../vector.js';
import type { Basis } from './basis.js';
import { LEGENDRE } from './orthogonal.js';

/** An interval of a binary tree, with its ends counted in cells. Node 1 is the whole, and n has children 2n and 2n + 1. */
export interface Span {
  readonly node: number;
  readonly from: number;
  readonly to: number;
}

/**
 * Functions 0 to `order` - 1 are Legendre polynomials. The next `order` belong to node 1, and so on: a node's
 * functions are polynomials on each of its two parts, orthogonal to all polynomials on the whole of it.
 */
export class Multiwavelets implements Basis {
  private readonly shapes = new Map<number, Float64Array[]>();
  private readonly degrees: number[];

  /** `order` is 2 for linear pieces and 4 for cubic ones. The tree has the ends of `cells` equal cells among its cuts. */
  constructor(
    readonly order: number,
    readonly cells: number,
  ) {
    this.degrees = range(order);
  }

  /** Where a number of cells from the left end lies in [-1, 1]. */
  coordinate(position: number): number {
    return (2 * position - this.cells) / this.cells;
  }

  /** The two parts of a span. */
  parts({ node, from, to }: Span): [Span, Span] {
    const cut = from + (to - from > 1 ? Math.floor((to - from) / 2) : (to - from) / 2);
    return [
      { node: 2 * node, from, to: cut },
      { node: 2 * node + 1, from: cut, to },
    ];
  }

  /** The span of a node of the tree. */
  span(node: number): Span {
    return node === 1
      ? { node, from: 0, to: this.cells }
      : this.parts(this.span(Math.floor(node / 2)))[node % 2];
  }

  /** The functions of a node, by their coordinates in the orthonormal polynomials of its left and right parts. */
  private shape(leftShare: number): Float64Array[] {
    const known = this.shapes.get(leftShare);
    if (known) return known;
    const { order } = this;
    const { nodes, weights } = gaussRule(LEGENDRE, order);
    const onPart = (degree: number, start: number, share: number): number[] => {
      const whole = nodes.map((t) => LEGENDRE.values(start + share * (t + 1), order)[degree]);
      const weighted = whole.map((value, g) => value * weights[g] * Math.sqrt(share));
      return this.degrees.map((n) =>
        dot(
          weighted,
          nodes.map((t) => LEGENDRE.values(t, order)[n]),
        ),
      );
    };
    const qr = new Qr(2 * order);
    for (const n of this.degrees)
      qr.add(stack([onPart(n, -1, leftShare), onPart(n, 2 * leftShare - 1, 1 - leftShare)]));
    for (const n of this.degrees) qr.add(Float64Array.from(range(2 * order), (i) => (i === n ? 1 : 0)));
    this.shapes.set(leftShare, qr.q.slice(order));
    return qr.q.slice(order);
  }

  /** Visits the functions that are not zero at `x`, up to those of `lastNode`, with their values and slopes. */
  visit(x: number, lastNode: number, found: (index: number, value: number, slope: number) => void): void {
    const { order, degrees, cells } = this;
    const [values, slopes] = [new Float64Array(order), new Float64Array(order)];
    LEGENDRE.tabulate(x, degrees, values, slopes);
    for (const n of degrees) found(n, values[n], slopes[n]);
    const position = ((x + 1) * cells) / 2;
    for (let span = this.span(1); span.node <= lastNode;) {
      const parts = this.parts(span);
      const side = position < parts[0].to ? 0 : 1;
      const { from, to } = parts[side];
      const scale = Math.sqrt(cells / (to - from));
      LEGENDRE.tabulate((2 * (position - from)) / (to - from) - 1, degrees, values, slopes);
      const shape = this.shape((parts[0].to - span.from) / (span.to - span.from));
      for (const n of degrees) {
        const own = shape[n].subarray(side * order, (side + 1) * order);
        found(order * span.node + n, scale * dot(own, values), scale ** 3 * dot(own, slopes));
      }
      span = parts[side];
    }
  }

  tabulate(x: number, functions: readonly number[], values: Float64Array, slopes?: Float64Array): void {
    values.fill(0);
    slopes?.fill(0);
    let k = 0;
    this.visit(x, Math.floor(functions[functions.length - 1] / this.order), (index, value, slope) => {
      while (functions[k] < index) k++;
      if (functions[k] !== index) return;
      values[k] = value;
      if (slopes) slopes[k] = slope;
    });
  }

  finer(index: number): number {
    return index === 0 ? 1 : this.order * Math.max(1, 2 * Math.floor(index / this.order));
  }
}
