import { describe, expect, test } from 'vitest';
import { normalCdf, normalQuantile } from '../../src/numerics/standard-normal.js';
import type { SmcRegressionDetails } from '../../src/results/methods/smc-regression.js';
import { read, refusal, scratch, solve, type Scene } from '../support/study.js';

const MODELS = `
  model id_model 'exact' single interface_pointer 'exact' solution_level_cost 500
  model id_model 'cheap' single interface_pointer 'cheap' solution_level_cost 2
  variables normal_uncertain 3 means 3*0 std_deviations 3*1 descriptors 'x' 'w' 'e'
  interface id_interface 'exact' direct analysis_drivers 'exact' failure_capture skip
  interface id_interface 'cheap' direct analysis_drivers 'cheap' failure_capture skip
  responses response_functions 1 descriptors 'y' no_gradients no_hessians`;

const SKEWED = MODELS.replace(
  /normal_uncertain.*/,
  "normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'x' 'w' exponential_uncertain 1 betas 1 descriptors 'e'",
);

function deck(keywords: string, models = MODELS, cheap = "'cheap'"): string {
  const samples = keywords.includes('approximate_samples') ? '' : 'approximate_samples 1000';
  const trend = keywords.includes('input_trend') ? '' : 'input_trend none';
  return `method smc_regression seed 1 truth_model_pointer 'exact' approximate_model_pointers ${cheap}
    particles 60 sweeps 2 credible_level 0.99 ${samples} ${trend} ${keywords} ${models}`;
}

/** The response is normal, with mean 10 and deviation 2, of which the cheap model misses 0.56. */
const exact = ([x, , e]: Float64Array) => 10 + 2 * (0.96 * x + 0.28 * e);
const cheap = ([x]: Float64Array) => 3 - x;

async function study(text: string, functions = {}, scene: Scene = {}) {
  const results = await solve(text, { ...scene, functions: { exact, cheap, ...functions } });
  const details = results.details as SmcRegressionDetails;
  return { ...results, details, response: results.responses[0], warnings: results.warnings.join('\n') };
}

function expectWithin(value: number, [low, high]: readonly number[] = []): void {
  expect(value).toBeGreaterThan(low);
  expect(value).toBeLessThan(high);
}

describe('answers', () => {
  test('a far tail comes from subset simulation, and the body from the same runs', async () => {
    const { response, details, warnings, evaluations } = await study(
      deck(
        'truth_samples 50 approximate_samples 6000 likelihood_power 1 response_levels 18 probability_levels 0.9 distribution complementary',
      ),
    );
    const [tail, quantile] = response.levels!;
    expectWithin(normalCdf(-4), tail.probability_interval);
    expect(tail.probability_interval![1] / tail.probability_interval![0]).toBeLessThan(25);
    expectWithin(10 + 2 * normalQuantile(0.1), quantile.response_interval);
    expectWithin(10, response.mean_interval);
    expectWithin(2, response.std_dev_interval);
    expectWithin(0.56, details.regressions[0].noise.interval);
    const middle = response.curve![30];
    expectWithin(normalCdf((10 - middle.response) / 2), middle.probability_interval);
    expect(details.subset_levels).toBeGreaterThan(2);
    expect(evaluations.total).toBe(6050);
    expect(details.equivalent_runs).toBeCloseTo(50 + 6000 / 250, 10);
    expect(warnings).toBe('');
  });

  test('with no noise, the interval is the sampling error of the approximate runs', async () => {
    const { response, details } = await study(deck('truth_samples 20 response_levels 0'), {
      exact: ([x]: Float64Array) => x,
    });
    expect(details.subset_levels).toBe(0);
    // The bootstrap's weights have twice the usual variance.
    expectWithin(response.levels![0].coefficient_of_variation! / Math.sqrt(2 / 1000), [0.65, 1.35]);
  });

  test.each([
    ['kernels follow', 'trend linear likelihood_power 1', true],
    ['a cubic follows', 'input_trend fitted', false],
  ])('%s a curve that turns back', async (_, keywords, kernels) => {
    const { response, details } = await study(deck(`truth_samples 30 response_levels 1 ${keywords}`), {
      exact: ([x, , e]: Float64Array) => x * x + 0.05 * e,
    });
    expectWithin(1 - 2 * normalCdf(-1), response.levels![0].probability_interval);
    expect(details.regressions[0].kernels[0] === 0).toBe(kernels);
  });

  test('two models, one with variables of its own, each explain a part', async () => {
    const models = `${MODELS.replace('variables', "variables id_variables 'all'").replaceAll('single', "single variables_pointer 'all'")}
      model id_model 'other' single interface_pointer 'other' variables_pointer 'few'
      variables id_variables 'few' normal_uncertain 1 means 0 std_deviations 1 descriptors 'w'
      interface id_interface 'other' direct analysis_drivers 'other'`;
    const { details } = await study(deck('truth_samples 30', models, "'cheap' 'other'"), {
      exact: ([x, w, e]: Float64Array) => x + w + 0.2 * e,
      other: ([w]: Float64Array) => w,
    });
    expect(details.regressions[0].predictors).toEqual(['cheap.y', 'other.y']);
    expectWithin(2 / 2.04, details.regressions[0].explained_variance.interval);
    expect(details.equivalent_runs).toBeNaN();
  });

  test('responses are matched by position', async () => {
    const models = MODELS.replace("1 descriptors 'y'", "2 descriptors 'y' 'z'");
    const { responses } = await study(deck('truth_samples 20 response_levels 8 1', models), {
      exact: (x: Float64Array) => [exact(x), x[1] + 0.1 * x[2]],
      cheap: ([x, w]: Float64Array) => [x, w],
    });
    expectWithin(normalCdf(-1), responses[0].levels![0].probability_interval);
    expectWithin(normalCdf(1 / Math.hypot(1, 0.1)), responses[1].levels![0].probability_interval);
  });
});

