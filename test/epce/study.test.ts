import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import beam from '../../examples/beam/beam.mjs';
import { Random } from '../../src/numerics/random.js';
import { normalCdf, normalDensity, normalQuantile } from '../../src/numerics/standard-normal.js';
import { argMax, linspace, mean, range, sum, variance } from '../../src/numerics/vector.js';
import type { Level } from '../../src/results/findings.js';
import type { ExtendedChaosDetails } from '../../src/results/methods/epce.js';
import { read, refusal, scratch, solve, uqx, uqxResults, type Scene } from '../support/study.js';

const NORMAL = "normal_uncertain 1 means 10 std_deviations 2 descriptors 'x'";

function deck(keywords: string, variables = NORMAL, responses = 'response_functions 1'): string {
  const lines = keywords.includes('samples_on_emulator') ? '' : 'samples_on_emulator 32';
  const order = /expansion_order|max_function_evaluations/.test(keywords) ? '' : 'expansion_order 2';
  return `method epce seed 1 ${lines} ${order} ${keywords} variables ${variables}
    interface direct analysis_drivers 'model' failure_capture skip
    responses ${responses} no_gradients no_hessians`;
}

function data(count: number, more = ''): string {
  return `calibration_terms 1 calibration_data_file 'y.dat' freeform num_experiments ${count} ${more}`;
}

async function study(text: string, scene: Scene = {}) {
  const results = await solve(text, { model: ([x]: Float64Array) => x, ...scene });
  const details = results.details as ExtendedChaosDetails;
  return { ...results, details, response: results.responses[0], warnings: results.warnings.join('\n') };
}

function expectNear(found: number | undefined, exact: number, share: number): void {
  expect(Math.abs(found! / exact - 1)).toBeLessThan(share);
}

/** The mean of f over a standard normal germ, under a likelihood. */
function average(f: (rho: number) => number, logLikelihood: typeof f = () => 0): number {
  const grid = linspace(-6, 6, 601);
  const peak = Math.max(...grid.map(logLikelihood));
  const weights = grid.map((rho) => normalDensity(rho) * Math.exp(logLikelihood(rho) - peak));
  return sum(grid.map((rho, i) => weights[i] * f(rho))) / sum(weights);
}

