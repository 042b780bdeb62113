import { choice, flag, group, integer, integers, oneOf, real, type Options } from '../keyword.js';
import { finalMoments, fixedSeed, levels, rng, seed } from './common.js';
import { lowDiscrepancy } from './sampling-low-discrepancy.js';

const share = { above: 0, below: 1 };

const sampling = group(
  'Statistics and sensitivities from a random, Latin hypercube or quasi-random sample.',
  {
    samples: integer('The number of samples.', { min: 0 }).alias('initial_samples'),
    seed,
    fixed_seed: fixedSeed,
    sample_type: choice('How the samples are placed. Default: lhs, or random under wilks.', {
      lhs: flag('A Latin hypercube, with restricted pairing.').alias('incremental_lhs'),
      random: flag('Independent draws.').alias('incremental_random'),
      low_discrepancy: lowDiscrepancy,
    }),
    refinement_samples: integers('Further samples, in steps that each keep the earlier ones.', { min: 1 }),
    d_optimal: group('Spread the samples out, for fitting a model to them.', {
      search: oneOf({
        candidate_designs: integer('Keep the best of this many designs. Default: 100.', {
          min: 1,
          max: 100_000,
        }),
        leja_oversample_ratio: real('Pick Leja points from this many times as many candidates.', { min: 1 }),
      }),
    }),
    variance_based_decomp: group('Sobol indices: the share of the variance that is due to each variable.', {
      drop_tolerance: real('Leave out variables whose indices are all below this.'),
      vbd_sampling_method: choice('How the indices are estimated. Default: pick_and_freeze.', {
        binned: group('Main effects alone, at no further cost.', {
          num_bins: integer('Bins along each variable. Default: the square root of the samples.', { min: 2 }),
        }),
        pick_and_freeze: flag('Main and total effects, from (variables + 2) runs for each sample.'),
      }),
    }),
    backfill: flag('Replace samples that repeat a combination of the discrete variables.'),
    principal_components: group('Reduce field responses to their principal components, and model those.', {
      percent_variance_explained: real('The share of the variance to keep, as a fraction.', {
        above: 0,
        max: 1,
      }).default(0.95),
    }),
    wilks: group('Enough samples to bound each probability level (default 0.95) for any distribution.', {
      order: integer('Which value, counted from the extreme, is to be the bound.', {
        min: 1,
        max: 100_000,
      }).default(1),
      confidence_level: real('The confidence in the bound.', share).default(0.95),
      side: oneOf({
        one_sided_upper: flag('An upper bound.'),
        one_sided_lower: flag('A lower bound.'),
        two_sided: flag('Both bounds.'),
      }).default('one_sided_upper'),
    }),
    std_regression_coeffs: flag('Standardised regression coefficients of each response on the variables.'),
    tolerance_intervals: group('An interval that holds a given share of a normally distributed response.', {
      coverage: real('The share to hold.', share).default(0.95),
      confidence_level: real('The confidence that it does.', share).default(0.9),
    }),
    final_moments: finalMoments,
    ...levels,
    rng,
  },
).alias('nond_sampling');

const morris = group("Morris's screening: which variables matter, from a few runs for each.", {
  partitions: integers('Intervals in the grid along every variable: one odd number. Default: 3.', { min: 1 }),
  samples: integer('The number of runs, a multiple of (variables + 1). Default: ten times that.', { min: 0 }),
  seed,
});

export const samplingMethods = { sampling, psuade_moat: morris };

export type SamplingOptions = Options<typeof sampling>;
export type MorrisOptions = Options<typeof morris>;
