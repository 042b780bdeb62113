import { describe, expect, test } from 'vitest';
import { refusal, solve } from '../support/study.js';

const REST = "interface direct analysis_drivers 'model'\nresponses response_functions 1 numerical_gradients";

/** The values that the simulator gets at the initial point, by descriptor and in order. */
async function start(variables: string): Promise<[string, number | string][]> {
  let seen: Record<string, number | string> | undefined;
  await solve(`method multidim_parameter_study partitions 0\nvariables ${variables}\n${REST}`, {
    model: (_: unknown, context: any) => ((seen ??= { ...context.variables }), 0),
  });
  return Object.entries(seen!);
}

async function sampled(variables: string) {
  const deck = `method sampling samples 4000 seed 1\nvariables ${variables}\n${REST}`;
  return (await solve(deck, { model: (x: Float64Array) => x[0] })).responses[0];
}

const refused = (variables: string, method = 'sampling samples 9') =>
  refusal(`method ${method}\nvariables\n${variables}\n${REST}`, { model: (x: Float64Array) => x[0] });

test('variables come in the fixed order of types, with default names and initial values', async () => {
  const variables = `
    discrete_state_set string 1 elements 'c' 'a' 'b' 'd'
    discrete_state_range 1 lower_bounds -3 upper_bounds 0
    discrete_uncertain_set real 1 elements 0.5 1.5 2.5 integer 1 set_values 7 9
    interval_uncertain 1 interval_probs 0.25 0.75 lower_bounds 0 4 upper_bounds 2 6
    histogram_point_uncertain string 1 abscissas 'x' 'y' counts 0 1
    geometric_uncertain 1 prob_per_trial 0.2
    lognormal_uncertain 1 lnuv_means 3 lnuv_error_factors 2
    normal_uncertain 2 means 1 5 std_deviations 2*1 upper_bounds 9 4
    continuous_design 1 lower_bounds 2 upper_bounds 4`;
  expect(await start(variables)).toEqual([
    ['cdv_1', 3],
    ['nuv_1', 1],
    ['nuv_2', 4],
    ['lnuv_1', 3],
    ['geuv_1', 4],
    ['hpsuv_1', 'y'],
    ['ciuv_1', 4],
    ['dusiv_1', 7],
    ['dusrv_1', 1.5],
    ['dsriv_1', -2],
    ['dsssv_1', 'b'],
  ]);
});

const ZETA = Math.log(2) / 1.645;

test.each([
  ['lognormal_uncertain 1 means 3 std_deviations 1', 3, 1],
  ['lognormal_uncertain 1 means 3 error_factors 2', 3, 3 * Math.sqrt(Math.expm1(ZETA ** 2))],
  ['lognormal_uncertain 1 lambdas 0 zetas 0.2', Math.exp(0.02), Math.exp(0.02) * Math.sqrt(Math.expm1(0.04))],
  [
    'normal_uncertain 1 means 0 std_deviations 1 lower_bounds 0',
    Math.sqrt(2 / Math.PI),
    Math.sqrt(1 - 2 / Math.PI),
  ],
  ['triangular_uncertain 1 modes 3 lower_bounds 0 upper_bounds 3', 2, Math.SQRT1_2],
  ['exponential_uncertain 1 betas 2', 2, 2],
  ['beta_uncertain 1 alphas 2 betas 6 lower_bounds 1 upper_bounds 5', 2, 1 / Math.sqrt(3)],
  ['gamma_uncertain 1 alphas 4 betas 3', 12, 6],
  ['gumbel_uncertain 1 alphas 2 betas 1', 1.288608, Math.PI / Math.sqrt(24)],
  ['weibull_uncertain 1 alphas 2 betas 2', Math.sqrt(Math.PI), Math.sqrt(4 - Math.PI)],
  ['histogram_bin_uncertain 1 abscissas 0 1 4 ordinates 1 1 0', 2, 4 / Math.sqrt(12)],
  ['histogram_bin_uncertain 1 abscissas 0 1 4 counts 1 3 0', 2, 4 / Math.sqrt(12)],
  ['negative_binomial_uncertain 1 prob_per_trial 0.25 num_trials 3', 9, 6],
  ['hypergeometric_uncertain 1 total_population 10 selected_population 5 num_drawn 4', 2, Math.sqrt(2 / 3)],
  ['histogram_point_uncertain real 1 abscissas 4 0 counts 1 3', 1, Math.sqrt(3)],
  ['active design discrete_design_range 1 lower_bounds 1 upper_bounds 6', 3.5, Math.sqrt(35 / 12)],
])('%s has its textbook moments', async (variables, mean, deviation) => {
  const found = await sampled(variables);
  // A Latin hypercube of one variable is within about 1 / n of each moment, but for its outermost stratum.
  expect(Math.abs(found.mean! - mean)).toBeLessThan(0.003 * deviation);
  expect(Math.abs(found.std_dev! / deviation - 1)).toBeLessThan(0.015);
});

