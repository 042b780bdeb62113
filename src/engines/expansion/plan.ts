// From the keywords of a chaos or collocation expansion to a checked design, and from the result to a model.
import type {
  BuildControls,
  ChaosOptions,
  CollocationOptions,
} from '../../../grammar/methods/expansion-build.js';
import { MethodError } from '../../errors.js';
import { derivativeVariables, type Model } from '../../models/model.js';
import { requireGradients } from '../../models/require-gradients.js';
import { evaluator, type Series } from '../../numerics/polynomials/series.js';
import { range, rowOf, stack } from '../../numerics/vector.js';
import type { Setup } from '../engine.js';
import { planCubature } from './cubature.js';
import { mostEntries, type Construction, type Context } from './expansion.js';
import { planFit, planLeastInterpolation } from './fit/plan-fit.js';
import { germSpace, type GermSpace } from './germ-space.js';
import type { Scheme } from './germ.js';
import { planGrid } from './grid/plan-grid.js';
import { DEFAULT_TOLERANCE, type Refinement } from './refinement.js';
import { planImport } from './tables.js';

export interface ExpansionPlan extends Construction {
  readonly space: GermSpace;
}

export type Goal = Refinement['goal'];

type Strategy =
  | { readonly kind: 'uniform' | 'local_adaptive' }
  | { readonly kind: 'dimension_adaptive'; readonly value: Refinement['kind'] };

/** Refinement needs room for at least this many polynomials. */
const LEAST_TO_REFINE = 9;

function polynomialsNeeded(construction: ChaosOptions['construction']): number {
  if (construction.kind === 'sparse_grid_level') return 2 * construction.value + 1;
  if (construction.kind === 'quadrature_order') return construction.value;
  if (construction.kind === 'expansion_order') return construction.value + 1;
  return construction.kind === 'cubature_integrand'
    ? Math.floor(construction.value / 2) + 2
    : LEAST_TO_REFINE;
}

function contextOf(
  options: (ChaosOptions | CollocationOptions) & BuildControls,
  setup: Setup,
  model: Model,
  { scheme, strategy, goal }: { scheme: Scheme; strategy?: Strategy; goal: Goal },
): Context {
  const needed = Math.max(polynomialsNeeded(options.construction), strategy ? LEAST_TO_REFINE : 0);
  const space = germSpace(options, setup, model, scheme, needed);
  const context = { setup, model, space, sampleType: options.sample_type ?? 'lhs' };
  if (!strategy) {
    setup.check.unused(
      options,
      ['max_refinement_iterations', 'convergence_tolerance', 'metric_scale', 'max_function_evaluations'],
      'it applies only to refinement, which this method does not ask for.',
    );
    return context;
  }
  const refinement: Refinement = {
    kind: strategy.kind === 'dimension_adaptive' ? strategy.value : strategy.kind,
    tolerance: options.convergence_tolerance ?? DEFAULT_TOLERANCE,
    relative: options.metric_scale !== 'absolute',
    goal,
    maxIterations: options.max_refinement_iterations,
    maxRuns: Math.min(
      options.max_function_evaluations ?? Infinity,
      Math.floor(mostEntries(space.dimension) / 4),
    ),
  };
  return { ...context, refinement };
}

function constructChaos(context: Context, options: ChaosOptions): Construction {
  const { construction } = options;
  if (construction.kind === 'quadrature_order' || construction.kind === 'sparse_grid_level')
    return planGrid(context, construction, 'projection');
  const regression =
    construction.kind === 'expansion_order' && construction.points.kind !== 'expansion_samples';
  if (context.refinement && !(regression && context.refinement.kind === 'uniform')) {
    throw context.setup.check.error(
      options,
      'p_refinement',
      regression ? 'regression can be refined only uniformly' : 'only grids and regression can be refined',
      regression
        ? "Write 'p_refinement uniform', or 'basis_type adapted'."
        : "Use 'sparse_grid_level', 'quadrature_order' or 'collocation_ratio'.",
    );
  }
  if (construction.kind === 'expansion_order') return planFit(context, construction);
  if (construction.kind === 'cubature_integrand') return planCubature(context, construction);
  if (construction.kind === 'import_expansion_file') return planImport(context, options, construction.value);
  return planLeastInterpolation(context, construction);
}

/** A chaos expansion of `model`, in all its variables. */
export function planChaos(
  options: ChaosOptions,
  setup: Setup,
  model: Model,
  goal: Goal = 'moments',
): ExpansionPlan {
  const context = contextOf(options, setup, model, {
    scheme: options.basis ?? 'extended',
    strategy: options.p_refinement,
    goal,
  });
  return { ...constructChaos(context, options), space: context.space };
}

/** An interpolant of `model`, in all its variables. */
export function planCollocation(
  options: CollocationOptions,
  setup: Setup,
  model: Model,
  goal: Goal = 'moments',
): ExpansionPlan {
  const { refinement, basis, use_derivatives: slopes } = options;
  const piecewise = basis === 'piecewise' || refinement?.kind === 'h_refinement';
  if (piecewise && (refinement?.kind === 'p_refinement' || (basis && basis !== 'piecewise'))) {
    const cause = `'${refinement?.kind}' cannot be used with '${basis}'`;
    throw setup.check.error(
      options,
      'basis',
      cause,
      "Piecewise bases take 'h_refinement', and polynomial ones 'p_refinement'.",
    );
  }
  const strategy = refinement?.strategy;
  const context = contextOf(options, setup, model, {
    scheme: piecewise ? 'piecewise' : (basis ?? 'extended'),
    strategy,
    goal,
  });
  if (slopes) requireGradients(options, 'use_derivatives', setup);
  const approximation = piecewise ? (slopes ? 'cubic' : 'linear') : slopes ? 'hermite' : 'lagrange';
  return { ...planGrid(context, options.construction, approximation), space: context.space };
}

/** A series as a stand-in for the model that it expands, with exact gradients. */
export function emulate(model: Model, space: GermSpace, series: Series): Model {
  const { values, gradients } = evaluator(series);
  const { variables } = model;
  const width = space.dimension;
  return {
    variables,
    responses: { ...model.responses, gradients: 'analytic', hessians: 'none' },
    concurrency: model.concurrency,
    async evaluate(physical, request = {}) {
      if (request.hessians) throw new MethodError('an expansion gives values and gradients, but no Hessians');
      const points = space.toGerm(physical);
      const outputs = { values: values(points), failed: [] };
      for (let row = 0; request.onFinished && row * width < points.length; row++)
        request.onFinished(row, outputs.values);
      if (!request.gradients) return outputs;
      const wanted = derivativeVariables(variables, request);
      const slopes = range(points.length / width).flatMap((row) => {
        const point = rowOf(points, width, row);
        const all = space.gradientsToPhysical(point, gradients(point));
        return series.coefficients.map((_, k) => wanted.map((i) => all[k * width + i]));
      });
      return { ...outputs, gradients: stack(slopes) };
    },
  };
}