describe('before any data', () => {
  test.each(['', 'quadrature_order 3', 'collocation_ratio 2'])(
    'a normal variable is exact, by design "%s"',
    async (design) => {
      const { response, details } = await study(
        deck(`parameter_variation 0.05 coefficient_error 0 response_levels 2 ${design}`),
      );
      const probability = (rho: number) => normalCdf((2 - 10 - 0.5 * rho) / (2 + 0.1 * rho));
      expect(response.mean).toBeCloseTo(10, 10);
      expect(response.std_dev).toBeCloseTo(Math.sqrt(4 + 0.25 + 0.01), 10);
      expectNear(details.expansions[0].prior.variance_shares.epistemic_mean, 0.25 / 4.26, 1e-10);
      expectNear(details.expansions[0].prior.variance_shares.epistemic_shape, 0.01 / 4.26, 1e-10);
      expectNear(response.levels![0].probability, average(probability), 0.005);
      expectNear(response.levels![0].probability_interval![0], probability(1.96), 0.01);
    },
  );

  test('independent germs, a spread for each parameter, and the error term', async () => {
    const spreads = "uncertain_parameters 'x.means' 'x.std_deviations' deviations 1 0.3";
    const { response, details } = await study(
      deck(`${spreads} germs independent coefficient_error 0.1 probability_levels 0.5`),
    );
    expect(details.germs).toBe(2);
    expect(response.std_dev).toBeCloseTo(Math.sqrt(1 + (4 + 0.09) * 1.01), 10);
    expectNear(response.levels![0].response, 10, 0.002);
    expectNear(response.levels![0].response_interval![1], 11.96, 0.02);
  });

  test('a response that turns back has both its tails counted', async () => {
    const variables = "normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'x' 'w'";
    const keywords =
      "uncertain_parameters 'x.std_deviations' variations 1e-6 samples_on_emulator 64 distribution complementary";
    const { response } = await study(deck(`${keywords} response_levels 4`, variables), {
      model: ([x, w]: Float64Array) => x * x + w * w,
    });
    expectNear(response.levels![0].probability, Math.exp(-2), 0.1);
  });

  test('correlated inputs keep their copula', async () => {
    const variables =
      'normal_uncertain 2 means 0 0 std_deviations 1 1 uncertain_correlation_matrix 1 0.5 0.5 1';
    const { response } = await study(deck('parameter_variation 0.1 coefficient_error 0', variables), {
      model: ([x, w]: Float64Array) => x + w,
    });
    expect(response.std_dev).toBeCloseTo(Math.sqrt(3 * 1.01), 10);
  });

  test.each([
    ['lognormal_uncertain 1 means 2 std_deviations 0.3', 2],
    ['uniform_uncertain 1 lower_bounds 1 upper_bounds 3', 2],

    ['loguniform_uncertain 1 lower_bounds 1 upper_bounds 2', 1 / Math.LN2],

    ['histogram_bin_uncertain 1 abscissas 1 2 3 counts 1 1 0', 2],
  ])('the mean of %s scales with its parameters', async (variables, centre) => {
    const { response } = await study(deck('parameter_variation 0.1 quadrature_order 9', variables));
    expectNear(response.mean_interval![1], centre * 1.196, 0.003);
  });

  test('the beam agrees with Monte Carlo, from 51 runs and their checks', async () => {
    const variables =
      'beta_uncertain 4 alphas 4*4 betas 4*5 lower_bounds 350 400 80 0.216 upper_bounds 650 600 186.67 0.264';
    const { response, evaluations, details } = await study(
      deck('parameter_variation 0.05 response_levels 2.45 distribution complementary', variables),
      { model: beam },
    );
    expect(evaluations.total).toBeLessThan(250);
    // From four million runs at the nominal parameters.
    expectNear(response.mean, 2.0952, 0.001);
    expectNear(response.std_dev, 0.1977, 0.01);
    expectNear(
      response.levels![0].probability,
      0.0434,
      4 * details.expansions[0].tail_checks[0].coefficient_of_variation,
    );
  });

  test('failed runs are fitted around, a poor fit is told, and a constant is a constant', async () => {
    const failing = await study(deck('parameter_variation 0.05 quadrature_order 5'), {
      model: ([x]: Float64Array) => (x > 16 ? NaN : x),
    });
    expect(failing.response.mean).toBeCloseTo(10, 9);
    expect(failing.warnings).toContain('least-squares fit to the rest');
    const poor = await study(deck('parameter_variation 0.05'), {
      model: ([x]: Float64Array) => (x - 10) ** 3,
    });
    expect(poor.converged).toBe(false);
    expect(poor.warnings).toContain("Raise 'expansion_order'");
    const constant = await study(deck('parameter_variation 0.05 response_levels 1'), { model: () => 0.1 });
    expect(constant.response).toMatchObject({ std_dev: 0, levels: [{ probability: 1 }] });
  });
});

