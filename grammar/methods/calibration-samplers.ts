// The packages of `bayes_calibration`. Each name selects uqx's own implementation of that package's algorithms.
import {
  choice,
  flag,
  group,
  integer,
  oneOf,
  real,
  reals,
  string,
  unsupported,
  type Options,
} from '../keyword.js';
import { tableFormat } from '../tables.js';
import { importBuildPoints, ONE_PROCESS, rng, seed } from './common.js';
import { chaosKeywords, collocationKeywords } from './expansion-build.js';

const MOST_SAMPLES = 1_000_000_000;
const NO_MOMENTS = "an emulator's moments under the prior are not reported.";
const MULTIFIDELITY = "uqx has no multilevel or multifidelity expansions. Use 'pce' or 'sc' on one model.";

const posterior_adaptive = flag('Run the simulator where the posterior lies, refit, and sample again.');
const build_samples = integer('How many runs to build from, imported ones included.', { min: 0, max: 5000 });

const asEmulator = {
  posterior_adaptive,
  // Here `max_iterations` belongs to the calibration, and is no alias.
  max_refinement_iterations: chaosKeywords.max_refinement_iterations.alias(),
  covariance: oneOf({
    diagonal_covariance: flag('Report only the variances.').ignored(NO_MOMENTS),
    full_covariance: flag('Report the covariances.').ignored(NO_MOMENTS),
  }),
};

const emulator = choice('Sample on a cheap stand-in for the simulator.', {
  gaussian_process: group('A Gaussian process for each response.', {
    library: oneOf({
      surfpack: flag("Dakota's Surfpack library.").ignored(ONE_PROCESS),
      dakota: flag("Dakota's own code.").ignored(ONE_PROCESS),
    }),
    build_samples,
    import_build_points_file: importBuildPoints,
    posterior_adaptive,
  }).alias('kriging'),
  pce: group('A polynomial chaos expansion.', { ...chaosKeywords, ...asEmulator }),
  sc: group('A stochastic collocation interpolant.', { ...collocationKeywords, ...asEmulator }),
  ml_pce: unsupported(MULTIFIDELITY),
  mf_pce: unsupported(MULTIFIDELITY),
  mf_sc: unsupported(MULTIFIDELITY),
});

const standardized_space = flag('Sample the independent standard normal variables behind the parameters.');

const covarianceForm = oneOf({
  diagonal: flag('The numbers are the variances.'),
  matrix: flag('The numbers are the whole matrix.'),
});

const chain = {
  chain_samples: integer('The length of all the chains together, burn-in included.', {
    min: 1,
    max: MOST_SAMPLES,
  })
    .alias('samples')
    .required(),
  seed,
  standardized_space,
  logit_transform: flag('Sample bounded parameters on an unbounded scale.'),
  export_chain_points_file: string("Where to write the chain. Default 'dakota_mcmc_tabular.dat'.").with({
    format: tableFormat,
  }),
};

const walks = {
  dram: flag('Delayed rejection with adaptive Metropolis (the default).'),
  delayed_rejection: flag('After a rejection, try a shorter step.'),
  adaptive_metropolis: flag("Learn the proposal covariance from the chain's past."),
  metropolis_hastings: flag('A random walk with a fixed proposal.'),
};

const walk = {
  ...chain,
  rng,
  chains: integer(
    'How many chains run side by side. Default 1; for multilevel, half the root of the samples.',
    {
      min: 1,
      max: 100_000,
    },
  ),
  proposal_covariance: group("The covariance of a step, in the parameters' own units.", {
    source: oneOf({
      prior: group('That of the prior (the default).', {
        multiplier: real('A factor on it.', { above: 0 }).default(1),
      }),
      derivatives: group('The inverse of the Gauss-Newton Hessian of the log posterior.', {
        update_period: integer('Take the Hessian again after this many steps.', { min: 1 }),
      }),
      values: reals('The covariance itself.'),
      filename: string('A file that holds it.'),
    }).required(),
    form: covarianceForm,
  }),
  pre_solve: choice('Start at the posterior mode. The default with an emulator.', {
    sqp: flag('Search by a bounded quasi-Newton method.'),
    nip: flag("The same search as 'sqp'."),
    none: flag('Start at the initial point.'),
  }),
};

