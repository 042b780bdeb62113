// What the coefficients of a series say about one of its outputs.
import { gaussRule } from '../quadrature/gauss.js';
import { inner, product, range } from '../vector.js';
import { applyTensor, LineMap } from './line-map.js';
import { keyOf } from './multi-index.js';
import { Polynomials } from './orthogonal.js';
import type { Series } from './series.js';

export interface VarianceShares {
  readonly main: number[];
  readonly total: number[];
  /** Each set of two or more variables that acts together, largest share first. */
  readonly interactions: { variables: number[]; share: number }[];
}

/** Sobol indices, all NaN if the output is constant. */
export function varianceShares(series: Series, output: number): VarianceShares {
  const variance = series.standardDeviation(output) ** 2;
  const main = series.bases.map(() => (variance > 0 ? 0 : NaN));
  const total = [...main];
  const sets = new Map<string, { variables: number[]; share: number }>();
  series.terms.forEach((term, t) => {
    const share = series.coefficients[output][t] ** 2 / variance;
    if (t === 0 || !(share > 0 && variance > 0)) return;
    const variables = range(term.length).filter((k) => term[k] > 0);
    for (const k of variables) total[k] += share;
    if (variables.length === 1) main[variables[0]] += share;
    else sets.set(variables.join(), { variables, share: share + (sets.get(variables.join())?.share ?? 0) });
  });
  return { main, total, interactions: [...sets.values()].sort((a, b) => b.share - a.share) };
}

/** The share of the variance in terms that are the finest the series has along one of their variables. */
export function finestShare(series: Series, output: number): number {
  const variance = series.standardDeviation(output) ** 2;
  let squares = 0;
  series.terms.forEach((term, t) => {
    const square = series.coefficients[output][t] ** 2;
    if (square <= 1e-32 * variance) return;
    const last = (f: number, k: number): boolean =>
      f > 0 && series.find(term.with(k, series.bases[k].finer(f))) === undefined;
    if (term.some(last)) squares += square;
  });
  return variance > 0 ? squares / variance : 0;
}

/** For each variable and each of its basis functions, the share of the variance in the terms that have it. */
export function spectra(series: Series, output: number): Map<number, number>[] {
  const variance = series.standardDeviation(output) ** 2 || Infinity;
  const found = series.bases.map(() => new Map<number, number>());
  series.terms.forEach((term, t) => {
    const share = series.coefficients[output][t] ** 2 / variance;
    term.forEach((f, k) => f > 0 && found[k].set(f, (found[k].get(f) ?? 0) + share));
  });
  return found;
}

/** The most numbers that the exact higher moments may hold or visit. */
const MOST_WORK = 2e6;

interface Term {
  readonly degrees: readonly number[];
  readonly coefficient: number;
}

/** The third and fourth moments by a tensor Gauss rule that is exact for the fourth power. */
function byQuadrature(
  bases: readonly Polynomials[],
  highest: readonly number[],
  terms: readonly Term[],
): [number, number] {
  const dense = new Float64Array(product(highest.map((degree) => degree + 1)));
  for (const { degrees, coefficient } of terms) {
    dense[degrees.reduce((position, degree, k) => position * (highest[k] + 1) + degree, 0)] = coefficient;
  }
  const rules = bases.map((basis, k) => gaussRule(basis, 2 * highest[k] + 1));
  // The maps run backwards here: from degrees to nodes.
  const toNodes = rules.map(({ nodes }, k) => {
    const map = new LineMap();
    nodes.forEach((x, g) => bases[k].values(x, highest[k] + 1).forEach((value, n) => map.add(g, n, value)));
    return map;
  });
  const sums = rules.map(({ weights }) =>
    weights.reduce((map, weight, g) => map.add(0, g, weight), new LineMap()),
  );
  const values = applyTensor(toNodes, dense, 1);
  const moment = (power: number): number =>
    applyTensor(
      sums,
      values.map((value) => value ** power),
      1,
    )[0];
  return [moment(3), moment(4)];
}

/** The product of two polynomials of one variable, as coefficients by degree. */
function linearise(basis: Polynomials, m: number, n: number): [degree: number, weight: number][] {
  if (m === 0 || n === 0) return [[m + n, 1]];
  const { nodes, weights } = gaussRule(basis, m + n + 1);
  const values = nodes.map((x) => basis.values(x, m + n + 1));
  return range(m + n + 1)
    .filter((degree) => degree >= Math.abs(m - n) && !(basis.symmetric && (m + n + degree) % 2))
    .map((degree) => [
      degree,
      values.reduce((total, p, g) => total + weights[g] * p[m] * p[n] * p[degree], 0),
    ]);
}

/** The same moments from the series of the square, which suits few terms in many variables. */
function bySquaring(bases: readonly Polynomials[], terms: readonly Term[]): [number, number] | undefined {
  const square = new Map<string, number>();
  const tables = bases.map(() => new Map<string, [number, number][]>());
  const degrees = bases.map(() => 0);
  let work = 0;
  const expand = (a: Term, b: Term, from: number, weight: number): void => {
    let k = from;
    for (; k < bases.length && a.degrees[k] * b.degrees[k] === 0; k++)
      degrees[k] = a.degrees[k] + b.degrees[k];
    if ((work += 4) > MOST_WORK) return;
    if (k === bases.length)
      return void square.set(keyOf(degrees), weight + (square.get(keyOf(degrees)) ?? 0));
    const pair = `${a.degrees[k]} ${b.degrees[k]}`;
    const parts = tables[k].get(pair) ?? linearise(bases[k], a.degrees[k], b.degrees[k]);
    tables[k].set(pair, parts);
    for (const [degree, part] of parts) {
      degrees[k] = degree;
      expand(a, b, k + 1, weight * part);
    }
  };
  terms.forEach((a, i) => {
    for (let j = 0; j <= i; j++)
      expand(a, terms[j], 0, (i === j ? 1 : 2) * a.coefficient * terms[j].coefficient);
  });
  if (work > MOST_WORK) return undefined;
  const all = Float64Array.from(square.values());
  const third = terms.reduce(
    (total, term) => total + term.coefficient * (square.get(keyOf(term.degrees)) ?? 0),
    0,
  );
  return [third, inner(all, all)];
}

/** The skewness and excess kurtosis of a polynomial series, unless they would take long to find exactly. */
export function exactShape(
  series: Series,
  output: number,
): { skewness: number; kurtosis: number } | undefined {
  const deviation = series.standardDeviation(output);
  if (deviation === 0) return { skewness: NaN, kurtosis: NaN };
  const bases = series.bases.filter((basis) => basis instanceof Polynomials);
  if (bases.length < series.bases.length) return undefined;
  // Round-off in a term of high degree would swamp the fourth moment.
  const noise = 1e-12 + (64 * Number.EPSILON * Math.abs(series.mean(output))) / deviation;
  const terms = series.terms
    .map((degrees, t) => ({ degrees, coefficient: series.coefficients[output][t] / deviation }))
    .filter(({ coefficient }, t) => t > 0 && Math.abs(coefficient) > noise);
  const highest = bases.map((_, k) => terms.reduce((most, { degrees }) => Math.max(most, degrees[k]), 0));
  const sizes = highest.map((degree) => 2 * degree + 1);
  if (sizes.some((size, k) => size > bases[k].count)) return undefined;
  const moments =
    product(sizes) <= MOST_WORK
      ? byQuadrature(bases, highest, terms)
      : terms.length ** 2 * Math.max(8, bases.length / 4) <= MOST_WORK
        ? bySquaring(bases, terms)
        : undefined;
  return moments && { skewness: moments[0], kurtosis: moments[1] - 3 };
}