describe('the error of the polynomial', () => {
  const PAIR = "normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'x' 'w'";
  const SURE = "uncertain_parameters 'x.means' deviations 1e-6 coefficient_error 0";
  const SPARSE = 'max_function_evaluations 600';

  function expectHeld({ probability_interval }: Level, exact: number, widest: number): void {
    const [low, high] = probability_interval!;
    expect(high / low).toBeLessThan(widest);
    // Within twice the interval, in logs.
    expect(Math.abs(Math.log(exact / Math.sqrt(low * high)))).toBeLessThan(Math.log(high / low));
  }

  test('cross-validation finds a sparse polynomial of high order', async () => {
    const { response, details } = await study(deck(`${SURE} ${SPARSE}`, PAIR), {
      model: ([x, w]: Float64Array) => x + 0.1 * w ** 4,
    });
    expect(details.order).toBe(4);
    expectNear(response.std_dev, Math.sqrt(1 + 0.01 * 96), 1e-5);
  });

  test.each(['expansion_order 3', SPARSE])('a tail that bends away is measured, under %s', async (fit) => {
    const { response, details } = await study(deck(`${SURE} ${fit} response_levels 0.2`, PAIR), {
      model: ([x, w]: Float64Array) => Math.exp(0.2 * x - 0.4 * w),
    });
    expectHeld(response.levels![0], normalCdf(Math.log(0.2) / Math.hypot(0.2, 0.4)), 1.6);
    expect(details.expansions[0].tail_checks[0].runs).toBeGreaterThan(0);
  });

  test('a mode that no run of the body shows is found by probes', async () => {
    const { response } = await study(
      deck(`${SURE} expansion_order 1 response_levels 1 distribution complementary`, PAIR),
      {
        model: ([x, w]: Float64Array) => Math.max(0.5 + 0.05 * x, 2 * w - 7),
      },
    );
    expectHeld(response.levels![0], normalCdf(-4), 3);
  });

  test('it leaves the density its shape', async () => {
    const { response } = await study(deck(`${SURE} response_levels 2`, PAIR), {
      model: ([x, w]: Float64Array) => Math.exp(0.3 * x + 0.2 * w),
    });
    const below = (y: number) => normalCdf(Math.log(Math.max(y, 0)) / Math.hypot(0.3, 0.2));
    const errors = response.density!.map(
      ({ lower, upper, density }) => density * (upper - lower) - below(upper) + below(lower),
    );
    expect(sum(errors.map(Math.abs))).toBeLessThan(0.15);
  });

  test('it widens the intervals of the moments', async () => {
    const { response } = await study(deck(SURE, PAIR), { model: ([x, w]: Float64Array) => x + Math.abs(w) });
    const [low, high] = response.std_dev_interval!;
    const exact = Math.sqrt(2 - 2 / Math.PI);
    expect([low < exact, exact < high, high / low < 2]).toEqual([true, true, true]);
  });

  test('runs made elsewhere are all that it asks for, and it says what they cannot check', () => {
    const text = `method epce seed 1 ${SURE} samples_on_emulator 32 response_levels 0.2
      variables ${PAIR} interface formulas 'exp(0.2 * x - 0.4 * w)' responses response_functions 1`;
    const folder = scratch({ 'study.in': text });
    expect(uqx(folder, '-i', 'study.in', '--pre-run', 'points.csv').status).toBe(0);
    const [head, ...rows] = read(folder, 'points.csv').trim().split('\n');
    const answer = (row: string) => {
      const [x, w] = row.split(',').slice(-2).map(Number);
      return `${row},${Math.exp(0.2 * x - 0.4 * w)}`;
    };
    writeFileSync(join(folder, 'runs.csv'), [`${head},response_fn_1`, ...rows.map(answer)].join('\n'));
    const { evaluations, warnings } = uqxResults(folder, '--post-run', 'runs.csv');
    expect(evaluations.total).toBe(rows.length);
    expect(warnings.join()).toContain('no runs could check');
  });
});

test.each([
  ['', 'x - w', true],
  ['', 'x + w', false],
  ['germs shared', 'x - w', false],
  ['germs independent', 'x - w', false],
])('under %j, uncertain means in %s are said to cancel: %s', async (germs, formula, said) => {
  const variables = "normal_uncertain 2 means 5 3 std_deviations 1 1 descriptors 'x' 'w'";
  const { warnings } = await study(
    deck(`uncertain_parameters 'x.means' 'w.means' deviations 0.4 0.3 ${germs}`, variables),
    {
      model: ([x, w]: Float64Array) => (formula === 'x - w' ? x - w : x + w),
    },
  );
  expect(warnings.includes('partly cancel')).toBe(said);
});

