// Checks the keywords of an expansion that is fitted to scattered points, and raises its order on request.
import type { LeastInterpolationOptions, OrderOptions } from '../../../../grammar/methods/expansion-build.js';
import { requireGradients } from '../../../models/require-gradients.js';
import { product } from '../../../numerics/vector.js';
import { counted } from '../../../text.js';
import type { Run } from '../../engine.js';
import {
  mostEntries,
  readPreference,
  requireSize,
  type Construction,
  type Context,
  type Expansion,
} from '../expansion.js';
import {
  changeBetween,
  conclusion,
  gauge,
  stepOf,
  variances,
  type Limit,
  type Refinement,
} from '../refinement.js';
import { importRuns, topUp, type Sampling } from './design.js';
import type { Solver } from './equations.js';
import { estimate, type Data, type Estimated } from './estimate.js';
import {
  leastInterpolation,
  noiseTolerances,
  regressionSolver,
  sampleProjection,
  solverName,
} from './solvers.js';
import { MOST_MATRIX_ENTRIES, termsOf, type Terms } from './terms.js';

/** A design and an estimator. */
interface Stage extends Sampling {
  solver(equations: number): Solver;
  describe(equations: number): string;
}

interface Fitted extends Estimated {
  readonly stage: Stage;
  readonly data: Data;
}

async function fitStage(
  context: Context,
  stage: Stage,
  earlier: Data,
  step: number,
  run: Run,
): Promise<Fitted> {
  const data = await topUp(context, earlier, stage, run.random.stream(`design ${step}`));
  return { ...(await estimate(context, data, stage.solver, run)), stage, data };
}

function pointCount({ space }: Context, { points }: Data): number {
  return points.length / space.dimension;
}

function conclude(context: Context, { series, errors, warnings, stage, data }: Fitted, run: Run): Expansion {
  const { space } = context;
  for (const warning of warnings) run.warn(warning);
  const points = pointCount(context, data);
  return {
    series,
    errors,
    points,
    construction: stage.describe(points * (data.gradients ? 1 + space.dimension : 1)),
  };
}

/** Checks that a stage has points, and that the grid it draws from can hold them. */
function planStage(context: Context, owner: object, stage: Stage, imported: Data): Construction {
  const { setup, space } = context;
  if (stage.count === 0 && imported.points.length === 0) {
    throw setup.check.error(
      owner,
      undefined,
      'there are no points to fit',
      "Ask for some, or give 'import_build_points_file'.",
    );
  }
  const largest = product(space.polynomials.map(({ count }) => count));
  if (stage.grid)
    requireSize(
      context,
      owner,
      ['this design draws from its grid', 'point'],
      stage.count,
      largest,
      "Leave out 'tensor_grid'.",
    );
  return {
    runs: Math.max(0, stage.count - pointCount(context, imported)),
    build: async (run) => conclude(context, await fitStage(context, stage, imported, 0, run), run),
  };
}

export function planLeastInterpolation(context: Context, options: LeastInterpolationOptions): Construction {
  const { setup, space } = context;
  const { collocation_points: count, tensor_grid: sizes } = options;
  if (sizes && sizes.length !== 1 && sizes.length !== space.dimension) {
    const cause = `'tensor_grid' has ${counted(sizes.length, 'value')} for ${counted(space.dimension, 'active variable')}`;
    throw setup.check.error(options, 'tensor_grid', cause, 'Give one for each, or one for all.');
  }
  const imported = importRuns(context, options.import_build_points_file);
  const size = Math.max(count, pointCount(context, imported));
  requireSize(
    context,
    options,
    ['this interpolant has', 'point'],
    size,
    3000,
    "Use regression with 'expansion_order'.",
  );
  const grid = sizes && space.germs.map((_, k) => sizes[k % sizes.length]);
  const stage = {
    count,
    grid,
    gradients: false,
    solver: () => leastInterpolation,
    describe: () => 'orthogonal least interpolation',
  };
  return planStage(context, options, stage, imported);
}

/** The stage at an order. Refinement keeps the ratio of equations to terms that the first stage has. */
function stageOf(
  { space }: Context,
  { points: options }: OrderOptions,
  terms: Terms,
  first: Terms,
  imported: number,
): Stage {
  if (options.kind === 'expansion_samples') {
    return {
      count: options.value,
      gradients: false,
      solver: () => sampleProjection(terms.list),
      describe: () => `projection by sampling, to order ${terms.order}`,
    };
  }
  const perPoint = options.use_derivatives ? 1 + space.dimension : 1;
  const count =
    options.kind === 'collocation_points'
      ? Math.round(Math.max(options.value, imported) * (terms.count / first.count) ** options.ratio_order)
      : Math.max(
          Math.round((options.value * terms.count ** options.ratio_order) / perPoint),
          options.value >= 1 && options.ratio_order >= 1
            ? Math.ceil(terms.count / perPoint)
            : Math.sign(options.value),
        );
  const basis = terms.adapted
    ? 'on an adapted basis'
    : `to order ${terms.order}${options.cross_validation ? ' with cross-validation' : ''}`;
  return {
    count,
    grid: options.tensor_grid ? terms.bounds.map((bound) => bound + 1) : undefined,
    gradients: options.use_derivatives,
    solver: (equations) => regressionSolver(options, terms, solverName(options, terms, equations)),
    describe: (equations) => `${solverName(options, terms, equations).replaceAll('_', ' ')} ${basis}`,
  };
}

