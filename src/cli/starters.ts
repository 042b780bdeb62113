// What `uqx init` writes: one small problem, a rod in tension, posed for each method.
import type { Supported } from '../../grammar/keyword.js';
import type { methods } from '../../grammar/methods/index.js';

export interface Starter {
  /** What the study finds. */
  readonly question: string;
  /** The lines that follow the method's keyword. */
  readonly keywords: readonly string[];
  /** Default: `RANDOM`. */
  readonly variables?: string;
  /** Replaces the single response without derivatives. */
  readonly responses?: string;
  /** The deck has an exact and a coarse model. */
  readonly twoModels?: boolean;
  readonly files?: Readonly<Record<string, string>>;
}

const LOAD_AND_STRENGTH = `normal_uncertain 1     descriptors 'load'      means 2000  std_deviations 300
  lognormal_uncertain 1  descriptors 'strength'  means 300   std_deviations 25`;

export const RANDOM = `${LOAD_AND_STRENGTH}
  uniform_uncertain 1    descriptors 'area'      lower_bounds 9  upper_bounds 11`;

const DESIGNED = `continuous_design 1    descriptors 'area'      lower_bounds 9  upper_bounds 12
  ${LOAD_AND_STRENGTH}`;

const BOX = `continuous_design 3
    descriptors    'load'  'strength'  'area'
    initial_point   2000    300         10
    lower_bounds    1500    250          9
    upper_bounds    2500    350         11`;

const INTERVALS = `continuous_interval_uncertain 3
    descriptors             'load'      'strength'  'area'
    num_intervals            2           1           1
    interval_probabilities   0.7  0.3    1           1
    lower_bounds             1500 2000   250         9
    upper_bounds             2200 2600   350         11`;

const CALIBRATED = `lognormal_uncertain 1  descriptors 'strength'  means 300  std_deviations 25
  continuous_state 2     descriptors 'load' 'area'  initial_state 2000 10`;

const WITH_GRADIENTS = "response_functions 1  descriptors 'margin'\n  numerical_gradients\n  no_hessians";
const FAILURE = 'How likely is the rod to fail, with a margin below 0?';
const MOMENTS = 'What are the moments of the margin, and which inputs drive it?';
const BOUNDS = 'What are the least and greatest margin, if the inputs are known only by intervals?';
const BELIEF = 'How believable, and how plausible, is a margin below each level?';

const failure = (...keywords: string[]): Starter => ({
  question: FAILURE,
  keywords: [...keywords, 'response_levels 0', 'seed 1'],
});
const sweep = (...keywords: string[]): Starter => ({
  question: 'How does the margin change with the inputs?',
  keywords,
  variables: BOX,
});

export const starters: Readonly<Record<Supported<typeof methods>, Starter>> = {
  sampling: {
    question: 'How is the margin distributed, and how likely is it to be below 50?',
    keywords: ['sample_type lhs', 'samples 100', 'response_levels 50', 'seed 1'],
  },
  psuade_moat: { ...sweep('samples 40', 'seed 1'), question: 'Which inputs matter at all?' },
  vector_parameter_study: sweep('final_point 2500 250 9', 'num_steps 10'),
  list_parameter_study: sweep('list_of_points 2000 300 10  2500 250 9'),
  centered_parameter_study: sweep('step_vector 100 10 0.2', 'steps_per_variable 3'),
  multidim_parameter_study: sweep('partitions 3 3 2'),
  local_reliability: {
    question: FAILURE,
    keywords: ['mpp_search no_approx', 'response_levels 0'],
    responses: WITH_GRADIENTS,
  },
  importance_sampling: failure('import', 'samples 300', 'refinement_samples 300'),
  subset_simulation: failure('samples_per_level 300'),
  design_reliability: {
    ...failure('samples_per_level 300', 'classifier linear'),
    question: 'How likely is the rod to fail, for each area?',
    variables: DESIGNED,
  },
  active_reliability: failure('max_function_evaluations 100'),
  global_reliability: failure('u_gaussian_process'),
  gpais: failure('build_samples 20', 'max_iterations 40'),
  adaptive_sampling: failure('initial_samples 20', 'max_iterations 20'),
  pof_darts: { ...failure('build_samples 100'), variables: `${BOX}\n  active design` },
  multicanonical: {
    question: 'What is the density of the margin, far into both tails?',
    keywords: [
      'response_range -100 300',
      'bins 20',
      'iterations 6',
      'samples_per_iteration 5000',
      'local_gaussian_process',
      'max_function_evaluations 300',
      'seed 1',
    ],
  },
  smc_regression: {
    ...failure(
      "truth_model_pointer 'exact'",
      "approximate_model_pointers 'coarse'",
      'truth_samples 30',
      'approximate_samples 1000',
      'particles 300',
    ),
    twoModels: true,
  },
  polynomial_chaos: {
    question: MOMENTS,
    keywords: ['expansion_order 3', 'collocation_ratio 2', 'variance_based_decomp', 'seed 1'],
  },
  stoch_collocation: { question: MOMENTS, keywords: ['sparse_grid_level 2', 'variance_based_decomp'] },
  extended_chaos: {
    question:
      'How sure is the probability of a low margin, if the input distributions are themselves uncertain?',
    keywords: ['expansion_order 3', 'parameter_variation 0.02', 'response_levels 50', 'seed 1'],
  },
  global_interval_est: { question: BOUNDS, keywords: ['ego', 'seed 1'], variables: INTERVALS },
  local_interval_est: { question: BOUNDS, keywords: [], variables: INTERVALS, responses: WITH_GRADIENTS },
  global_evidence: {
    question: BELIEF,
    keywords: ['ego', 'response_levels 0 50 100', 'seed 1'],
    variables: INTERVALS,
  },
  local_evidence: {
    question: BELIEF,
    keywords: ['response_levels 0 50 100'],
    variables: INTERVALS,
    responses: WITH_GRADIENTS,
  },
  bayes_calibration: {
    question: 'What is the strength, given the margins in measured.dat?',
    keywords: [
      'queso dram',
      'emulator gaussian_process build_samples 12',
      'chain_samples 10000',
      'burn_in_samples 1000',
      'seed 1',
    ],
    variables: CALIBRATED,
    responses: `calibration_terms 1  descriptors 'margin'
    calibration_data_file 'measured.dat' freeform
      num_experiments 4  experiment_variance_type 'scalar'
  no_gradients
  no_hessians`,
    files: {
      'measured.dat':
        '# Made-up margins, each with the variance of its error\n82 100\n95 100\n71 100\n88 100\n',
    },
  },
};
