import { describe, expect, test } from 'vitest';
import { normalLogDensity } from '../../src/numerics/standard-normal.js';
import { range } from '../../src/numerics/vector.js';
import { read, refusal, scratch, solve } from '../support/study.js';
import {
  byQuadrature,
  deck,
  detailsOf,
  EXACT,
  expectPosterior,
  LINE,
  LINE_DATA,
  lineObservations,
  linePosterior,
  NORMAL_PRIOR,
  OBSERVED,
  parseTable,
  VARIANCE,
} from './support.js';

const CHAIN = 'chain_samples 1600 burn_in_samples 200';

test.each([
  `queso ${CHAIN} dram`,
  `queso ${CHAIN} adaptive_metropolis chains 3 standardized_space`,
  `queso ${CHAIN} metropolis_hastings proposal_covariance values 0.25 -0.1 -0.1 0.08 matrix`,
  `queso ${CHAIN} delayed_rejection pre_solve nip proposal_covariance derivatives update_period 50`,
  'queso chain_samples 600 multilevel',
  `muq ${CHAIN} dram dr_scale_type 'Linear' am_scale 2 am_starting_step 200 proposal_covariance prior multiplier 0.02`,
  'muq chain_samples 500 mala pre_solve sqp proposal_covariance derivatives mala_step_size 1.3',
  'dream chain_samples 3000 chains 4 burn_in_samples 600',
  `queso ${CHAIN} emulator gaussian_process surfpack build_samples 12`,
])('%s gives the posterior of a line', async (method) => {
  const results = await solve(deck(method), LINE);
  expectPosterior(results, EXACT);
  expect(results.warnings).toEqual([]);
  expect(results.converged).toBe(true);
});

test.each(['', 'standardized_space'])('a correlated prior, with %j', async (space) => {
  const prior = `${NORMAL_PRIOR} uncertain_correlation_matrix 1 0.98 0.98 1`;
  expectPosterior(
    await solve(deck(`queso ${CHAIN} ${space}`, LINE_DATA, prior), LINE),
    linePosterior(lineObservations(), 0.98),
  );
});

describe.each([
  [
    'beta_uncertain 1 alphas 2 betas 4 lower_bounds 0 upper_bounds 2',
    2,
    (x: number) => Math.log(x * (2 - x) ** 3),
  ],
  ['exponential_uncertain 1 betas 0.5 initial_point 0', 8, (x: number) => -2 * x],
])('%s', (prior, upper, logPrior) => {
  test.each(['', 'logit_transform', 'standardized_space'])(
    'has the same posterior and mode with %j',
    async (space) => {
      const results = await solve(
        deck(`queso ${CHAIN} pre_solve sqp ${space}`, 'calibration_terms 1', prior),
        {
          model: ([x]: Float64Array) => 2 * (x - 0.8),
        },
      );
      const logDensity = (x: number) => logPrior(x) - 2 * (x - 0.8) ** 2;
      expectPosterior(results, byQuadrature(logDensity, 0, upper));
      const { map } = detailsOf(results).marginals[0];
      expect((logDensity(map + 1e-6) - logDensity(map - 1e-6)) / 2e-6).toBeCloseTo(0, 2);
    },
  );
});

test('analytic gradients find the mode in fewer runs than differences do', async () => {
  const study = (gradients: string) =>
    solve(`method bayes_calibration queso seed 1 chain_samples 2 pre_solve nip
      variables uniform_uncertain 2 lower_bounds -2 -2 upper_bounds 2 2 initial_point -1 1 descriptors 'x1' 'x2'
      interface direct analysis_drivers 'rosenbrock'
      responses calibration_terms 2 ${gradients}`);
  const both = [await study('analytic_gradients'), await study('no_gradients')];
  for (const { map } of both.flatMap((results) => detailsOf(results).marginals))
    expect(map).toBeCloseTo(1, 3);
  expect(both[0].evaluations.new).toBeLessThan(both[1].evaluations.new / 2);
});

test('10,000 observations, with a log likelihood far below -745', async () => {
  const values = range(10_000).map((k) => 3 + (k % 2 ? 1 : -1));
  const results = await solve(
    deck(
      `queso ${CHAIN}`,
      "calibration_terms 1 calibration_data_file 'y.dat' freeform num_experiments 10000",
      'continuous_design 1 lower_bounds 0 upper_bounds 10',
    ),
    { model: ([x]: Float64Array) => x, files: { 'y.dat': values.join('\n') } },
  );
  expectPosterior(results, { means: [3], deviations: [0.01] });
  expect(detailsOf(results).map.log_likelihood).toBeCloseTo(10_000 * normalLogDensity(1), 1);
});

describe('error multipliers', () => {
  // The model ignores its parameter, so each multiplier's posterior is inverse gamma in closed form.
  const centres = [1, 3, 7];
  const squares = OBSERVED.map((row) => row.map((y, i) => (y - centres[i]) ** 2 / VARIANCE));
  test.each([
    ['one', [squares.flat()]],
    ['per_experiment', squares],
    ['per_response', centres.map((_, i) => squares.map((row) => row[i]))],
    ['both', squares.flat().map((square) => [square])],
  ])('%s', async (mode, groups) => {
    const method = `queso chain_samples ${1200 + 1000 * groups.length} burn_in_samples 500 adaptive_metropolis
      calibrate_error_multipliers ${mode} hyperprior_alphas 8 hyperprior_betas 2`;
    const results = await solve(deck(method, LINE_DATA, 'normal_uncertain 1 means 0 std_deviations 1'), {
      ...LINE,
      model: () => centres,
    });
    const shapes = groups.map((group) => 8 + group.length / 2);
    const means = groups.map((group, k) => (2 + group.reduce((a, b) => a + b) / 2) / (shapes[k] - 1));
    expect(results.posterior).toHaveLength(1 + groups.length);
    expectPosterior(results, {
      means: [0, ...means],
      deviations: [1, ...means.map((mean, k) => mean / Math.sqrt(shapes[k] - 2))],
    });
  });
});