function equationCount({ space }: Context, stage: Stage, imported: number): number {
  return Math.max(stage.count, imported) * (stage.gradients ? 1 + space.dimension : 1);
}

function matrixEntries(
  context: Context,
  { points }: OrderOptions,
  stage: Stage,
  terms: Terms,
  imported: number,
): number {
  const penalised =
    points.kind !== 'expansion_samples' &&
    points.solver?.kind === 'least_absolute_shrinkage' &&
    points.solver.l2_penalty;
  const equations = equationCount(context, stage, imported);
  return (equations + (penalised ? terms.count : 0)) * Math.max(terms.count, context.space.dimension);
}

function checkRegression(context: Context, { points: options }: OrderOptions): void {
  if (options.kind === 'expansion_samples') return;
  const { setup, model } = context;
  if (options.use_derivatives) requireGradients(options, 'use_derivatives', setup);
  const [given, responses] = [noiseTolerances(options).length, model.responses.descriptors.length];
  if (options.cross_validation || given === 1 || given === responses) return;
  const cause = `'noise_tolerance' has ${counted(given, 'value')} for ${counted(responses, 'response')}`;
  throw setup.check.error(
    options,
    'solver',
    cause,
    "Give one for each or one for all, or add 'cross_validation'.",
  );
}

function noteSparseKeywords(
  { setup }: Context,
  { points }: OrderOptions,
  terms: Terms,
  equations: number,
): void {
  if (points.kind === 'expansion_samples' || terms.adapted) return;
  if (solverName(points, terms, equations) === 'least_squares')
    setup.check.unused(points, ['response_scaling', 'max_solver_iterations'], 'the fit is by least squares.');
}

/** Raises the order one step at a time, keeping all earlier runs, until the statistics settle or the fit is exact. */
async function raiseOrder(
  context: Context,
  stageAt: (step: number) => Stage | undefined,
  first: Fitted,
  refinement: Refinement,
  run: Run,
): Promise<Expansion> {
  let fitted = first;
  let change = NaN;
  const history = [stepOf(fitted.series, pointCount(context, fitted.data), change)];
  const stop = (limit?: Limit): Expansion => ({
    ...conclude(context, fitted, run),
    ...conclusion(run, refinement, fitted.series, history, limit),
  });
  // An odd or even response may gain nothing from one order, so the fit must also predict well.
  const predicts = (tolerance: number): boolean => {
    const spreads = variances(fitted.series);
    const sizeOf = gauge(refinement, spreads);
    return fitted.errors.every(({ relative, root_mean_square: mean }, k) =>
      spreads[k] === 0 ? relative === 0 : sizeOf(k, { mean, variance: 0, squares: 0 }) <= tolerance,
    );
  };
  for (let step = 1; ; step++) {
    const { tolerance } = refinement;
    if (
      predicts(change <= tolerance ? Math.max(tolerance, Math.sqrt(tolerance)) : tolerance) &&
      pointCount(context, fitted.data) > 2
    )
      return stop();
    if (step > refinement.maxIterations) return stop('iterations');
    const stage = stageAt(step);
    if (!stage) return stop('rules');
    if (stage.count > refinement.maxRuns) return stop('runs');
    run.progress(`refinement ${step}`);
    const next = await fitStage(context, stage, fitted.data, step, run);
    change = changeBetween(refinement, fitted.series, next.series);
    fitted = next;
    history.push(stepOf(fitted.series, pointCount(context, fitted.data), change));
  }
}

export function planFit(context: Context, options: OrderOptions): Construction {
  const { space, refinement } = context;
  const preference = readPreference(context, options);
  checkRegression(context, options);
  const first = termsOf(options, preference, options.value);
  const remedy = "Lower the order and add 'basis_type adapted', which grows only the terms that matter.";
  requireSize(
    context,
    options,
    ['this basis has', 'term'],
    first.count,
    mostEntries(space.dimension),
    remedy,
  );
  const imported = importRuns(context, options.import_build_points_file);
  const importedCount = pointCount(context, imported);
  const stage = stageOf(context, options, first, first, importedCount);
  const entries = matrixEntries(context, options, stage, first, importedCount);
  requireSize(
    context,
    options,
    [`the matrix of these points and ${counted(first.count, 'term')} has`, 'number'],
    entries,
    MOST_MATRIX_ENTRIES,
    `${remedy} Or use fewer points.`,
  );
  noteSparseKeywords(context, options, first, equationCount(context, stage, importedCount));
  const fixed = planStage(context, options, stage, imported);
  if (!refinement) return fixed;
  const stageAt = (step: number): Stage | undefined => {
    const terms = termsOf(options, preference, options.value + step);
    const next = stageOf(context, options, terms, first, importedCount);
    const held =
      terms.count <= mostEntries(space.dimension) &&
      matrixEntries(context, options, next, terms, importedCount) <= MOST_MATRIX_ENTRIES;
    const drawable = !next.grid || next.count <= product(space.polynomials.map(({ count }) => count));
    return held && drawable && terms.bounds.every((bound, k) => bound < space.polynomials[k].count)
      ? next
      : undefined;
  };
  return {
    build: async (run) =>
      raiseOrder(context, stageAt, await fitStage(context, stage, imported, 0, run), refinement, run),
  };
}
