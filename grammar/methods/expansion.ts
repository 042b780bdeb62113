import { flag, group, integer, integers, oneOf, real, string, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';
import { exportApproxPoints, finalMoments, fixedSeed, levels, rng, seed } from './common.js';
import { buildControls, chaosKeywords, collocationKeywords } from './expansion-build.js';

const statistics = {
  samples_on_emulator: integer('Samples of the expansion, for probabilities. Default: 10000.', {
    min: 0,
    max: 10_000_000,
  }).alias('samples'),
  probability_refinement: group('Estimate each level again by importance sampling of the expansion.', {
    scheme: oneOf({
      import: flag('One stage, about the likeliest sample beyond the level.'),
      adapt_import: flag('Stages that adapt, starting from that sample.'),
      mm_adapt_import: flag('Stages that adapt, starting from every region beyond the level.'),
    }).required(),
    refinement_samples: integers('The size of each stage. Default: 10000.', { min: 1, max: 1_000_000 }),
  }).alias('sample_refinement'),
  final_moments: finalMoments,
  ...levels,
  variance_based_decomp: group('Add the Sobol indices of interactions to the main and total ones.', {
    interaction_order: integer('The most variables in an interaction.', { min: 1 }),
    drop_tolerance: real('Leave out indices below this.'),
  }),
  import_approx_points_file: string(
    'Also give the statistics of the expansion over the points of this table.',
  ).with({
    format: tableFormat,
    active_only: flag('The table holds only the active variables.'),
  }),
  export_approx_points_file: exportApproxPoints,
  seed,
  fixed_seed: fixedSeed,
  rng,
};

export type StatisticsOptions = Options<typeof statistics>;

export const expansionMethods = {
  polynomial_chaos: group(
    'Moments, sensitivities and probabilities from an expansion in orthogonal polynomials.',
    {
      ...chaosKeywords,
      ...buildControls,
      ...statistics,
    },
  ).alias('nond_polynomial_chaos'),
  stoch_collocation: group('Moments, sensitivities and probabilities from an interpolant on a grid.', {
    ...collocationKeywords,
    ...buildControls,
    ...statistics,
  }).alias('nond_stoch_collocation'),
};
