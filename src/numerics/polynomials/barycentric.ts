// Lagrange and Hermite interpolation in barycentric form.
import { sum } from '../vector.js';
import { cardinalMap, type LineMap, type LineRule } from './line-map.js';
import type { Polynomials } from './orthogonal.js';

/**
 * The Lagrange polynomials of the nodes, as l(x) w[j] / (x - nodes[j]) with l the product of all the
 * differences. This first barycentric form stays accurate outside the nodes, where the second does not.
 */
function lagrangeCardinals(nodes: readonly number[]): (x: number) => number[] {
  // Differences in units of a quarter of the range keep their products near 1.
  const unit = (Math.max(...nodes) - Math.min(...nodes)) / 4 || 1;
  const differences = (x: number): number =>
    nodes.reduce((all, y) => (x === y ? all : (all * (x - y)) / unit), 1);
  const weights = nodes.map((x) => 1 / differences(x));
  return (x) => {
    if (nodes.includes(x)) return nodes.map((node) => (node === x ? 1 : 0));
    const whole = differences(x);
    return nodes.map((node, j) => (whole * weights[j] * unit) / (x - node));
  };
}

export function lagrange(polynomials: Polynomials, nodes: readonly number[]): LineMap {
  return cardinalMap(polynomials, nodes.length, nodes, lagrangeCardinals(nodes));
}

/** Matches values and slopes, with cardinal functions (1 - 2 L'(node) (x - node)) L^2 and (x - node) L^2. */
export function hermite(polynomials: Polynomials, nodes: readonly number[]): LineRule {
  const cardinals = lagrangeCardinals(nodes);
  const ownSlopes = nodes.map((x) => sum(nodes.map((y) => (x === y ? 0 : 1 / (x - y)))));
  const timesSquare = (factor: (offset: number, j: number) => number): LineMap =>
    cardinalMap(polynomials, 2 * nodes.length, nodes, (x) =>
      cardinals(x).map((value, j) => factor(x - nodes[j], j) * value * value),
    );
  const values = lagrange(polynomials, nodes);
  return {
    values,
    correction: {
      values: timesSquare((offset, j) => 1 - 2 * ownSlopes[j] * offset).addMap(values, -1),
      slopes: timesSquare((offset) => offset),
    },
  };
}

/** The largest root-mean-square error that errors of size 1 at the nodes can cause, or a close bound on it. */
export function amplification({ functions, rows, weights }: LineMap): number {
  const sums = functions.map(() => 0);
  weights.forEach((weight, e) => (sums[rows[e]] += Math.abs(weight)));
  return Math.hypot(...sums);
}
