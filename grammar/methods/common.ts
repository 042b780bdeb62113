import { choice, flag, group, integer, integers, oneOf, reals, string, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';

/** Why the choice among Dakota's Gaussian processes has no effect. */
export const ONE_PROCESS = 'uqx has one Gaussian process.';

export const seed = integer('Seed of the random streams. Left out, one is drawn and printed.', { min: 0 });

export const fixedSeed = flag('Use the same random numbers each time an outer method runs this one.');

export const rng = choice("Dakota's random number generator.", {
  mt19937: flag('Mersenne twister.'),
  rnum2: flag('The generator of the LHS library.'),
}).ignored('uqx has one generator, so a seed gives other samples than it does in Dakota.');

export const finalMoments = choice('Which moments to report, and to hand to an outer method.', {
  none: flag('No moments.'),
  standard: flag('Mean, standard deviation, skewness and excess kurtosis.'),
  central: flag('Mean, variance, and the third and fourth central moments.'),
}).default('standard');

const split = integers('How many of the levels belong to each response. Default: equal shares.', { min: 0 });

export const distribution = choice('Which tail the probabilities and reliabilities refer to.', {
  cumulative: flag('The probability that the response is at most the level.'),
  complementary: flag('The probability that the response exceeds the level.'),
}).default('cumulative');

/** The four kinds of level mapping. */
export const levels = {
  response_levels: reals('Response values at which to estimate the probability.').with({
    num_response_levels: split,
    compute: group('What each response level is mapped to.', {
      target: oneOf({
        probabilities: flag('Probabilities (the default).'),
        reliabilities: flag('Reliability indices.'),
        gen_reliabilities: flag('Generalised reliability indices.'),
      }).required(),
      system: choice('Also combine the responses, as independent components of one system.', {
        series: flag('The system fails if any component does.'),
        parallel: flag('The system fails if all components do.'),
      }),
    }),
  }),
  probability_levels: reals('Probabilities at which to estimate the response.', { min: 0, max: 1 }).with({
    num_probability_levels: split,
  }),
  reliability_levels: reals('Reliability indices at which to estimate the response.').with({
    num_reliability_levels: split,
  }),
  gen_reliability_levels: reals('Generalised reliability indices at which to estimate the response.').with({
    num_gen_reliability_levels: split,
  }),
  distribution,
};

/** A method may offer any subset of the level keywords. */
export type LevelOptions = Partial<Options<typeof levels>>;

export const importBuildPoints = string('A table of finished runs to build from.')
  .alias('import_points_file', 'samples_file')
  .with({ format: tableFormat, active_only: flag('The table holds only the active variables.') });

export const exportApproxPoints = string('Write each evaluation of the surrogate to this table.')
  .alias('export_points_file')
  .with({ format: tableFormat });
