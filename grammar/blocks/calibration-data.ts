import { flag, group, integer, oneOf, reals, string, strings, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';

const layout = {
  num_experiments: integer('The number of experiments. Default 1.', { min: 0, max: 10_000_000 }),
  num_config_variables: integer('How many state variables each experiment sets.', { min: 0 }).default(0),
  experiment_variance_type: strings(
    "How the measurement error is given: 'none' (a variance of 1), 'scalar', or for fields 'diagonal' or 'matrix'.",
  ).alias('variance_type'),
};

/** The children of `calibration_terms` that describe the observations. */
export const calibrationData = {
  primary_scales: reals("Divisors of the residuals, used if the method says 'scaling'.").alias(
    'calibration_term_scales',
    'least_squares_term_scales',
  ),
  primary_scale_types: strings("Dakota's old way to choose the scaling: 'value' or 'none'.").alias(
    'calibration_term_scale_types',
    'least_squares_term_scale_types',
  ),
  weights: reals('Multipliers of the squared residuals.', { min: 0 }).alias(
    'calibration_weights',
    'least_squares_weights',
  ),
  data: oneOf({
    calibration_data_file: string('A row for each experiment: configuration, observations, variances.')
      .alias('least_squares_data_file')
      .with({ format: tableFormat, ...layout }),
    calibration_data: group('Read DESCRIPTOR.N.dat, .sigma and .coords, and experiment.N.config.', {
      data_directory: string('The folder that holds these files.'),
      ...layout,
      scalar_data_file: string("The scalar responses, laid out as for 'calibration_data_file'.").with({
        format: tableFormat,
      }),
      interpolate: flag("Interpolate each simulated field linearly to the experiments' coordinates."),
    }),
  }),
  simulation_variance: reals("The variance of noise on the model's responses, in 'experimental_design'.", {
    min: 0,
  }),
};

export type CalibrationDataOptions = Options<typeof calibrationData>;
