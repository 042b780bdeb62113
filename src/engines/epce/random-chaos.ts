// The extended expansion, regrouped as an expansion in xi whose coefficients depend on rho (equations 9 to 16).
import { sobolPoints } from '../../numerics/designs/sobol.js';
import { keyOf, type MultiIndex } from '../../numerics/polynomials/multi-index.js';
import { HERMITE } from '../../numerics/polynomials/orthogonal.js';
import { designColumns } from '../../numerics/polynomials/products.js';
import type { Random } from '../../numerics/random.js';
import { normalQuantile } from '../../numerics/standard-normal.js';
import { eachRow, mean, range, stack, sum } from '../../numerics/vector.js';
import type { FittedResponse } from './fitted.js';

/** The mean and variance of each coefficient. */
export interface CoefficientMoments {
  readonly means: readonly number[];
  readonly variances: readonly number[];
}

export interface RandomChaos {
  /** The Hermite degrees in xi, lowest first: the mean term, the other random terms, and those of the highest order. */
  readonly terms: readonly MultiIndex[];
  readonly randomCount: number;
  /** Exact, and over all the terms. */
  readonly moments: CoefficientMoments;
  /** Draws of the random coefficients. */
  readonly draws: readonly Float64Array[];
}

const DRAWS = 1024;

/** Standard normal points that are spread far more evenly than random ones. */
export function normalPoints(count: number, dimension: number, random: Random): Float64Array {
  return sobolPoints(count, dimension, random).map(normalQuantile);
}

/** `extended` has its lowest order first, in `variables` germs xi and then the germs rho. */
export function regroup(
  { terms: extended, coefficients }: FittedResponse,
  { variables, error, order }: { variables: number; error: number; order: number },
  random: Random,
): RandomChaos {
  const germs = extended[0].length - variables;
  const groups = new Map<string, { term: MultiIndex; parts: number[] }>();
  extended.forEach((index, t) => {
    const term = index.slice(0, variables);
    const group = groups.get(keyOf(term)) ?? { term, parts: [] };
    group.parts.push(t);
    groups.set(keyOf(term), group);
  });
  const all = [...groups.values()].sort((a, b) => sum(a.term) - sum(b.term));
  const varying = all.filter(({ term }) => sum(term) < order);
  // A sparse basis may lack a coefficient's constant part.
  const means = all.map(({ term, parts: [t] }) => (sum(extended[t]) === sum(term) ? coefficients[t] : 0));

  const drawn = normalPoints(DRAWS, germs + 1, random);
  // Every n-th point of Sobol's sequence lies in one corner; in this order, thinning keeps the draws spread.
  const points = eachRow(drawn, germs + 1).sort((a, b) => a[0] - b[0]);
  const rho = stack(points.map((point) => point.subarray(0, germs)));
  const draws = range(DRAWS).map(() => new Float64Array(varying.length));
  varying.forEach(({ parts }, j) => {
    const columns = designColumns(
      range(germs).map(() => HERMITE),
      parts.map((t) => extended[t].slice(variables)),
      rho,
    );
    draws.forEach((draw, i) => {
      // Equation 14, with the standard deviation where the paper prints its square. The mean has no error term.
      const factor = j === 0 ? 1 : 1 + error * points[i][germs];
      draw[j] = factor * sum(parts.map((t, k) => coefficients[t] * columns[k][i]));
    });
  });

  const variances = all.map(({ parts }, j) => {
    const random = sum(
      parts.map((t) => (extended[t].slice(variables).some(Boolean) ? coefficients[t] ** 2 : 0)),
    );
    return random + (j > 0 && j < varying.length ? error ** 2 * (random + means[j] ** 2) : 0);
  });
  return {
    terms: all.map(({ term }) => term),
    randomCount: varying.length,
    moments: { means, variances },
    draws,
  };
}

/** The moments of all the coefficients, when the random ones have other draws. */
export function momentsOfDraws(
  { moments, randomCount }: RandomChaos,
  draws: readonly Float64Array[],
): CoefficientMoments {
  const columns = range(randomCount).map((j) => draws.map((draw) => draw[j]));
  const means = moments.means.map((fixed, j) => (j < randomCount ? mean(columns[j]) : fixed));
  return {
    means,
    variances: means.map((centre, j) =>
      j < randomCount ? mean(columns[j].map((c) => (c - centre) ** 2)) : 0,
    ),
  };
}

/** The standard deviation of the response over xi, at one draw of the random coefficients. */
export function deviationAt({ moments: { means } }: RandomChaos, draw: ArrayLike<number>): number {
  let squares = 0;
  for (let j = 1; j < means.length; j++) squares += (j < draw.length ? draw[j] : means[j]) ** 2;
  return Math.sqrt(squares);
}
