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
import type { Random } from '../../numerics/random.js';
import type { Sample } from '../../numerics/rare-event.js';
import { leastSquares } from '../../numerics/regression/least-squares.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { clamp, dot, eachRow, extent, mean, norm, range, stack, sum } from '../../numerics/vector.js';
import type { ExtendedChaosDetails } from '../../results/methods/epce.js';
import type { Run, Setup } from '../engine.js';
import { fittedResponse, type FittedResponse } from './fitted.js';
import { REACH, type Inputs } from './inputs.js';
import { normalPoints } from './random-chaos.js';
import { fitSparse } from './sparse-fit.js';

export interface ExpansionPlan {
  readonly kind: ExtendedChaosDetails['design'];
  /** Whether the runs choose the terms, so that more of them can be taken in. */
  readonly sparse: boolean;
  /** The size of the first design. */
  readonly runs: number;
  points(random: Random): Float64Array;
  /** The first `body` runs are a sample of the inputs, and the rest lie in the tails. */
  fit(sample: Sample, of: { response: number; body: number }, run: Run): Promise<FittedResponse>;
}

/** The order that a grid or a ratio is for, unless the deck gives one. */
const DEFAULT_ORDER = 2;
/** The first design of a sparse fit: a few runs for each linear term, and enough to cross-validate. */
const FIRST_RUNS = { perGerm: 5, least: 40 };
/** The most by which the points off a grid are spread wider than the inputs. */
const WIDEST = 1.5;
const MOST_TERMS = 3000;
/** Finding the direction of the lines takes the cube of this. */
const MOST_SPARSE_GERMS = 200;
/** Terms times points. */
const MOST_ENTRIES = 2 ** 26;

/** The grid that the deck asks for, or the number of points for least squares. */
function readDesign(
  options: ExtendedChaosOptions,
  { check }: Setup,
  { dimension, order, terms }: { dimension: number; order: number; terms: number },
): Cubature | number {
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
  { grid, off }: Weights,
  values: Float64Array,
): { coefficients: Float64Array; misfit: number } {
  const weighted = grid.map((weight, i) => weight * values[i]);
  const coefficients = Float64Array.from(columns, (column) => dot(weighted, column));
  const squares = values
    .slice(grid.length)
    .map(
      (value, i) => (value - sum(columns.map((column, t) => coefficients[t] * column[grid.length + i]))) ** 2,
    );
  return { coefficients, misfit: Math.sqrt(dot(squares, off) / sum(off)) };
}

/** Of the points of a grid, and of those off it. */
interface Weights {
  readonly grid: readonly number[];
  readonly off: readonly number[];
}

function fitAll(
  terms: readonly MultiIndex[],
  { points, values: all }: Sample,
  weights: Weights | undefined,
  descriptor: string,
): FittedResponse {
  const columns = designColumns(
    terms[0].map(() => HERMITE),
    terms,
    points,
  );
  const finite = (column: Float64Array): Float64Array => column.filter((_, i) => Number.isFinite(all[i]));
  const values = finite(all);
  const centre = mean(values);
  const centred = values.map((value) => (isConstant(extent([value, centre])) ? 0 : value - centre));
  if (weights && values.length === all.length)
    return fittedResponse(
      { terms, checks: weights.off.length, ...project(columns, weights, centred) },
      values,
    );
  const { coefficients, leaveOneOut, rank } = leastSquares(columns.map(finite))(centred);
  if (rank < columns.length)
    throw new MethodError(
      `${all.length - values.length} of ${all.length} runs gave no finite value of '${descriptor}', and the rest do not determine the expansion. Use 'collocation_ratio 3', which can spare some.`,
    );
  return fittedResponse(
    { terms, coefficients, misfit: Math.sqrt(leaveOneOut), checks: values.length },
    values,
  );
}

function planSparse(
  options: ExtendedChaosOptions,
  { check }: Setup,
  descriptors: readonly string[],
  inputs: Inputs,
): ExpansionPlan {
  const dimension = inputs.variables + inputs.germs;
  check.unused(options, ['validation_points'], 'a sparse fit finds its misfit by leaving one out.');
  if (dimension > MOST_SPARSE_GERMS) {
    const cause = `the variables and parameters have ${dimension} germs, and the limit is ${MOST_SPARSE_GERMS}`;
    throw check.error(options, undefined, cause, "Use 'germs shared', or hold some variables fixed.");
  }
  const runs = Math.min(
    options.max_function_evaluations,
    Math.max(FIRST_RUNS.least, FIRST_RUNS.perGerm * dimension),
  );
  return {
    kind: 'regression',
    sparse: true,
    runs,
    points: (random) =>
      normalPoints(runs, dimension, random).map((u, i) =>
        i % dimension < inputs.variables ? u : clamp(u, -REACH, REACH),
      ),
    fit: (sample, { response, body }, run) => fitSparse(sample, body, descriptors[response], run),
  };
}

export function planExpansion(
  options: ExtendedChaosOptions,
  setup: Setup,
  model: Model,
  inputs: Inputs,
): ExpansionPlan {
  const { descriptors } = model.responses;
  if (options.expansion_order === undefined && !options.design)
    return planSparse(options, setup, descriptors, inputs);
  const order = options.expansion_order ?? DEFAULT_ORDER;
  const { variables } = inputs;
  const dimension = variables + inputs.germs;
  const bounds = range(dimension).map(() => order);
  const count = countTotalOrder(bounds, order);
  if (count > MOST_TERMS) {
    const cause = `order ${order} in ${dimension} germs has ${count} terms, and the limit is ${MOST_TERMS}`;
    throw setup.check.error(
      options,
      'expansion_order',
      cause,
      "Leave out the order for a sparse fit, or use 'germs shared'.",
    );
  }
  const design = readDesign(options, setup, { dimension, order, terms: count });
  const grid = typeof design === 'number' ? undefined : design;
  const scattered = typeof design === 'number' ? design : options.validation_points;
  if (!grid)
    setup.check.unused(options, ['validation_points'], 'least squares finds its misfit by leaving one out.');
  const terms = totalOrder(bounds, order);
  // The square of the first term left out has its mass where |xi|^2 is about variables + 2 (order + 1).
  const spread = grid ? Math.min(WIDEST, Math.sqrt(1 + (2 * (order + 1)) / variables)) : 1;
  const weightAt = (point: Float64Array): number =>
    Math.exp((norm(point.subarray(0, variables)) ** 2 * (spread ** -2 - 1)) / 2);
  return {
    kind: !grid ? 'regression' : options.design?.kind === 'quadrature_order' ? 'tensor_grid' : 'sparse_grid',
    sparse: false,
    runs: scattered + (grid?.weights.length ?? 0),
    points: (random) =>
      stack([
        grid?.points ?? [],
        normalPoints(scattered, dimension, random).map((u, i) =>
          i % dimension < variables ? spread * u : u,
        ),
      ]),
    async fit(sample, { response }) {
      const weights = grid && {
        grid: grid.weights,
        off: eachRow(sample.points, dimension).slice(-scattered).map(weightAt),
      };
      return fitAll(terms, sample, weights, descriptors[response]);
    },
  };
}
