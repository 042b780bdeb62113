import {
  choice,
  flag,
  group,
  integer,
  integers,
  oneOf,
  real,
  string,
  strings,
  unsupported,
  type Options,
} from '../keyword.js';
import { exportApproxPoints, importBuildPoints } from '../methods/common.js';
import { tableFormat } from '../tables.js';
import { approximation } from './surrogate-types.js';

const truthPointer = string('The model that the surrogate stands for.').alias('actual_model_pointer');

const refinement = group('Add runs until the cross-validation error is small enough.', {
  max_iterations: integer('The most rounds of added runs.', { min: 1 }).default(100),
  max_function_evaluations: integer('The most runs in all.', { min: 1 }).default(1000),
  convergence_tolerance: real('The value of the metric at which to stop.', { min: 0 }).default(1e-4),
  soft_convergence_limit: integer('Stop after this many rounds without a gain; 0 for never.', {
    min: 0,
  }).default(0),
  cross_validation_metric: string(
    "One of the names that 'metrics' takes. Default: 'root_mean_squared'.",
  ).with({
    folds: integer('The number of folds. Default: 10.', { min: 2 }),
  }),
});

const decomposition = group('Fit a piece of its own to the Voronoi cell around each run.', {
  cell_type: string('The shape of the cells.').ignored('the cells are always Voronoi cells.'),
  support_layers: integer('The fewest layers of neighbouring cells that a piece is fitted to.', {
    min: 0,
  }).default(1),
  discontinuity_detection: choice('Keep a piece from reaching across a jump.', {
    jump_threshold: real('Neighbours whose values differ by more than this lie across a jump.', { above: 0 }),
    gradient_threshold: real('Neighbours with a steeper slope than this between them do.', { above: 0 }),
  }),
}).alias('domain_decomp');

const global = group('A function fitted to many runs.', {
  approximation: approximation.required(),
  domain_decomposition: decomposition,
  size: oneOf({
    total_points: integer('Build from at least this many points.', { min: 0 }),
    minimum_points: flag('Build from at least as many points as the fit needs (the default).'),
    recommended_points: flag('Build from at least twice as many, and ten for each variable.'),
  }),
  dace_method_pointer: string('The method whose runs the surrogate is built from.').with({
    auto_refinement: refinement,
  }),
  truth_model_pointer: truthPointer,
  reuse_points: choice('Which earlier runs to build from. Default: those that are imported.', {
    all: flag('Those that are imported, and those in the restart file.'),
    region: flag("The same, if they lie within the variables' bounds."),
    none: flag('None.'),
  }).alias('reuse_samples'),
  import_build_points_file: importBuildPoints,
  export_approx_points_file: exportApproxPoints,
  use_derivatives: flag('Fit gradients as well as values.'),
  correction: unsupported(
    "It matches a surrogate to an optimiser's latest point, and uqx has no optimisers. Remove it.",
  ),
  metrics: strings(
    "Measures of the fit: 'sum_squared', 'mean_squared', 'root_mean_squared', 'sum_abs', 'mean_abs', 'max_abs', 'rsquared'.",
  )
    .alias('diagnostics')
    .with({
      cross_validation: group('Also measure them on runs that are left out, fold by fold.', {
        split: oneOf({
          folds: integer('The number of folds. Default: 10.', { min: 2 }),
          percent: real('The share of the runs in each fold, as a fraction.', { above: 0, max: 0.5 }),
        }),
      }),
      press: flag('Also measure them on runs that are left out one by one.'),
    }),
  import_challenge_points_file: string('A table of further runs to measure the fit on.')
    .alias('challenge_points_file')
    .with({ format: tableFormat, active_only: flag('The table holds only the active variables.') }),
});

const local = group('An expansion about the initial point.', {
  taylor_series: flag('Of second order if the model has Hessians, and otherwise of first.').required(),
  truth_model_pointer: truthPointer.required(),
});

const ensemble = group('Models of several fidelities. A method that cannot use them all runs the truth.', {
  ordered_model_fidelities: strings('The models, from the lowest fidelity to the truth.').alias(
    'model_fidelity_sequence',
  ),
  truth_model_pointer: truthPointer,
  approximation_models: strings('The models other than the truth.').alias('unordered_model_fidelities'),
  correction: group('How a low-fidelity model is matched to the truth.', {
    order: oneOf({
      zeroth_order: flag('In value.'),
      first_order: flag('In gradient too.'),
      second_order: flag('In Hessian too.'),
    }),
    form: oneOf({
      additive: flag('By a difference.'),
      multiplicative: flag('By a ratio.'),
      combined: flag('By a blend of both.'),
    }),
  }).ignored('no method of uqx runs a corrected low-fidelity model.'),
}).alias('hierarchical', 'non_hierarchical');

export const surrogate = group('A cheap approximation of another model.', {
  id_surrogates: integers('The responses to approximate, counted from 1. The others are simulated.', {
    min: 1,
  }),
  scope: oneOf({
    global,
    local,
    ensemble,
    multipoint: unsupported(
      "It needs an optimiser's iterates. Use 'local_reliability' with 'mpp_search x_two_point'.",
    ),
  }).required(),
});

export type SurrogateOptions = Options<typeof surrogate>;
export type GlobalSurrogateOptions = Options<typeof global>;
export type EnsembleOptions = Options<typeof ensemble>;
export type DecompositionOptions = Options<typeof decomposition>;
export type RefinementOptions = Options<typeof refinement>;
