// Rules with few points that are exact up to a total degree, for independent variables of any distribution.
import { countTotalOrder, forEachIndex, totalOrder } from '../polynomials/multi-index.js';
import type { Polynomials } from '../polynomials/orthogonal.js';
import { product, range, stack } from '../vector.js';
import { gaussRule } from './gauss.js';
import { combination } from './smolyak.js';

export interface Cubature {
  readonly points: Float64Array;
  readonly weights: readonly number[];
}

/**
 * Stroud's equally weighted rules, in Xiu's form for any mean and variance: n + 1 points for degree 2,
 * and 2 n points for degree 3 if every variable is symmetric. No point is over 1.42 deviations out.
 */
export function stroudRule(bases: readonly Polynomials[], degree: 2 | 3): Cubature {
  const n = bases.length;
  const count = degree === 2 ? n + 1 : 2 * n;
  const standard = (k: number, i: number): number => {
    if (i === n - 1 && n % 2 === 1) return (-1) ** k;
    const pair = Math.floor(i / 2) + 1;
    const angle = (2 * Math.PI * k * (degree === 2 ? pair : 2 * pair - 1)) / count;
    return Math.SQRT2 * (i % 2 === 0 ? Math.cos(angle) : Math.sin(angle));
  };
  return {
    points: stack(range(count).map((k) => bases.map(({ a, b }, i) => a[0] + b[1] * standard(k, i)))),
    weights: range(count).map(() => 1 / count),
  };
}

/** The least odd Gauss rule that serves a level; odd rules of a symmetric variable share their centre. */
function sizeAt(level: number): number {
  return level + 1 + (level % 2);
}

/** A bound on the points of `smolyakRule`, close for symmetric variables. */
export function smolyakRuleSize(dimension: number, degree: number): number {
  const level = Math.floor(degree / 2);
  return countTotalOrder(
    range(2 * dimension).map(() => level),
    level,
  );
}

/** Smolyak's rule for any degree. For degree 5 and symmetric variables it has 2 n^2 + 1 points. */
export function smolyakRule(bases: readonly Polynomials[], degree: number): Cubature {
  const level = Math.floor(degree / 2);
  const found = new Map<string, { point: number[]; weight: number }>();
  for (const { index, factor } of combination(
    totalOrder(
      bases.map(() => level),
      level,
    ),
  )) {
    const rules = bases.map((basis, k) => gaussRule(basis, sizeAt(index[k])));
    forEachIndex(index.map(sizeAt), (position) => {
      const point = rules.map(({ nodes }, k) => nodes[position[k]]);
      const weight = rules.reduce((all, { weights }, k) => all * weights[position[k]], factor);
      found.set(point.join(), { point, weight: weight + (found.get(point.join())?.weight ?? 0) });
    });
  }
  const kept = [...found.values()].filter(({ weight }) => weight !== 0);
  return { points: stack(kept.map(({ point }) => point)), weights: kept.map(({ weight }) => weight) };
}

/** The product of Gauss rules of one size, for variables of one distribution. */
export function tensorRule(basis: Polynomials, dimension: number, size: number): Cubature {
  const rule = gaussRule(basis, size);
  const [points, weights]: [number[][], number[]] = [[], []];
  forEachIndex(
    range(dimension).map(() => size),
    (places) => {
      points.push(places.map((place) => rule.nodes[place]));
      weights.push(product(places.map((place) => rule.weights[place])));
    },
  );
  return { points: stack(points), weights };
}
