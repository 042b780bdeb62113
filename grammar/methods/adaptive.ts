import {
  choice,
  flag,
  group,
  integer,
  integers,
  oneOf,
  real,
  unsupported,
  type Options,
} from '../keyword.js';
import { exportApproxPoints, importBuildPoints, levels, ONE_PROCESS, rng, seed } from './common.js';

/** A Gaussian process on more runs than this takes minutes to fit. */
export const MOST_RUNS = 2000;

const runs = { min: 0, max: MOST_RUNS };
const emulatorSamples = { min: 1, max: 10_000_000 };

const { response_levels, probability_levels, gen_reliability_levels, distribution } = levels;
const tailLevels = { response_levels, probability_levels, gen_reliability_levels, distribution };

const files = {
  import_build_points_file: importBuildPoints,
  export_approx_points_file: exportApproxPoints,
};

const activeReliability = group('Small probabilities from few runs, by a Gaussian process that picks them.', {
  max_function_evaluations: integer('Stop after this many simulator runs.', {
    min: 4,
    max: MOST_RUNS,
  }).default(500),
  batch_size: integer('Runs to pick at a time. Default: the concurrency, or more with many variables.', {
    min: 1,
    max: 100,
  }),
  convergence_tolerance: real(
    "Stop once the surrogate's bounds lie within this fraction of the probability.",
    {
      above: 0,
      max: 1,
    },
  ).default(0.05),
  import_build_points_file: importBuildPoints,
  seed,
  ...tailLevels,
});

const noArchive = unsupported("uqx cannot write Dakota's model archives. Use 'export_approx_points_file'.");

const globalReliability = group('Efficient global reliability analysis (EGRA).', {
  initial_samples: integer('Runs before refinement. Default: (n + 1)(n + 2) / 2 for n variables.', runs),
  space: oneOf({
    x_gaussian_process: flag('Fit the Gaussian process to the variables as they are.').alias('x_kriging'),
    u_gaussian_process: flag('Fit it in standard normal space.').alias('u_kriging'),
  }).required(),
  library: oneOf({
    surfpack: group("Surfpack's Gaussian process.", { export_model: noArchive }).ignored(ONE_PROCESS),
    dakota: flag("Dakota's own Gaussian process.").ignored(ONE_PROCESS),
    experimental: group("Dakota's newer Gaussian process.", {
      export_model: noArchive,
      options_file: unsupported('uqx fits the Gaussian process itself. Remove the keyword.'),
    }).ignored(ONE_PROCESS),
  }),
  ...files,
  use_derivatives: flag('Fit the Gaussian process to gradients as well as values.'),
  max_iterations: integer('Further runs for each level. Default: 25 for each variable.', runs),
  convergence_tolerance: real(
    "Stop once the expected feasibility is below this fraction of the response's interquartile range.",
    { min: 0 },
  ).default(1e-3),
  seed,
  ...tailLevels,
  rng,
}).alias('nond_global_reliability');

const gpais = group('Importance sampling from densities that a Gaussian process shapes.', {
  build_samples: integer('Runs before adaptation. Default: (n + 1)(n + 2) / 2 for n variables.', runs).alias(
    'samples',
  ),
  samples_on_emulator: integer('Points that make up each density.', emulatorSamples).default(10_000),
  max_iterations: integer('Further runs for each response level.', runs).default(150),
  ...files,
  seed,
  ...tailLevels,
  rng,
}).alias('gaussian_process_adaptive_importance_sampling');

const adaptiveSampling = group('Runs placed where a Gaussian process needs them, and statistics from it.', {
  initial_samples: integer(
    'Runs before adaptation. Default: (n + 1)(n + 2) / 2 for n variables.',
    runs,
  ).alias('samples'),
  samples_on_emulator: integer('Candidates in each round.', { min: 1, max: 100_000 }).default(400),
  fitness_metric: choice('How candidates are scored.', {
    predicted_variance: flag('The variance of the Gaussian process.'),
    distance: flag('The distance to the nearest run.'),
    gradient: flag('The predicted difference in response from the nearest run.'),
  }).default('predicted_variance'),
  batch_selection: choice('How the runs of one round are picked.', {
    naive: flag('The highest scores.'),
    distance_penalty: flag('The highest scores, marked down near those already picked.'),
    topology: flag('The highest local maxima of the score.'),
    constant_liar: flag('One at a time, as if each had given its predicted value.'),
  }).default('naive'),
  refinement_samples: integers('Runs in each round. The last entry serves for all later rounds.', {
    min: 1,
  }).default([1]),
  max_iterations: integer('The number of rounds.', runs).default(100),
  misc_options: unsupported("Use 'fitness_metric', 'batch_selection' and 'refinement_samples' instead."),
  ...files,
  seed,
  ...tailLevels,
  rng,
}).alias('nond_adaptive_sampling');

const darts = group('Probabilities with bounds, from spheres that lie on one side of each level.', {
  build_samples: integer('Runs for each response level.', { min: 1, max: MOST_RUNS })
    .alias('samples')
    .required(),
  lipschitz: choice("How the steepest slope, which sets a sphere's radius, is estimated.", {
    local: flag('For each sphere, from the runs around it.'),
    global: flag('Once, from all the runs.'),
  }).default('local'),
  samples_on_emulator: integer('Samples of the surrogate.', emulatorSamples).default(1_000_000),
  seed,
  ...tailLevels,
  rng,
}).alias('nond_pof_darts');

export const adaptiveMethods = {
  active_reliability: activeReliability,
  global_reliability: globalReliability,
  gpais,
  adaptive_sampling: adaptiveSampling,
  pof_darts: darts,
};

export type ActiveReliabilityOptions = Options<typeof activeReliability>;
export type GlobalReliabilityOptions = Options<typeof globalReliability>;
export type GpaisOptions = Options<typeof gpais>;
export type AdaptiveSamplingOptions = Options<typeof adaptiveSampling>;
export type DartsOptions = Options<typeof darts>;
