import { group, integer, real, reals, string, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';
import { fixedSeed, levels, seed } from './common.js';

const localGaussianProcess = group(
  'Predict most steps from the nearest runs, and run the simulator only when in doubt.',
  {
    initial_samples: integer(
      'Runs before the chains start. Default: 50, or 10 for each variable if that is more.',
      { min: 3, max: 100_000 },
    ),
    refinement_probability: real('The share of steps that are run whatever the prediction.', {
      min: 0,
      max: 1,
    }).default(1e-4),
    max_misassignment: real('Run a step whose predicted bin is wrong with more than this probability.', {
      above: 0,
      max: 1,
    }).default(0.05),
    bin_tolerance: real(
      'How far past its bin, in bin widths, a value must lie for that bin to count as wrong.',
      { min: 0, max: 1 },
    ).default(0.1),
    kernel_exponent: integer('1 for the exponential kernel, 2 for the squared exponential.', {
      min: 1,
      max: 2,
    }).default(2),
    neighbours: integer('Runs in each local process. Default: by the number of variables.', {
      min: 3,
      max: 1000,
    }),
    batch_size: integer('Runs to gather before starting them side by side.', { min: 1 }).default(4),
  },
);

const multicanonical = group(
  'The whole density of a response, far into both tails, by flat-histogram sampling.',
  {
    response_range: reals(
      'The two ends of equal bins, for all responses or for each. Default: bins that follow the response.',
    ),
    bins: integer('The number of bins.', { min: 1, max: 2000 }).default(40),
    iterations: integer('How often the weights are updated.', { min: 1, max: 200 }).default(10),
    samples_per_iteration: integer('Steps in each iteration, over all the chains.', {
      min: 100,
      max: 1e9,
    }).default(10_000),
    exploration_samples: integer(
      'The size of each subset level that finds the first weights. 0 starts from equal weights, as Wu and Li do.',
      { min: 0, max: 1e6 },
    ),
    pooled_iterations: integer(
      'How many of the last iterations make the estimate. Default: all that have settled.',
      {
        min: 1,
      },
    ),
    chains: integer('Chains that advance side by side. Default: one for each 250 steps, from 8 to 128.', {
      min: 2,
      max: 10_000,
    }),
    max_function_evaluations: integer('The most simulator runs to make.', { min: 1 }),
    local_gaussian_process: localGaussianProcess,
    export_density_file: string('Write the density and both distribution functions to this table.').with({
      format: tableFormat,
    }),
    seed,
    fixed_seed: fixedSeed,
    ...levels,
  },
);

export const multicanonicalMethods = { multicanonical };

export type MulticanonicalOptions = Options<typeof multicanonical>;
export type LocalProcessOptions = Options<typeof localGaussianProcess>;
