import {
  choice,
  flag,
  group,
  integer,
  integers,
  oneOf,
  real,
  reals,
  string,
  strings,
  type Options,
} from '../keyword.js';
import { tableFormat } from '../tables.js';
import { distribution, finalMoments, fixedSeed, levels, rng, seed } from './common.js';

/** Reliability indices need moments or a design point, which the sampling methods here do not have. */
const tailLevels = {
  response_levels: levels.response_levels,
  probability_levels: levels.probability_levels,
  gen_reliability_levels: levels.gen_reliability_levels,
  distribution,
};

const sampleSize = { min: 10, max: 10_000_000 };

const importanceDensity = {
  density: oneOf({
    import: flag('One batch from a normal density centred on the failure region.'),
    adapt_import: flag('Further batches, with the centre refitted, until the error is small.'),
    mm_adapt_import: flag('The same with a mixture of densities, for several failure regions.'),
  }).required(),
  refinement_samples: integers('The size of each batch; the last entry repeats.', {
    ...sampleSize,
    min: 2,
  }).default([1000]),
};

const localReliability = group('Mean value, FORM and SORM: probabilities from gradients, in a few runs.', {
  mpp_search: group('Search for the design point of each level. Left out, the mean value method runs.', {
    approximation: oneOf({
      x_taylor_mean: flag('AMV: one Taylor series at the means, and one run to check each level.'),
      u_taylor_mean: flag('AMV with the series in standard normal space.'),
      x_taylor_mpp: flag('AMV+: a new Taylor series at each estimate of the design point.'),
      u_taylor_mpp: flag('AMV+ with the series in standard normal space.'),
      x_two_point: flag('TANA: powers of the variables, fitted to the last two points.'),
      u_two_point: flag('TANA in standard normal space.'),
      x_multi_point: flag('A quadratic whose curvature comes from the gradients at all points so far.'),
      u_multi_point: flag('The same quadratic in standard normal space.'),
      no_approx: flag('FORM or SORM: Newton steps on the simulator itself.'),
    }).required(),
    optimiser: oneOf({
      sqp: flag('Sequential quadratic programming, which is what always runs.'),
      nip: flag("Dakota's interior-point optimiser.").ignored(
        'uqx finds the same design point by sequential quadratic programming.',
      ),
    }),
    integration: group('How a design point gives a probability.', {
      order: oneOf({
        first_order: flag('The limit state as a plane (the default).'),
        second_order: flag('The limit state as a paraboloid. Needs Hessians.'),
      }).required(),
      probability_refinement: group('Correct each probability by importance sampling on the simulator.', {
        ...importanceDensity,
        seed,
      }).alias('sample_refinement'),
    }),
  }),
  ...levels,
  max_iterations: integer('The most points that the search for one level may try.', { min: 0 }).default(100),
  convergence_tolerance: real('Stop this near the design point, in standard deviations.', { min: 0 }).default(
    1e-5,
  ),
  final_moments: finalMoments,
}).alias('nond_local_reliability');

const importanceSampling = group('Sample near the failure region, and weight the samples back.', {
  samples: integer('The size of the Latin hypercube that looks for the failure region.', sampleSize)
    .alias('initial_samples')
    .default(1000),
  ...importanceDensity,
  max_iterations: integer('The most batches for one level.', { min: 0 }).default(100),
  convergence_tolerance: real('Stop adapting at this coefficient of variation.', { min: 0 }).default(0.05),
  ...tailLevels,
  seed,
  fixed_seed: fixedSeed,
  rng,
}).alias('nond_importance_sampling');

const subsetLevels = {
  samples_per_level: integer('The number of samples at each level.', { ...sampleSize, min: 20 }).default(
    1000,
  ),
  conditional_probability: real('The share of each level that starts the next.', {
    above: 0,
    max: 0.5,
  }).default(0.1),
  max_levels: integer('Give up after this many levels.', { min: 1, max: 300 }).default(20),
  seed,
  fixed_seed: fixedSeed,
};

const subsetSimulation = group('Very small probabilities, with any number of variables and no gradients.', {
  ...subsetLevels,
  ...tailLevels,
  system_only: flag("With 'compute probabilities system', spend no runs on the responses one by one."),
  export_tail_file: string('Write the distribution function, with its interval, to this table.').with({
    format: tableFormat,
  }),
});

const designReliability = group('The failure probability of every design, from one run over all of them.', {
  ...subsetLevels,
  response_levels: levels.response_levels.required(),
  distribution,
  classifier: choice('How the reliability index may depend on the design.', {
    linear: flag('Linearly.'),
    kernel: flag('In any smooth way, through kernels.'),
  }).default('kernel'),
  independent_levels: flag('Fit each level alone, and only to who passed it, as Koutsourelakis (2007) does.'),
  design_points: reals('The designs to report, row by row. Default: a grid.'),
  design_density: group(
    'Sample the designs from beta distributions between their bounds, and not uniformly.',
    {
      alphas: reals('For each design variable. Above 1, it draws samples towards the upper bound.', {
        min: 1,
      }).required(),
      betas: reals('For each design variable. Above 1, it draws samples towards the lower bound.', {
        min: 1,
      }).required(),
    },
  ),
  max_design_checks: integer(
    'The most designs, of those with too few failed samples, to simulate one by one.',
    {
      min: 0,
      max: 100,
    },
  ).default(3),
  credible_level: real('The probability that an interval holds the truth.', { above: 0, below: 1 }).default(
    0.95,
  ),
  parameter_mapping: strings(
    "Triples of a design variable, an uncertain variable and the parameter of it that the design sets: 'd' 'X' 'mean'.",
  ),
  export_surface_file: string('Write the probability of each design to this table.').with({
    format: tableFormat,
  }),
});

export const reliabilityMethods = {
  local_reliability: localReliability,
  importance_sampling: importanceSampling,
  subset_simulation: subsetSimulation,
  design_reliability: designReliability,
};

export type LocalReliabilityOptions = Options<typeof localReliability>;
export type ImportanceSamplingOptions = Options<typeof importanceSampling>;
export type SubsetSimulationOptions = Options<typeof subsetSimulation>;
export type DesignReliabilityOptions = Options<typeof designReliability>;