describe('parameters from measurements', () => {
  const scores = range(20).map((i) => normalQuantile((i + 0.5) / 20));
  const measured = (variables: string, values: number[], more = '') =>
    study(deck(`parameter_data_file 'x.dat' freeform ${more}`, variables), {
      files: { 'x.dat': values.join('\n') },
    });

  test('a normal variable gets the textbook estimates and errors', async () => {
    const values = scores.map((z) => 50 + 3 * z);
    const deviation = Math.sqrt((variance(values) * 19) / 20);
    const [centre, spread] = (await measured(NORMAL, values)).details.parameters;
    expectNear(centre.nominal, mean(values), 1e-6);
    expectNear(spread.nominal, deviation, 1e-5);
    // 200 resamples give a standard deviation to 5 %.
    expectNear(centre.std_dev, deviation / Math.sqrt(20), 0.2);
    expectNear(spread.std_dev, deviation / Math.sqrt(38), 0.2);
    expect((await measured(NORMAL, values, 'keep_parameters')).response.mean).toBeCloseTo(10, 2);
  });

  test("few specimens give Student's t for the mean and the next one, and chi-square for the deviation", async () => {
    const values = range(10).map((i) => 50 + 3 * normalQuantile((i + 0.5) / 10));
    const deviation = Math.sqrt(variance(values));
    // With 9 degrees of freedom: t at 2.5 % and 0.5 %, and chi-square at 2.5 % and 97.5 %.
    const level = 50 - 3.25 * deviation * Math.sqrt(1.1);
    const { response } = await measured(
      NORMAL,
      values,
      `expansion_order 5 coefficient_error 0 response_levels ${level}`,
    );
    expectNear(response.mean_interval![1] - 50, (2.262 * deviation) / Math.sqrt(10), 0.05);
    expectNear(response.std_dev_interval![0], deviation * Math.sqrt(9 / 19.02), 0.03);
    expectNear(response.std_dev_interval![1], deviation * Math.sqrt(9 / 2.7), 0.03);
    expectNear(response.levels![0].probability, 0.005, 0.15);
  });

  test("a gamma variable's two estimates offset one another", async () => {
    const values = scores.map((z) => 10 * Math.exp(0.2 * z));
    const { details } = await measured('gamma_uncertain 1 alphas 2 betas 1', values);
    expectNear(details.expansions[0].prior.coefficients[0].std_dev, Math.sqrt(variance(values) / 20), 0.2);
  });

  test('uniform bounds lie beyond the extremes', async () => {
    const { details } = await measured(
      'uniform_uncertain 1 lower_bounds 0 upper_bounds 1',
      linspace(11, 19, 9),
    );
    expectNear(details.parameters[0].nominal, 10, 1e-4);
    expectNear(details.parameters[1].nominal, 20, 1e-4);
  });
});