const options_file = unsupported('uqx does not run the QUESO library. Give the settings as keywords.');

export const packages = oneOf({
  queso: group('Random-walk samplers, and tempered sequential Monte Carlo.', {
    ...walk,
    algorithm: oneOf({
      ...walks,
      multilevel: flag('Move a population from the prior to the posterior by tempering.'),
    }).default('dram'),
    emulator,
    options_file,
  }),
  muq: group('Random-walk and Langevin samplers, with their tuning exposed.', {
    ...walk,
    algorithm: oneOf({ ...walks, mala: flag('Langevin steps, which follow the gradient.') }).default('dram'),
    emulator,
    dr_num_stages: integer('How many tries a step has.', { min: 1, max: 8 }).default(3),
    dr_scale_type: string(
      "Try i, from 0, scales the covariance by b / 2^i ('Power') or b / (i + 1) ('Linear').",
    ).default('Power'),
    dr_scale: real('The factor b.', { above: 0 }).default(2),
    am_period_num_steps: integer('Steps between updates of the proposal.', { min: 1 }),
    am_starting_step: integer('The step at which adaptation starts.', { min: 0 }),
    am_scale: real("A fixed factor on the chain's covariance. Default: tuned.", { above: 0 }),
    mala_step_size: real('The length of a Langevin step, in units of the proposal.', { above: 0 }).default(1),
  }),
  dream: group('Differential evolution adaptive Metropolis.', {
    ...chain,
    chains: integer('How many chains run side by side.', { min: 3, max: 100_000 }).default(3),
    num_cr: integer('How many crossover probabilities to choose among.', { min: 1, max: 1000 }).default(3),
    crossover_chain_pairs: integer('The most pairs whose differences make a jump.', {
      min: 1,
      max: 1000,
    }).default(3),
    gr_threshold: real('Tuning ends once every Gelman-Rubin statistic is below this.', { above: 0 }).default(
      1.2,
    ),
    jump_step: integer('Take a long jump every so many generations; 0 for never.', { min: 0 }).default(5),
    emulator,
  }),
  gpmsa: group("Kennedy and O'Hagan's model: a Gaussian process emulator, and another for the discrepancy.", {
    ...walk,
    algorithm: oneOf(walks).default('dram'),
    build_samples: build_samples.required(),
    import_build_points_file: importBuildPoints,
    gpmsa_normalize: flag('Scale the inputs and outputs.').ignored('uqx always scales them.'),
    options_file,
  }),
  wasabi: group('Consistent Bayes: the posterior whose push-forward is the density of the data.', {
    pushforward_samples: integer('How many draws of the prior to run.', {
      min: 10,
      max: 10_000_000,
    }).required(),
    seed,
    emulator,
    standardized_space: standardized_space.ignored(
      'consistent Bayes takes no steps, so the space is immaterial.',
    ),
    data_distribution: choice('The density of the observed responses.', {
      gaussian: group('A normal distribution.', {
        means: reals('Its mean, for each response.').required(),
        covariance: reals('Its covariance.').with({ form: covarianceForm }).required(),
      }),
      obs_data_filename: string('A table of observed responses, whose density is estimated by kernels.'),
    }).required(),
    posterior_samples_import_filename: string('Points at which to evaluate the posterior density.'),
    generate_posterior_samples: group('Write independent draws of the posterior.', {
      posterior_samples_export_filename: string('Where to write them.').default('psamples.txt'),
    }),
    evaluate_posterior_density: group(
      'Write the posterior density at the imported points, or else the draws.',
      {
        posterior_density_export_filename: string('Where to write it.').default('pdens.txt'),
      },
    ),
  }),
}).required();

export type PackageOptions = Options<typeof packages>;
export type WasabiOptions = Extract<PackageOptions, { kind: 'wasabi' }>;
export type ChainOptions = Exclude<PackageOptions, WasabiOptions>;
export type WalkOptions = Exclude<ChainOptions, { kind: 'dream' }>;
export type EmulatorOptions = Options<typeof emulator>;
