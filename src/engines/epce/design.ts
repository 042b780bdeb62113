// The coefficients of the extended expansion: by quadrature (equation 4), or by least squares.
import type { ExtendedChaosOptions } from '../../../grammar/methods/epce.js';
import { MethodError } from '../../errors.js';
import type { Model } from '../../models/model.js';
import { countTotalOrder, totalOrder, type MultiIndex } from '../../numerics/polynomials/multi-index.js';
import { HERMITE } from '../../numerics/polynomials/orthogonal.js';
import { designColumns } from '../../numerics/polynomials/products.js';
import {
  smolyakRule,
  smolyakRuleSize,
  tensorRule,
  type Cubature,
} from '../../numerics/quadrature/cubature.js';

import { leastSquares } from '../../numerics/regression/least-squares.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { dot, extent, mean, norm, range, stack, sum } from '../../numerics/vector.js';
import type { ExtendedChaosDetails } from '../../results/methods/epce.js';
import type { Run, Setup } from '../engine.js';
import { evaluateDesign } from '../fixed-design.js';
import type { Inputs } from './inputs.js';
import { normalPoints } from './random-chaos.js';

export interface FittedResponse {
  readonly coefficients: Float64Array;
  /** The root mean square misfit over the standard deviation: at points off a grid, or else leaving one out. */
  readonly error: number;
}

export interface ExpansionPlan {
  readonly kind: ExtendedChaosDetails['design'];
  readonly terms: readonly MultiIndex[];
  readonly runs: number;
  fit(run: Run): Promise<FittedResponse[]>;
}

const MOST_TERMS = 3000;
/** Terms times points. */
const MOST_ENTRIES = 2 ** 26;
/** A coefficient below this share of the largest value is round-off. */
const ROUND_OFF = 1e-14;

/** The grid that the deck asks for, or the number of points for least squares. */
function readDesign(
  options: ExtendedChaosOptions,
  { check }: Setup,
  dimension: number,
  terms: number,
): Cubature | number {
  const order = options.expansion_order;
  const { kind, value } = options.design ?? { kind: 'sparse_grid_level', value: order };
  const least = {
    sparse_grid_level: order,
    quadrature_order: order + 1,
    collocation_points: terms,
    collocation_ratio: 1,
  }[kind];
  if (value < least)
    throw check.error(
      options,
      'design',
      `'${kind}' ${value} cannot resolve the ${terms} terms of order ${order}`,
      `Use at least ${least}.`,
    );
  const size = {
    sparse_grid_level: () => smolyakRuleSize(dimension, 2 * value + 1),
    quadrature_order: () => value ** dimension,
    collocation_points: () => value,
    collocation_ratio: () => Math.ceil(value * terms),
  }[kind]();
  if (size * terms > MOST_ENTRIES) {
    const cause = `a design of about ${size.toPrecision(3)} points for ${terms} terms is too large to hold`;
    throw check.error(
      options,
      'design',
      cause,
      "Use 'collocation_ratio 2', a lower order, or 'germs shared'.",
    );
  }
  if (kind === 'quadrature_order') return tensorRule(HERMITE, dimension, value);
  return kind === 'sparse_grid_level'
    ? smolyakRule(
        range(dimension).map(() => HERMITE),
        2 * value + 1,
      )
    : size;
}

/** The points beyond the grid's own measure the misfit: at its nodes, higher terms pass for lower ones. */
function project(
  columns: readonly Float64Array[],
  weights: readonly number[],
  values: Float64Array,
): FittedResponse {
  const weighted = weights.map((weight, i) => weight * values[i]);
  const coefficients = Float64Array.from(columns, (column) => dot(weighted, column));
  const residuals = values
    .slice(weights.length)
    .map((value, i) => value - sum(columns.map((column, t) => coefficients[t] * column[weights.length + i])));
  return { coefficients, error: norm(residuals) / Math.sqrt(residuals.length) };
}

function fitResponse(
  columns: readonly Float64Array[],
  weights: readonly number[] | undefined,
  all: Float64Array,
  descriptor: string,
  run: Run,
): FittedResponse {
  const finite = (column: Float64Array): Float64Array => column.filter((_, i) => Number.isFinite(all[i]));
  const values = finite(all);
  const lost = `${all.length - values.length} of ${all.length} runs gave no finite value of '${descriptor}'`;
  const centre = mean(values);
  const centred = values.map((value) => (isConstant(extent([value, centre])) ? 0 : value - centre));
  let fitted: FittedResponse;
  if (weights && values.length === all.length) {
    fitted = project(columns, weights, centred);
  } else {
    const { coefficients, leaveOneOut, rank } = leastSquares(columns.map(finite))(centred);
    if (rank < columns.length)
      throw new MethodError(
        `${lost}, and the rest do not determine the expansion. Use 'collocation_ratio 3', which can spare some.`,
      );
    if (values.length < all.length)
      run.warn(
        `${lost}. The expansion is a least-squares fit to the rest, and extrapolates where they failed.`,
      );
    fitted = { coefficients, error: Math.sqrt(leaveOneOut) };
  }
  const negligible = ROUND_OFF * extent(values.map(Math.abs))[1];
  const coefficients = fitted.coefficients.map((c, t) =>
    t === 0 ? c + centre : Math.abs(c) > negligible ? c : 0,
  );
  return {
    coefficients,
    error: fitted.error > negligible ? fitted.error / norm(coefficients.subarray(1)) : 0,
  };
}

export function planExpansion(
  options: ExtendedChaosOptions,
  setup: Setup,
  model: Model,
  inputs: Inputs,
): ExpansionPlan {
  const order = options.expansion_order;
  const dimension = inputs.variables + inputs.germs;
  const bounds = range(dimension).map(() => order);
  const count = countTotalOrder(bounds, order);
  if (count > MOST_TERMS) {
    const cause = `order ${order} in ${dimension} germs has ${count} terms, and the limit is ${MOST_TERMS}`;
    throw setup.check.error(
      options,
      'expansion_order',
      cause,
      "Lower the order, use 'germs shared', or hold some variables fixed.",
    );
  }
  const design = readDesign(options, setup, dimension, count);
  const grid = typeof design === 'number' ? undefined : design;
  const scattered = typeof design === 'number' ? design : options.validation_points;
  const runs = scattered + (grid?.weights.length ?? 0);
  if (!grid)
    setup.check.unused(options, ['validation_points'], 'least squares finds its misfit by leaving one out.');
  const terms = totalOrder(bounds, order);
  return {
    kind: !grid ? 'regression' : options.design?.kind === 'quadrature_order' ? 'tensor_grid' : 'sparse_grid',
    terms,
    runs,
    async fit(run) {
      const points = stack([
        grid?.points ?? [],
        normalPoints(scattered, dimension, run.random.stream('design')),
      ]);
      const physical = inputs.toPhysical(points);
      const values = await evaluateDesign(model, runs, (start, end) =>
        physical.subarray(start * inputs.variables, end * inputs.variables),
      );
      const columns = designColumns(
        bounds.map(() => HERMITE),
        terms,
        points,
      );
      return values.map((own, r) =>
        fitResponse(columns, grid?.weights, own, model.responses.descriptors[r], run),
      );
    },
  };
}