describe('errors that are not normal and constant', () => {
  const TAIL = 'truth_samples 40 approximate_samples 4000';

  test('a skewed error of one input is found in that input, which gives its tail', async () => {
    const { response, details, warnings } = await study(
      deck(`${TAIL} input_trend fitted response_levels 7 distribution complementary`, SKEWED),
      { exact: ([x, , e]: Float64Array) => x + e },
    );
    // The sum of a standard normal and a unit exponential variable.
    expectWithin(normalCdf(-7) + Math.exp(0.5 - 7) * normalCdf(6), response.levels![0].probability_interval);
    expect(details.regressions[0].trend_inputs).toEqual(['e']);
    expect(warnings).toBe('');
  });

  test('without the inputs, the noise itself is found to be skewed', async () => {
    const { response, details } = await study(
      deck('truth_samples 80 warp none response_levels 4 distribution complementary', SKEWED),
      { exact: ([x, , e]: Float64Array) => x + e },
    );
    expectWithin(normalCdf(-4) + Math.exp(0.5 - 4) * normalCdf(3), response.levels![0].probability_interval);
    const densityAt = (place: number) =>
      details.regressions[0].noise_density.find(({ error }) => error > place)!.density.mean;
    expect(densityAt(2.5)).toBeGreaterThan(3 * densityAt(-2.7));
  });

  test('a proportional error is regressed in logs, and no quantile is negative', async () => {
    const { response, details } = await study(deck(`${TAIL} response_levels 0.05 probability_levels 1e-6`), {
      exact: ([x, , e]: Float64Array) => Math.exp(x + 0.4 * e),
      cheap: ([x]: Float64Array) => Math.exp(x),
    });
    const [tail, quantile] = response.levels!;
    expectWithin(normalCdf(Math.log(0.05) / Math.hypot(1, 0.4)), tail.probability_interval);
    expect(quantile.response_interval![0]).toBeGreaterThanOrEqual(0);
    expect(response.curve![0].response).toBeGreaterThanOrEqual(0);
    expect(details.regressions[0].warp).toBeDefined();
  });

  test('positive runs do not make a level of zero impossible', async () => {
    const { response } = await study(deck(`${TAIL} response_levels 0`), {
      exact: ([x, , e]: Float64Array) => 3.5 + 0.8 * x + 0.6 * e,
      cheap: ([x]: Float64Array) => 10 + x,
    });
    expectWithin(normalCdf(-3.5), response.levels![0].probability_interval);
  });

  test('some runs go where the approximate model calls it safe', async () => {
    const { details } = await study(deck('truth_samples 50 response_levels 16 distribution complementary'));
    const later = details.regressions[0].pairs.slice(10);
    expect(later.filter(({ approximate }) => approximate[0] > 4.5).length).toBeGreaterThanOrEqual(2);
  });

  test('q(x) rises from 0 to 1, and each estimate lies within its interval', async () => {
    const { details, response } = await study(
      deck('truth_samples 20 response_levels 5 8 probability_levels 1e-4'),
    );
    const q = details.regressions[0].curve.map(({ probabilities }) => probabilities[1].mean);
    expect([q[0], q.at(-1)]).toEqual([expect.closeTo(0, 2), expect.closeTo(1, 2)]);
    for (const { probability, probability_interval } of [
      ...response.levels!.slice(0, 2),
      ...response.curve!.slice(5, -5),
    ])
      expectWithin(probability, probability_interval);
  });
});

