import { keyOf, type MultiIndex } from '../../numerics/polynomials/multi-index.js';
import { HERMITE } from '../../numerics/polynomials/orthogonal.js';
import { Products } from '../../numerics/polynomials/products.js';
import type { LimitState } from '../../numerics/rare-event.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { extent, mean, norm, sum } from '../../numerics/vector.js';

/** One response's expansion in the extended germ. */
export interface FittedResponse {
  /** The constant first. */
  readonly terms: readonly MultiIndex[];
  readonly coefficients: Float64Array;
  /** The root mean square misfit over the standard deviation: at points off a grid, or else leaving one out. */
  readonly error: number;
  /** How many runs measured that. */
  readonly checks: number;
}

/** A coefficient below this share of the largest value is round-off. */
const ROUND_OFF = 1e-12;

/** From a fit to the values less their mean, whose `misfit` is in their units. */
export function fittedResponse(
  fit: Omit<FittedResponse, 'error'> & { misfit: number },
  values: Float64Array,
): FittedResponse {
  const negligible = ROUND_OFF * extent(values.map(Math.abs))[1];
  const coefficients = fit.coefficients.map((c, t) =>
    t === 0 ? c + mean(values) : Math.abs(c) > negligible ? c : 0,
  );
  const error = fit.misfit > negligible ? fit.misfit / norm(coefficients.subarray(1)) : 0;
  return { terms: fit.terms, coefficients, error, checks: fit.checks };
}

/** Whether the values differ by less than a fit to them resolves. */
export function isUnresolved(values: Float64Array): boolean {
  return isConstant(extent(values.filter(Number.isFinite)), ROUND_OFF);
}

/** The same expansions over all the terms that any of them has, lowest order first. */
export function onCommonTerms(fits: readonly FittedResponse[]): FittedResponse[] {
  const found = new Map(fits.flatMap(({ terms }) => terms.map((term) => [keyOf(term), term] as const)));
  const terms = [...found.values()].sort((a, b) => sum(a) - sum(b));
  return fits.map((fit) => {
    const own = new Map(fit.terms.map((term, t) => [keyOf(term), fit.coefficients[t]]));
    return { ...fit, terms, coefficients: Float64Array.from(terms, (term) => own.get(keyOf(term)) ?? 0) };
  });
}

/** The expansion as a function of batches of points. */
export function predictor({ terms, coefficients }: FittedResponse): LimitState {
  const dimension = terms[0].length;
  const products = new Products(
    terms[0].map(() => HERMITE),
    terms,
  );
  return async (points) =>
    new Float64Array(points.length / dimension).map((_, row) => {
      products.moveTo(points, row * dimension);
      let total = 0;
      for (let t = 0; t < terms.length; t++) total += coefficients[t] * products.values[products.nodeOf[t]];
      return total;
    });
}
