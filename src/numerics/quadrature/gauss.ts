import type { Polynomials } from '../polynomials/orthogonal.js';
import { dot, range } from '../vector.js';

/** A quadrature rule for a distribution, so that the weights add up to 1. */
export interface Rule {
  readonly nodes: readonly number[];
  readonly weights: readonly number[];
  /** Polynomials up to this degree are integrated exactly. */
  readonly precision: number;
}

/** How many roots of the polynomial of the given degree lie below `x`, by Sturm's sequence. */
function rootsBelow({ a, b }: Polynomials, degree: number, x: number): number {
  let count = 0;
  let pivot = 1;
  for (let n = 0; n < degree; n++) {
    pivot = a[n] - x - (b[n] * b[n]) / pivot || Number.MIN_VALUE;
    if (pivot < 0) count++;
  }
  return count;
}

/** Bisection keeps every digit of the small roots where an eigensolver would lose them to the large ones. */
function root(polynomials: Polynomials, degree: number, rank: number): number {
  const { a, b, symmetric } = polynomials;
  if (degree === 1 || (symmetric && 2 * rank + 1 === degree)) return a[0];
  let high = Math.max(...range(degree).map((n) => Math.abs(a[n]) + 2 * b[n])) * 2;
  let low = -high;
  for (let middle = 0; low < middle && middle < high; middle = (low + high) / 2) {
    if (rootsBelow(polynomials, degree, middle) > rank) high = middle;
    else low = middle;
  }
  return high;
}

const known = new WeakMap<Polynomials, Rule[]>();

/** The Gauss rule of the polynomials' distribution, with ascending nodes. */
export function gaussRule(polynomials: Polynomials, size: number): Rule {
  const rules = known.get(polynomials) ?? [];
  known.set(polynomials, rules);
  if (rules[size]) return rules[size];
  const nodes: number[] = [];
  for (let i = 0; i < size; i++) {
    nodes.push(polynomials.symmetric && 2 * i >= size ? -nodes[size - 1 - i] : root(polynomials, size, i));
  }
  // Christoffel's formula, which unlike the eigenvectors is accurate for tiny weights.
  const weights = nodes.map((x) => polynomials.values(x, size)).map((values) => 1 / dot(values, values));
  return (rules[size] = { nodes, weights, precision: 2 * size - 1 });
}
