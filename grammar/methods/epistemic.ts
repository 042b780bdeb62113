import { choice, flag, group, integer, oneOf, real, string, unsupported, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';
import {
  exportApproxPoints,
  fixedSeed,
  importBuildPoints,
  levels,
  ONE_PROCESS,
  rng,
  seed,
} from './common.js';

const exportModel = unsupported("Keep the runs with 'tabular_data', and fit a surrogate model to them.");

const onProcess = {
  gaussian_process: choice("Which of Dakota's Gaussian processes to use.", {
    surfpack: group("Surfpack's.", { export_model: exportModel }),
    dakota: flag("Dakota's own."),
    experimental: group('The newest.', {
      export_model: exportModel,
      options_file: unsupported('uqx fits the process by itself: leave this out.'),
    }),
  })
    .alias('kriging')
    .ignored(ONE_PROCESS),
  use_derivatives: flag('Refine each bound by a local search with gradients.'),
  import_build_points_file: importBuildPoints,
  export_approx_points_file: exportApproxPoints,
};

const globalSearch = {
  search: oneOf({
    ego: group('Efficient global optimisation: expected improvement on a Gaussian process.', onProcess),
    sbgo: group('Run the extremes that a Gaussian process predicts, until they stay put.', onProcess).alias(
      'sbo',
    ),
    ea: flag('A direct global search on the model itself, for cheap or rough ones.'),
    lhs: flag('The extremes of a Latin hypercube sample.'),
  }),
  samples: integer("Points in the sample: 10000 for 'lhs', and a few for each variable before a search.", {
    min: 0,
  }),
  max_iterations: integer("Most rounds of 'ego' or 'sbgo'. Default: 100.", { min: 0 }),
  max_function_evaluations: integer(
    "Most evaluations of a search. Default: 1000, or more for many cells or 'ea'.",
    {
      min: 0,
    },
  ),
  convergence_tolerance: real("Stop once no bound should move by this share of its response's range.", {
    min: 0,
  }).default(1e-4),
  seed,
  fixed_seed: fixedSeed,
  rng,
};

const ONE_OPTIMISER = 'uqx has one local optimiser, a quasi-Newton method within bounds.';

const localSearch = {
  optimiser: oneOf({
    sqp: flag('Sequential quadratic programming.').ignored(ONE_OPTIMISER),
    nip: flag('A nonlinear interior point method.').ignored(ONE_OPTIMISER),
  }),
  convergence_tolerance: real('The relative change in a bound that counts as none.', { min: 0 }).default(
    1e-4,
  ),
};

const evidence = {
  response_levels: levels.response_levels,
  probability_levels: levels.probability_levels,
  gen_reliability_levels: levels.gen_reliability_levels,
  distribution: levels.distribution,
  export_curve_file: string('Write the belief and plausibility functions to this table.').with({
    format: tableFormat,
  }),
};

export const epistemicMethods = {
  global_interval_est: group(
    "The least and greatest value of each response over intervals, by 'ego' unless another search is named.",
    globalSearch,
  ).alias('nond_global_interval_est'),
  local_interval_est: group(
    'The least and greatest value of each response over intervals, by local searches with gradients.',
    localSearch,
  ).alias('nond_local_interval_est'),
  global_evidence: group(
    "Belief and plausibility from weighted intervals, by 'lhs' unless another search is named.",
    { ...globalSearch, convergence_tolerance: globalSearch.convergence_tolerance.default(1e-3), ...evidence },
  ).alias('nond_global_evidence'),
  local_evidence: group(
    'Belief and plausibility from weighted intervals, by local searches with gradients.',
    {
      ...localSearch,
      ...evidence,
    },
  ).alias('nond_local_evidence'),
};

export type GlobalSearchOptions = Options<typeof globalSearch>;
export type LocalSearchOptions = Options<typeof localSearch>;
export type EvidenceOptions = Options<typeof evidence>;
export type ProcessOptions = Options<typeof onProcess>;
