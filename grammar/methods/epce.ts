import {
  choice,
  flag,
  group,
  integer,
  oneOf,
  real,
  reals,
  string,
  strings,
  type Options,
} from '../keyword.js';
import { tableFormat } from '../tables.js';
import { levels, seed } from './common.js';

const format = { format: tableFormat };

const extendedChaos = group('A polynomial chaos over inputs whose distributions are themselves uncertain.', {
  expansion_order: integer(
    'The total order, in both germs. Default: sparse terms by cross-validation, or 2 with a design.',
    { min: 1, max: 10 },
  ),
  max_function_evaluations: integer(
    'The most runs that a sparse fit makes, or that checks of the levels add to a design.',
    { min: 10 },
  ).default(1000),
  design: oneOf({
    sparse_grid_level: integer('Find the coefficients on a sparse grid. Default: the level of the order.', {
      min: 1,
      max: 20,
    }),
    quadrature_order: integer('Find them on a tensor grid with this many points along each germ.', {
      min: 2,
      max: 100,
    }),
    collocation_points: integer('Find them by least squares on this many points.', { min: 2 }),
    collocation_ratio: real('Find them by least squares on this many points for each term.', { min: 1 }),
  }),
  validation_points: integer('How many runs off the grid measure the misfit.', {
    min: 2,
    max: 10000,
  }).default(30),
  parameter_variation: real(
    'The coefficient of variation of every distribution parameter not set otherwise.',
    { min: 0 },
  ),
  uncertain_parameters: strings("Parameters with a spread of their own, each as 'descriptor.keyword'.").with({
    spread: oneOf({
      variations: reals('The coefficient of variation of each.', { min: 0 }),
      deviations: reals('The standard deviation of each.', { min: 0 }),
    }).required(),
  }),
  parameter_data_file: string(
    'Measurements of the inputs, from which to estimate parameters and their spread.',
  ).with({
    measured_variables: strings('The variable of each column. Default: all the uncertain ones.'),
    keep_parameters: flag("Take only the spread from the data, and keep the deck's values."),
    ...format,
  }),
  germs: choice('How the parameters vary. Default: shared, or independent if there is a data file.', {
    shared: flag('All together, with one germ.'),
    independent: flag('Each with a germ of its own.'),
  }),
  coefficient_error: real('The relative error given to the random coefficients.', { min: 0, max: 1 }).default(
    0.01,
  ),
  credible_level: real('The probability that each interval holds.', { above: 0, below: 1 }).default(0.95),
  samples_on_emulator: integer('How many lines through the expansion give each distribution.', {
    min: 32,
    max: 16384,
  }).default(256),
  chain_samples: integer('How many posterior draws to keep, over all chains.', {
    min: 100,
    max: 1e6,
  }).default(4000),
  burn_in_samples: integer('How many to discard first, over all chains.', { min: 100, max: 1e6 }).default(
    1200,
  ),
  update_mean: flag('Let the calibration data move the mean term too.'),
  export_densities_file: string('Write the family of densities to this table.').with(format),
  export_probabilities_file: string('Write the draws of each failure probability to this table.').with(
    format,
  ),
  export_coefficients_file: string('Write the draws of the random coefficients to this table.').with(format),
  export_variances_file: string('Write the aleatory and epistemic shares of variance to this table.').with(
    format,
  ),
  ...levels,
  seed,
}).alias('epce');

export type ExtendedChaosOptions = Options<typeof extendedChaos>;

export const extendedChaosMethods = { extended_chaos: extendedChaos };