describe('exact runs', () => {
  test('a larger budget repeats none of them, and ends as if it had been there from the start', async () => {
    const directory = scratch();
    const budget = (count: number) => deck(`truth_samples ${count} response_levels 5`);
    await study(budget(14), {}, { directory, writeRestart: 'first.rst' });
    const extended = await study(budget(25), {}, { directory, readRestart: 'first.rst' });
    expect(extended.evaluations.new).toBe(11);
    expect(extended.responses).toEqual((await study(budget(25))).responses);
  });

  test('stop at the width asked for, or say that they did not reach it', async () => {
    const reached = await study(deck('truth_samples 200 response_levels 10 interval_width 0.45'));
    expect(reached.converged).toBe(true);
    expect(reached.details.exact_runs).toBeLessThan(100);
    const short = await study(deck('truth_samples 10 response_levels 10 interval_width 0.01'));
    expect(short.converged).toBe(false);
    expect(short.warnings).toContain("wider than 'interval_width'");
  });

  test('can all be imported, as pairs or as points', async () => {
    const directory = scratch();
    await study(
      deck("truth_samples 20 selection spread export_pairs_file 'pairs.csv' export_curve_file 'curve.dat'"),
      {},
      { directory },
    );
    expect(read(directory, 'curve.dat').trim().split('\n')).toHaveLength(62);
    const pairs = await study(
      deck("truth_samples 0 import_pairs_file 'pairs.csv'"),
      { exact: () => NaN },
      { directory },
    );
    expect(pairs.details).toMatchObject({ exact_runs: 0, imported_pairs: 20 });
    expectWithin(2, pairs.response.std_dev_interval);

    const rows = [-3, -2, -1, 0, 1, 2, 3].map((x) => `${x} 0 0 ${5 + x}\n`).join('');
    const points = await study(
      deck("truth_samples 0 import_build_points_file 'runs.dat' freeform"),
      {},
      { files: { 'runs.dat': rows } },
    );
    expectWithin(5, points.response.mean_interval);
    expect(points.details.approximate_runs).toBe(1007);
  });
});

describe('warnings', () => {
  test.each([
    ['unrelated', ([, w]: Float64Array) => w],
    ['constant', () => 1],
  ])('an approximate model that is %s tells nothing', async (_, useless) => {
    const { warnings, response } = await study(deck('truth_samples 30'), { cheap: useless });
    expect(warnings).toContain("tell little or nothing about 'y'");
    expectWithin(10, response.mean_interval);
  });

  test('a level beyond all exact runs rests on extrapolation', async () => {
    const { warnings } = await study(deck('truth_samples 20 selection random response_levels 3'));
    expect(warnings).toContain('rests on extrapolation');
  });

  test('scatter that is far from the fitted noise', async () => {
    const { warnings } = await study(
      deck('truth_samples 60 batch_size 50 noise_variation 0 warp none noise_distribution normal'),
      {
        exact: ([x, , e]: Float64Array) => x + 0.2 * Math.exp(e),
      },
    );
    expect(warnings).toContain('does not follow the fitted noise');
  });

  test('failed runs of either model are counted', async () => {
    const { warnings } = await study(deck('truth_samples 20 response_levels 4'), {
      exact: (x: Float64Array) => (x[1] > 0.5 ? NaN : exact(x)),
      cheap: (x: Float64Array) => (x[1] < -1.5 ? Infinity : cheap(x)),
    });
    expect(warnings).toMatch(/\d+ of 1000 approximate points/);
    expect(warnings).toMatch(/\d+ of 20 pairs/);
  });
});

test.each([
  [deck('truth_samples 3'), 'at least 5 pairs'],
  [deck('', MODELS, "'exact'"), "model 'exact' is used twice"],
  [deck("model_pointer 'cheap'"), 'names another model'],
  [deck("import_pairs_file 'none.dat'"), 'none.dat'],
  [
    deck(
      'approximate_samples 2000000',
      MODELS.replace(/normal_uncertain.*/, 'normal_uncertain 500 means 500*0 std_deviations 500*1'),
    ),
    'too many to hold',
  ],
  [deck(''), "the exact 'y' is 7 in all of the first 10 runs"],
])('refusal %#', async (text, message) => {
  expect(await refusal(text, { functions: { exact: () => 7, cheap } })).toContain(message);
});