test('the chain file holds what burn-in and thinning leave, and the same at any concurrency', async () => {
  const [first, second] = await Promise.all(
    [1, 4].map(async (concurrency) => {
      const directory = scratch(LINE.files);
      const text = deck(
        'dream chain_samples 400 chains 4 burn_in_samples 100 sub_sampling_period 5',
        LINE_DATA,
        `${NORMAL_PRIOR} continuous_state 1 initial_state 9 descriptors 's'`,
      );
      await solve(text, { model: async (x: Float64Array) => LINE.model(x), directory, concurrency });
      return read(directory, 'dakota_mcmc_tabular.dat');
    }),
  );
  expect(second).toBe(first);
  const { head, rows } = parseTable(first);
  expect(head.slice(2, 5)).toEqual(['a', 'b', 's']);
  expect(rows).toHaveLength(60);
  for (const [, , a, b, s, , , last] of rows) expect([s, last]).toEqual([9, a + 3 * b]);
});

test.each(['dream chain_samples 80 chains 8', 'queso chain_samples 80 multilevel chains 8'])(
  '%s fills 8 slots',
  async (method) => {
    let running = 0;
    const widths: number[] = [];
    const model = async (x: Float64Array) => {
      widths.push(++running);
      await new Promise((done) => setImmediate(done));
      running--;
      return LINE.model(x);
    };
    await solve(deck(method), { ...LINE, model, concurrency: 8 });
    expect(widths.filter((width) => width === 8).length).toBeGreaterThanOrEqual(widths.length / 8);
  },
);

describe('warnings', () => {
  const warningsOf = async (text: string, scene = LINE) => {
    const { warnings, converged } = await solve(text, scene);
    return { text: warnings.join('\n'), converged };
  };

  test('a chain that never moves', async () => {
    const { text, converged } = await warningsOf(
      deck('queso chain_samples 200 metropolis_hastings proposal_covariance values 1e12 1e12'),
    );
    expect(text).toMatch(/never moved: the acceptance rate is 0.*R-hat.*effective sample size/);
    expect(converged).toBe(false);
  });

  test('a climb from a distant start, with no burn-in', async () => {
    const { text, converged } = await warningsOf(
      deck('queso chain_samples 1500', LINE_DATA, `${NORMAL_PRIOR} initial_point 30 30`),
    );
    expect(text).toMatch(/Set 'burn_in_samples \d+'/);
    expect(converged).toBe(false);
  });

  test('a model that cannot fit the data', async () => {
    const { text } = await warningsOf(deck(`queso ${CHAIN}`), { ...LINE, model: ([a]) => [a, a, a] });
    expect(text).toMatch(/chi-square of \d+ for 6 observed values/);
  });

  test('where the model fails the posterior is zero', async () => {
    const scene = { model: ([x]: Float64Array) => (x < 0 ? NaN : 0) };
    const results = await solve(
      deck(
        `queso ${CHAIN}`,
        'calibration_terms 1',
        'normal_uncertain 1 means 0 std_deviations 1 initial_point -1',
      ),
      scene,
    );
    expectPosterior(results, { means: [Math.sqrt(2 / Math.PI)], deviations: [Math.sqrt(1 - 2 / Math.PI)] });
    expect(results.warnings.join()).toMatch(/at \d+ of \d+ points/);
  });
});

test.each(['queso chain_samples 100', 'dream chain_samples 100', 'queso chain_samples 100 multilevel'])(
  '%s stops if the model never gives a number',
  async (method) => {
    expect(await refusal(deck(method), { ...LINE, model: () => [NaN, 0, 0] })).toMatch(
      /at all \d+ points tried/,
    );
  },
);

test.each([
  ['queso chain_samples 100 burn_in_samples 100', /fewer than 2 after a burn-in of 100/],
  ['queso chain_samples 100 proposal_covariance values 1 2 3 diagonal', /expected 2 variances, found 3/],
  ['queso chain_samples 100 proposal_covariance values 1 2 2 1 matrix', /not positive definite/],
  [
    "queso chain_samples 100 proposal_covariance filename 'data.dat' matrix",
    /line 1: expected 2 numbers on each line/,
  ],
  ['queso chain_samples 900000000', /900,000,000 samples.*sub_sampling_period/s],
  [
    'queso chain_samples 100 calibrate_error_multipliers both hyperprior_alphas 1 2',
    /2 values for 6 multipliers/,
  ],
  ["muq chain_samples 100 dr_scale_type 'Cubic'", /'Cubic' is no scale type/],
  ['queso chain_samples 100 model_discrepancy', /function of the configuration variables/],
  [
    'queso chain_samples 100 experimental_design initial_samples 2 num_candidates 2',
    /ordered_model_fidelities/,
  ],
])('refuses %s', async (method, message) => {
  expect(await refusal(deck(method), LINE)).toMatch(message);
});
