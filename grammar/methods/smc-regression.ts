import { choice, flag, group, integer, real, string, strings, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';
import { importBuildPoints, levels, seed } from './common.js';

const positive = { above: 0 };

const prior = {
  trend: choice('What the kernels are added to.', {
    constant: flag("A constant, as in Koutsourelakis's model."),
    linear: flag('A straight line in the approximate outputs.'),
    fitted: flag('A straight line, or a cubic where the runs clearly show a bend.'),
  }).default('fitted'),
  warp: choice('The scale on which the responses are regressed.', {
    none: flag("Their own, as in Koutsourelakis's model."),
    fitted: flag('A logarithmic one, where the runs show errors in proportion to the response.'),
  }).default('fitted'),
  input_trend: choice('Whether the inputs may predict what the approximate models miss.', {
    none: flag("No, as in Koutsourelakis's model."),
    fitted: flag('Through a linear function of a few of them, where the runs clearly show one.'),
  }).default('fitted'),
  noise_distribution: choice('The distribution of the scatter about the curve.', {
    normal: flag("Normal, as in Koutsourelakis's model."),
    skewed: flag('With a skew and a weight of tails that are inferred too.'),
  }).default('skewed'),
  noise_variation: real(
    'Prior deviation of the terms that let the log of the noise vary. 0 keeps it constant.',
    {
      min: 0,
      max: 5,
    },
  ).default(0.5),
  likelihood_power: real(
    'What each pair counts for. Below 1, the intervals allow for a noise of another form than the fitted one.',
    {
      above: 0,
      max: 1,
    },
  ).default(0.5),
  max_kernels: integer('The most kernels that a curve may have.', { min: 0, max: 1000 }).default(100),
  kernel_sparsity: real('s: each further kernel is 1 + s times less likely.', positive).default(1),
  kernel_precision_shape: real("a_tau: shape of the gamma prior of a kernel's precision.", {
    min: 0.1,
  }).default(1),
  kernel_precision_scale: real("a_mu: about the inverse of a typical kernel's precision.", positive).default(
    0.01,
  ),
  amplitude_shape: real("a_0: shape of the inverse gamma prior of the amplitudes' variance.", {
    min: 0.5,
  }).default(1),
  amplitude_scale: real(
    "b_0: scale of the inverse gamma prior of the amplitudes' variance.",
    positive,
  ).default(1),
  noise_shape: real("a: shape of the gamma prior of the noise's precision.", { min: 0.1 }).default(0.5),
  noise_rate: real("b: rate of the gamma prior of the noise's precision.", { min: 1e-10 }).default(1e-6),
};

const smcRegression = group('Statistics of a costly solver, from few runs of it and many of cheaper ones.', {
  truth_model_pointer: string("The exact model. Default: the method's model."),
  approximate_model_pointers: strings('The cheap models, over the same variables.').required(),
  truth_samples: integer('The most runs of the exact model.', { min: 0, max: 5000 }).default(50),
  approximate_samples: integer('The most runs of each approximate model.', { min: 100, max: 2e6 }).default(
    10000,
  ),
  initial_samples: integer(
    'How many pairs are spread over the approximate outputs first. Default: 10 for each.',
    {
      min: 5,
    },
  ),
  batch_size: integer('How many exact runs are chosen at a time.', { min: 1 }).default(10),
  selection: choice('Where the exact runs go.', {
    active: flag('Where they narrow the answer most, after a start that is spread.'),
    spread: flag('Evenly over the approximate outputs.'),
    random: flag('At random, as the inputs are distributed.'),
  }).default('active'),
  interval_width: real(
    'Stop once every credible interval is this narrow, relative to its estimate.',
    positive,
  ),
  credible_level: real('The probability that each interval holds.', { above: 0, below: 1 }).default(0.95),
  particles: integer('The size of the population.', { min: 50, max: 20000 }).default(1000),
  bridging_ratio: real('The share of the effective sample size that a bridging step keeps.', {
    min: 0.5,
    max: 0.999,
  }).default(0.95),
  sweeps: integer('How many rounds of moves follow each resampling.', { min: 1, max: 1000 }).default(4),
  ...prior,
  import_pairs_file: string('A table of the approximate outputs, then the exact ones.').with({
    format: tableFormat,
  }),
  import_build_points_file: importBuildPoints,
  export_pairs_file: string('Write all pairs to this table.').with({ format: tableFormat }),
  export_curve_file: string('Write the distribution function and its band to this table.').with({
    format: tableFormat,
  }),
  ...levels,
  seed,
});

export type SmcRegressionOptions = Options<typeof smcRegression>;

export const smcRegressionMethods = { smc_regression: smcRegression };