describe('calibration', () => {
  const SPREAD =
    "uncertain_parameters 'x.std_deviations' variations 0.1 coefficient_error 0 chain_samples 2000 burn_in_samples 400";

  test.each([
    [8, 1.5],
    [40, 3],
    [3000, 0],
  ])('%d observations with error %d give the posterior that quadrature gives', async (count, error) => {
    const values = range(count).map((i) => 10 + Math.hypot(2.3, error) * normalQuantile((i + 0.5) / count));
    const squares = sum(values.map((y) => (y - 10) ** 2));
    const logLikelihood = (rho: number) => {
      const total = (2 + 0.2 * rho) ** 2 + error ** 2;
      return -(count * Math.log(total) + squares / total) / 2;
    };
    const { response, details, evaluations, converged } = await study(
      deck(
        `${SPREAD} response_levels 6`,
        NORMAL,
        data(count, error ? "experiment_variance_type 'scalar'" : ''),
      ),
      { files: { 'y.dat': values.map((y) => (error ? `${y} ${error ** 2}` : y)).join('\n') } },
    );
    const slope = details.expansions[0].posterior!.coefficients[1];
    const expected = average((rho) => 2 + 0.2 * rho, logLikelihood);
    const deviation = Math.sqrt(average((rho) => (2 + 0.2 * rho - expected) ** 2, logLikelihood));
    expect(Math.abs(slope.mean - expected)).toBeLessThan(0.25 * deviation);
    expectNear(slope.std_dev, deviation, 0.15);
    const probability = (rho: number) => normalCdf(-4 / (2 + 0.2 * rho));
    expectNear(response.levels![0].probability, average(probability, logLikelihood), 0.08);
    expectNear(response.levels![0].prior!.probability, average(probability), 0.005);
    expect(evaluations.total).toBeLessThan(45);
    expect(converged).toBe(true);
  });

  test('the mean stays put, with a warning, unless it is let go', async () => {
    const keywords = "uncertain_parameters 'x.means' deviations 2 chain_samples 1600 burn_in_samples 400";
    const files = { 'y.dat': '13\n14\n15\n12\n' };
    const held = await study(deck(keywords, NORMAL, data(4)), { files });
    expect(held.response.mean).toBeCloseTo(10, 1);
    expect(held.warnings).toContain('lie in the upper tail');
    const free = await study(deck(`${keywords} update_mean`, NORMAL, data(4)), { files });
    expectNear(free.response.mean, (10 + 54) / 5, 0.02);
    expect(free.warnings).toBe('');
  });

  test.each([
    [0.4, true],
    [1, false],
    [2.2, true],
  ])(
    'data that scatter %d times as widely as the model are said to contradict it: %s',
    async (ratio, said) => {
      const values = range(30).map((i) => 10 + 2 * ratio * normalQuantile((i + 0.5) / 30));
      const keywords =
        "uncertain_parameters 'x.std_deviations' variations 0.03 chain_samples 800 burn_in_samples 400";
      const { warnings } = await study(deck(keywords, NORMAL, data(30)), {
        files: { 'y.dat': values.join('\n') },
      });
      expect(warnings.includes('times as widely')).toBe(said);
    },
  );

  test('the smoothed posterior is a density, and standard inference is the conjugate one', async () => {
    const keywords =
      'parameter_variation 0.1 germs independent update_mean chain_samples 800 burn_in_samples 400';
    const { details } = await study(deck(keywords, NORMAL, data(4, "experiment_variance_type 'scalar'")), {
      files: { 'y.dat': '11 1\n12 1\n10 1\n13 1\n' },
    });
    const { smoothed, standard_inference: standard } = details.expansions[0];
    const steps = smoothed!.marginals.map(({ values }) => values[1] - values[0]);
    expectNear(sum(smoothed!.joints[0].densities.flat()) * steps[0] * steps[1], 1, 0.05);
    const peak = standard!.responses[argMax(standard!.posterior)];
    expectNear(peak, (10 / 4 + 46) / 4.25, 0.01);
    expectNear(Math.max(...standard!.posterior), Math.sqrt(4.25 / (2 * Math.PI)), 0.02);
  });

  test('short chains are reported, and the tables hold both stages', async () => {
    const directory = scratch({
      'y.dat': new Random(1)
        .normals(5)
        .map((z) => 10 + 2 * z)
        .join('\n'),
    });
    const tables = ['densities', 'probabilities', 'coefficients', 'variances'];
    const exports = tables.map((name) => `export_${name}_file '${name}.csv'`).join(' ');
    const { warnings, converged } = await study(
      deck(`parameter_variation 0.1 chain_samples 100 response_levels 7 ${exports}`, NORMAL, data(5)),
      { directory },
    );
    expect(converged).toBe(false);
    expect(warnings).toContain('R-hat');
    for (const name of tables) expect(read(directory, `${name}.csv`)).toMatch(/,prior,[^]*,posterior,/);
  });
});

test.each([
  [
    deck('parameter_variation 0.4'),
    /3.0 standard deviations from its nominal parameters, 'x' .*std_deviations/,
  ],
  [deck('parameter_variation 0.3 quadrature_order 9'), /a point of the design is invalid/],
  [deck(''), /no parameter of any distribution is uncertain/],
  [deck("uncertain_parameters 'x.alphas' variations 0.1"), /'x' has no parameter 'alphas'/],
  [deck("uncertain_parameters 'x.means' variations 0.1 0.2"), /2 values for 1 parameter/],
  [deck('parameter_variation 0.1 quadrature_order 2'), /Use at least 3/],
  [deck('parameter_variation 0.1', 'normal_uncertain 200 means 200*1 std_deviations 200*1'), /20503 terms/],
  [
    deck('parameter_variation 0.1 quadrature_order 9', 'normal_uncertain 20 means 20*1 std_deviations 20*1'),
    /too large to hold/,
  ],
  [deck('parameter_variation 0.1', 'poisson_uncertain 1 lambdas 3'), /needs continuous variables/],
  [
    deck("parameter_data_file 'y.dat' freeform", 'exponential_uncertain 1 betas 1'),
    /are impossible under its distribution/,
  ],
  [deck('parameter_variation 0.1 expansion_order 1', NORMAL, data(5)), /the data can change nothing/],
])('refusal %#, before any run', async (text, message) => {
  let runs = 0;
  expect(await refusal(text, { model: () => runs++, files: { 'y.dat': '-1\n2\n3\n4\n5\n' } })).toMatch(
    message,
  );
  expect(runs).toBe(0);
});
