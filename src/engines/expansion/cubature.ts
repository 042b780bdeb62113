// Projection by a cubature rule, or by any other weighted points.
import { countTotalOrder, totalOrder, type MultiIndex } from '../../numerics/polynomials/multi-index.js';
import type { Polynomials } from '../../numerics/polynomials/orthogonal.js';
import { Products } from '../../numerics/polynomials/products.js';
import { Series } from '../../numerics/polynomials/series.js';
import {
  smolyakRule,
  smolyakRuleSize,
  stroudRule,
  type Cubature,
} from '../../numerics/quadrature/cubature.js';
import { columnOf, dot } from '../../numerics/vector.js';
import { mostEntries, requireSize, type Construction, type Context } from './expansion.js';
import { requireComplete } from './grid/grid-runs.js';

/** The coefficients of the terms in one response. Taking off the mean first lessens the error of a random rule. */
function project(
  bases: readonly Polynomials[],
  terms: readonly MultiIndex[],
  { points, weights }: Cubature,
  values: Float64Array,
): Float64Array {
  const mean =
    values[0] +
    dot(
      weights,
      values.map((value) => value - values[0]),
    );
  const products = new Products(bases, terms);
  const coefficients = new Float64Array(terms.length);
  values.forEach((value, row) => {
    products.moveTo(points, row * bases.length);
    for (let t = 1; t < terms.length; t++)
      coefficients[t] += weights[row] * (value - mean) * products.values[products.nodeOf[t]];
  });
  return coefficients.fill(mean, 0, 1);
}

/** Stroud's rule where it applies and keeps within the variables' ranges, otherwise Smolyak's. */
function ruleFor({ space }: Context, degree: number): Cubature {
  const { polynomials, germs, dimension } = space;
  if (degree === 2 || (degree === 3 && polynomials.every(({ symmetric }) => symmetric))) {
    const rule = stroudRule(polynomials, degree);
    const ranges = germs.map((germ) => [germ.quantile(1e-12), germ.quantile(1 - 1e-12)]);
    if (rule.points.every((x, i) => x > ranges[i % dimension][0] && x < ranges[i % dimension][1]))
      return rule;
  }
  return smolyakRule(polynomials, degree);
}

export function planCubature(context: Context, options: { readonly value: number }): Construction {
  const { model, space } = context;
  const order = Math.floor(options.value / 2);
  const bounds = space.germs.map(() => order);
  const most = Math.min(mostEntries(space.dimension), Math.floor(1e10 / countTotalOrder(bounds, order)));
  const size = smolyakRuleSize(space.dimension, options.value);
  requireSize(
    context,
    options,
    ['this rule has about', 'point'],
    size,
    most,
    "Lower the degree, or use 'sparse_grid_level'.",
  );
  const rule = ruleFor(context, options.value);
  return {
    runs: rule.weights.length,
    async build() {
      const { values } = await space.evaluate(model, rule.points, false);
      requireComplete(model, space, rule.points, values);
      const terms = totalOrder(bounds, order);
      const series = new Series(space.polynomials, model.responses.descriptors.length);
      series.coefficients.forEach((_, k, { length }) =>
        series.set(k, terms, project(space.polynomials, terms, rule, columnOf(values, length, k))),
      );
      return {
        series,
        construction: `projection by a cubature rule of degree ${options.value}`,
        points: rule.weights.length,
      };
    },
  };
}
