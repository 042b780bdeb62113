import { choice, flag, group, integer, oneOf, real, reals, string, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';
import { packages } from './calibration-samplers.js';
import { levels } from './common.js';

const table = { format: tableFormat };
const ksg2 = flag("Use the second of Kraskov's estimators of mutual information.");
const order = { min: 0, max: 2 };

const experimental_design = group(
  'Choose, by mutual information, where to run a high-fidelity model for data.',
  {
    initial_samples: integer('How many experiments to start from, those in the data file included.', {
      min: 0,
      max: 100_000,
    })
      .alias('samples')
      .required(),
    num_candidates: integer('How many configurations to choose among.', { min: 1, max: 100_000 }).required(),
    max_hifi_evaluations: integer('The most runs to add. With 0, only name the next batch.', { min: 0 }),
    batch_size: integer('How many configurations to choose at a time.', { min: 1 }).default(1),
    import_candidate_points_file: string('A table of candidate configurations.').with(table),
    ksg2,
  },
);

const model_discrepancy = group(
  'Fit what the calibrated model leaves unexplained, and correct its predictions.',
  {
    discrepancy_type: choice('The form of the fit.', {
      gaussian_process: group('A Gaussian process (the default).', {
        trend_order: integer('The degree of its trend.', order).default(2),
      }).alias('kriging'),
      polynomial: group('A polynomial.', { basis_order: integer('Its degree.', order).default(2) }),
    }),
    num_prediction_configs: integer('Predict at this many evenly spaced configurations.', {
      min: 0,
      max: 100_000,
    }),
    prediction_configs: reals('Predict at these configurations, row by row.'),
    import_prediction_configs: string('Predict at the configurations in this table.').with(table),
    export_discrepancy_file: string("Default 'dakota_discrepancy_tabular.dat'.").with(table),
    export_corrected_model_file: string("Default 'dakota_corrected_tabular.dat'.").with(table),
    export_corrected_variance_file: string("Default 'dakota_discrepancy_variance_tabular.dat'.").with(table),
  },
);

const bayes_calibration = group('Infer the distribution of parameters from observations.', {
  package: packages,
  burn_in_samples: integer('How many samples to drop, shared among the starts of the chains.', {
    min: 0,
  }).default(0),
  sub_sampling_period: integer('Keep one sample in this many.', { min: 1 }).default(1),
  scaling: flag("Divide the residuals by the responses' 'primary_scales'."),
  calibrate_error_multipliers: group('Also infer factors on the error covariance.', {
    mode: oneOf({
      one: flag('One for all the data.'),
      per_experiment: flag('One for each experiment.'),
      per_response: flag('One for each scalar response or field.'),
      both: flag('One for each response in each experiment.'),
    }).required(),
    hyperprior_alphas: reals('The shapes of their inverse gamma priors.', { above: 0 }).default([102]),
    hyperprior_betas: reals('The scales of those priors.', { above: 0 }).default([103]),
  }),
  probability_levels: levels.probability_levels,
  posterior_stats: group('Further figures about the posterior.', {
    kl_divergence: flag('The information gained: its Kullback-Leibler divergence from the prior.'),
    mutual_info: group('The mutual information of its draws and draws of the prior.', { ksg2 }),
    kde: flag("Write each marginal density to 'kde_posterior.dat'."),
  }),
  chain_diagnostics: group('Batch-means intervals for the means and variances.', {
    confidence_intervals: flag('The same; it is the only such diagnostic.'),
  }),
  model_evidence: group('Estimate the probability density of the data under the model.', {
    mc_approx: flag('Average the likelihood over draws of the prior (the default).'),
    evidence_samples: integer("How many draws. Default: 'chain_samples'.", { min: 2, max: 100_000_000 }),
    laplace_approx: flag('Fit a Gaussian at the posterior mode.'),
  }),
  model_discrepancy,
  experimental_design,
  max_iterations: integer("The most refinements by 'posterior_adaptive'.", { min: 0 }).default(25),
  convergence_tolerance: real(
    "'posterior_adaptive' stops once the emulator errs by less than this many standard deviations of the data.",
    { min: 0 },
  ).default(0.05),
}).alias('nond_bayes_calibration');

export const calibrationMethods = { bayes_calibration };

export type CalibrationOptions = Options<typeof bayes_calibration>;
export type DesignOptions = Options<typeof experimental_design>;
export type DiscrepancyOptions = Options<typeof model_discrepancy>;