test.each([
  [
    'uniform_uncertain 2 lower_bounds 0 5\nupper_bounds 1 4 descriptors "a" "b"',
    /:3:\d+.*'b' has the lower bound 5 above its upper bound 4/,
  ],
  [
    'normal_uncertain 1 means 0\nstd_deviations -2',
    /:4:1.*'nuv_1' has -2 in 'std_deviations', which must be above 0/,
  ],
  ['normal_uncertain 1 means 0 std_deviations 0', /continuous_state/],
  ['uniform_uncertain 8 lower_bounds 9*0 upper_bounds 8*1', /'lower_bounds' has 9 values for 8 variables/],
  ['lognormal_uncertain 1 means 1 zetas 1', /cannot be defined by 'means' and 'zetas'/],
  ['lognormal_uncertain 1 means 1 error_factors 0.5', /0.5 in 'error_factors'/],
  ['triangular_uncertain 1 modes 3 lower_bounds 0 upper_bounds 2', /3 in 'modes'.*0 to 2/],
  [
    'hypergeometric_uncertain 1 total_population 5 selected_population 2 num_drawn 6',
    /6 in 'num_drawn'.*0 to 5/,
  ],
  ['poisson_uncertain 1 lambdas 1e12', /1000000000000 in 'lambdas'.*at most 2147483647/],
  ['histogram_bin_uncertain 1 abscissas 0 2 1 counts 1 1 0', /1 in 'abscissas'.*before it, 2/],
  ['histogram_bin_uncertain 1 abscissas 0 1 counts 1 1', /only closes the last bin/],
  ['histogram_point_uncertain integer 2 abscissas 1 2 3 counts 1 1 1', /3 values.*among 2 variables/],
  [
    'discrete_uncertain_set integer 2 num_set_values 1 1 elements 1 2 3',
    /adds up to 2, but 'elements' has 3/,
  ],
  ['discrete_design_set string 1 elements "a" "a"', /'a' twice/],
  [
    'discrete_design_set real 1 elements 1 2 initial_point 1.5',
    /starts at 1.5, which is not one of its values/,
  ],
  ['continuous_design 1 descriptors "x" continuous_state 1 descriptors "x"', /'x' names two variables/],
  ['continuous_design 1 descriptors "flow rate"', /must be one word/],
  ['', /declares no variables/],
])('refuses %s', async (variables, message) => {
  expect(await refused(variables)).toMatch(message);
});

test('shows the faults of several types at once', async () => {
  const text = await refused('gamma_uncertain 1 alphas -1 betas 1 weibull_uncertain 1 alphas 1 betas -3');
  expect(text).toMatch(/gauv_1[^]*wuv_1/);
});

describe('uncertain_correlation_matrix', () => {
  const three =
    'lognormal_uncertain 3 lambdas 3*0 zetas 3*1 descriptors "a" "b" "c"\nuncertain_correlation_matrix';
  const equal = (r: number) => `${three} 1 ${r} ${r}  ${r} 1 ${r}  ${r} ${r} 1`;
  const form = 'local_reliability mpp_search no_approx response_levels 1';

  test.each([
    [`${three} 1 0 0 1`, /4 entries, and 3 aleatory variables need 9/],
    [`${three} 1 0.2 0  0.3 1 0  0 0 1`, /'a' and 'b' is 0.2 in row 1, but 0.3 in row 2/],
    [`${three} 1 0 0  0 2 0  0 0 1`, /'b' with itself is 2/],
    [equal(-0.6), /:4:1.*not positive definite as given: its smallest eigenvalue is -0.200/],
    [equal(-0.3), /:4:1.*not once transformed.*-0.449/],
    [equal(-0.4), /'a' and 'b' cannot have the correlation -0.4.*-0.3679 to 1.0000/],
  ])('refuses %s', async (variables, message) => {
    expect(await refused(variables, form)).toMatch(message);
  });

  test("follows the order of types, not the deck's", async () => {
    const variables = `
      uniform_uncertain 1 lower_bounds -1 upper_bounds 1 descriptors 'u'
      normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'a' 'b'
      continuous_design 1
      uncertain_correlation_matrix 1 0.8 0  0.8 1 0  0 0 1`;
    const deck = `method ${form}\nvariables ${variables}\n${REST}`;
    const model = (_: unknown, { variables: { a, b } }: any) => a + b;
    const { responses } = await solve(deck, { model });
    expect(responses[0].levels![0].reliability).toBeCloseTo(-1 / Math.sqrt(3.6), 6);
  });
});
