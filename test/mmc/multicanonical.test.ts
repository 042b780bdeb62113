import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { firstSettled, poolHistograms } from '../../src/engines/mmc/pooling.js';
import type { Results } from '../../src/index.js';
import { LocalGaussianProcess } from '../../src/numerics/local-process/local-process.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf, normalQuantile } from '../../src/numerics/standard-normal.js';
import { mean, range } from '../../src/numerics/vector.js';
import type { MulticanonicalDetails } from '../../src/results/methods/mmc.js';
import { deck, normal, uniform } from '../sampling/decks.js';
import { read, refusal, scratch, solve, startUqx, until, uqxResults } from '../support/study.js';

const QUICK = 'multicanonical seed 1 samples_per_iteration 3000 iterations 7';
const UNCACHED = 'deactivate evaluation_cache';

/** Exponential with mean 2, for two standard normal variables. */
const squares = ([x, y]: Float64Array) => x * x + y * y;
const diagonal = ([x, y]: Float64Array) => (x + y) / Math.SQRT2;
const first = ([x]: Float64Array) => x;

function details(results: Results) {
  return (results.details as MulticanonicalDetails).responses[0];
}

/** The errors of the bins must be small, and of the size that their error bars say. */
function expectDensity(results: Results, survival: (y: number) => number, response = 0): void {
  const bins = results.responses[response].density!.map(({ lower, upper, density, standard_error }) => {
    const exact = (survival(lower) - survival(upper)) / (upper - lower);
    return { relative: Math.abs(density / exact - 1), score: (density - exact) / standard_error! };
  });
  expect(mean(bins.map(({ relative }) => relative))).toBeLessThan(0.15);
  expect(Math.sqrt(mean(bins.map(({ score }) => score ** 2)))).toBeLessThan(2);
}

/** Within twice the half-width of a 95 % interval, or about four standard errors. */
function expectNear([low, high]: readonly number[] = [], exact: number): void {
  expect(Math.abs(exact - (low + high) / 2)).toBeLessThan(high - low);
}

it('pools exact histograms into the exact probabilities', () => {
  const exact = Float64Array.of(0.9, 0.099, 0.001);
  const thetas = [Float64Array.of(1, 1, 1), Float64Array.of(1, 0.2, 0.01)];
  const visits = thetas.map((theta, k) => exact.map((p, i) => (1000 * (k + 1) * p) / theta[i]));
  expect([...poolHistograms(visits, thetas, thetas[0])]).toEqual([...exact].map((p) => expect.closeTo(p, 6)));
});

it('pools no iteration whose weights were far from the truth', () => {
  const exact = Float64Array.of(0.01, 0.9, 0.089, 0.001, 1e-4);
  const thetas = [exact.with(3, 1e-7), exact, exact, exact];
  // Chains that lag behind their weights visit all bins alike, whether the weights are right or not.
  const flat = thetas.map(() => exact.map(() => 100));
  expect([firstSettled(flat, thetas), firstSettled(flat, thetas.with(0, exact))]).toEqual([1, 0]);
});

describe('without a surrogate', () => {
  it('finds an exponential density, its levels and its moments, with mass beyond the range', async () => {
    const method = `${QUICK} response_range 0 30 bins 15 distribution complementary response_levels 25.3 probability_levels 1e-5 export_density_file 'density.csv'`;
    const directory = scratch();
    const results = await solve(deck(method, normal(2), 1, UNCACHED), { model: squares, directory });
    const [{ levels, mean_interval, central_moments }] = results.responses;
    const { above, below, central_moment_errors, iterations } = details(results);
    expectDensity(results, (y) => Math.exp(-y / 2));
    expectNear(levels![0].probability_interval, Math.exp(-12.65));
    expectNear(levels![1].response_interval, -2 * Math.log(1e-5));
    expectNear(mean_interval, 2);
    expectNear(above.probability_interval, Math.exp(-15));
    expect(below.probability).toBe(0);
    [4, 16, 144, 1408].forEach((exact, k) =>
      expect(Math.abs(central_moments![k] - exact)).toBeLessThan(4 * central_moment_errors[k]),
    );
    expect([iterations[0].bins_visited, results.converged]).toEqual([15, true]);
    expect(read(directory, 'density.csv').trim().split('\n')).toHaveLength(16);
  });

  it('follows correlated lognormal inputs, over a range from its pilot', async () => {
    const variables =
      'lognormal_uncertain 2 lambdas 0 0 zetas 0.5 0.5 uncertain_correlation_matrix 1 0.6 0.6 1';
    const spread = Math.sqrt(0.5 + 2 * Math.log(1 + 0.6 * Math.expm1(0.25)));
    const results = await solve(deck(`${QUICK} bins 20`, variables, 1, UNCACHED), {
      model: ([a, b]: Float64Array) => Math.log(a * b),
    });
    expectDensity(results, (y) => normalCdf(-y / spread));
    expect(details(results).range[1] / spread).toBeGreaterThan(-normalQuantile(1e-4));
  });

  it('makes its way to a range far out in a tail', async () => {
    const results = await solve(
      deck(
        'multicanonical seed 1 samples_per_iteration 3000 response_range -7 -5 bins 5',
        normal(2),
        1,
        UNCACHED,
      ),
      { model: diagonal },
    );
    expectDensity(results, (y) => -normalCdf(y));
  });

  it('treats each response by itself, and a constant one as such', async () => {
    const method = 'multicanonical seed 1 samples_per_iteration 2000 iterations 5 bins 10';
    const results = await solve(deck(method, normal(1), 2, UNCACHED), {
      model: ([z]: Float64Array) => [7, 3 * z],
    });
    expect(results.responses[0]).toMatchObject({ mean: 7, std_dev: 0 });
    expectDensity(results, (y) => normalCdf(-y / 3), 1);
  });

  it('says so when it has not flattened, or has not reached a level', async () => {
    const method =
      'multicanonical seed 1 samples_per_iteration 500 iterations 1 exploration_samples 0 response_range -4 4 probability_levels 1e-30';
    const results = await solve(deck(method, normal(1)), { model: first });
    expect(results.converged).toBe(false);
    expect(results.warnings.join()).toMatch(/not flat/);
    expect(results.responses[0].levels![0]).toMatchObject({ response: NaN, converged: false });
  });
});

describe('levels', () => {
  const level = (results: Results) => results.responses[0].levels![0];

  it.each(['', 'response_range 0 100 bins 10'])(
    'resolves the lower tail of a skewed response, with bins of %j',
    async (bins) => {
      const results = await solve(deck(`${QUICK} ${bins} response_levels 0.004`, normal(2), 1, UNCACHED), {
        model: (x: Float64Array) => Math.exp(1.2 * diagonal(x)),
      });
      expectNear(level(results).probability_interval, normalCdf(Math.log(0.004) / 1.2));
      expect(level(results).coefficient_of_variation).toBeLessThan(0.2);
      expect(results.responses[0].density).toHaveLength(bins ? 10 : 40);
    },
  );

  it('reaches one far beyond the range', async () => {
    const method = `${QUICK} response_range -1 1 bins 5 distribution complementary response_levels 6`;
    const results = await solve(deck(method, normal(2), 1, UNCACHED), { model: diagonal });
    expectNear(level(results).probability_interval, normalCdf(-6));
    expect(results.warnings).toEqual([]);
  });

  it.each<[string, (x: Float64Array) => number]>([
    ['mostly zero', ([, x]) => Math.max(x - 3.3, 0)],
    ['only pass or fail', ([, x]) => Number(x > 3.8)],
  ])('leaves the plateau of a response that is %s', async (_, model) => {
    const results = await solve(
      deck(`${QUICK} distribution complementary response_levels 0.5`, normal(2), 1, UNCACHED),
      { model },
    );
    expectNear(level(results).probability_interval, normalCdf(-3.8));
    expect(level(results).coefficient_of_variation).toBeLessThan(0.25);
  });

  it('never calls a probability of zero converged', async () => {
    const results = await solve(deck(`${QUICK} response_levels -1`, uniform(1), 1, UNCACHED), {
      model: first,
    });
    expect(level(results)).toMatchObject({ probability: 0, converged: false });
    expect(results.warnings.join()).toMatch(/no chain passed 1 level/);
  });

  it.each(['', 'local_gaussian_process', 'local_gaussian_process max_function_evaluations 400'])(
    'finds a mode that governs only far out, among idle variables, under %j',
    async (surrogate) => {
      const method = `${QUICK} ${surrogate} bins 20 distribution complementary response_levels 1`;
      const results = await solve(deck(method, normal(4), 1, UNCACHED), {
        model: ([a, , b]: Float64Array) => Math.max(0.7 + 0.03 * a, Math.exp(0.8 * (b - 4.4))),
      });
      expectNear(level(results).probability_interval, normalCdf(-4.4));
      expect(level(results).coefficient_of_variation).toBeLessThan(0.25);
    },
  );

  it('goes on past a probe that the simulator cannot run', async () => {
    const model = (x: Float64Array) => {
      if (Math.abs(x[1]) > 6.4) throw new Error('diverged');
      return x[0];
    };
    const results = await solve(
      deck(
        'multicanonical seed 1 samples_per_iteration 1000 iterations 3 response_range -2 2 bins 8',
        normal(2),
      ),
      { model },
    );
    expect(results.evaluations.failed).toBeGreaterThan(0);
    expect(results.warnings).toEqual([]);
    expectDensity(results, (y) => normalCdf(-y));
  });

  it('follows the paper when asked to: equal weights first, and the last iteration alone', async () => {
    const method = `${QUICK} response_range 0 20 bins 10 exploration_samples 0 pooled_iterations 1`;
    const results = await solve(deck(method, normal(2), 1, UNCACHED), { model: squares });
    expect([details(results).iterations[0].flatness, details(results).pooled_iterations]).toEqual([0, 1]);
    expectDensity(results, (y) => Math.exp(-y / 2));
  });
});

describe.each(['', 'local_gaussian_process'])('with or without a surrogate: %s', (surrogate) => {
  const small = `multicanonical seed 2 samples_per_iteration 1500 iterations 4 ${surrogate}`;

  it('reports the bins that cannot be reached', async () => {
    const results = await solve(deck(`${small} response_range -1 2 bins 6`, uniform(1)), { model: first });
    expect(details(results).unreached).toEqual([
      [-1, 0],
      [1, 2],
    ]);
    expect(results.responses[0].density!.map(({ density }) => Math.round(density))).toEqual([
      0, 0, 1, 1, 0, 0,
    ]);
  });

  it('gives the distribution over the inputs that do not fail', async () => {
    const model = ([x, y]: Float64Array) => {
      if (y > 1) throw new Error('diverged');
      return x;
    };
    const results = await solve(
      deck(`${small} response_range -3 3 bins 6`, normal(2), 1, 'failure_capture skip'),
      { model },
    );
    expectDensity(results, (y) => normalCdf(-y));
    expect(results.warnings.join()).toMatch(/failed or was NaN/);
  });

  it('ends at its cap with an estimate', async () => {
    const cap = surrogate ? 51 : 2500;
    const results = await solve(
      deck(`${small} response_range -6 6 bins 24 max_function_evaluations ${cap}`, normal(2)),
      { model: diagonal },
    );
    expect([results.evaluations.total, results.converged]).toEqual([cap, false]);
    expect(results.warnings.join()).toMatch(/'max_function_evaluations' ended/);
    expectNear(results.responses[0].std_dev_interval, 1);
  });

  it('gives the same bits at any concurrency', async () => {
    const text = deck(`multicanonical seed 3 samples_per_iteration 200 iterations 3 ${surrogate}`, normal(2));
    const model = async (x: Float64Array) => squares(x);
    expect((await solve(text, { model, concurrency: 5 })).responses).toEqual(
      (await solve(text, { model })).responses,
    );
  });
});

describe('with a surrogate', () => {
  it.each([1, 2])(
    'finds a lognormal density from a few runs, with the kernel exponent %s',
    async (exponent) => {
      const method = `${QUICK} response_range 0.5 4.5 bins 16 local_gaussian_process kernel_exponent ${exponent} refinement_probability 1e-3`;
      const results = await solve(deck(method, normal(2)), {
        model: (x: Float64Array) => Math.exp(0.3 * diagonal(x)),
      });
      expectDensity(results, (y) => normalCdf(-Math.log(y) / 0.3));
      const { calls, initial_runs, exploring_runs, random_runs, doubtful_runs } = details(results).surrogate!;
      expect(initial_runs + exploring_runs + random_runs + doubtful_runs).toBe(results.evaluations.total);
      expect(calls + random_runs + doubtful_runs).toBe(
        21_000 + (results.details as MulticanonicalDetails).chains,
      );
      expect(Math.abs(random_runs - 21)).toBeLessThan(4 * Math.sqrt(21));
      expect(results.evaluations.total).toBeLessThan(300);
    },
  );

  it('stays sound among points that nearly coincide', () => {
    const random = new Random(1);
    const wave = ([x, y]: Float64Array) => Math.sin(x) + y;
    const points = range(40).map(() => random.normals(2));
    const process = new LocalGaussianProcess(points, points.map(wave), 'gaussian', 20);
    for (const i of range(60)) {
      const twin = points[0].map((x) => x + (i % 2) * 1e-13 * random.normal());
      process.add(twin, wave(twin));
      expect(process.predict(twin).mean).toBeCloseTo(wave(twin), 4);
    }
    const query = points[0].map((x) => x + 0.05);
    const { mean, variance } = process.predict(query);
    expect(Math.abs(mean - wave(query))).toBeLessThan(1e-3 + 4 * Math.sqrt(variance));
  });

  it('resumes after a kill, to the same result', async () => {
    const method =
      'multicanonical seed 1 samples_per_iteration 1000 iterations 4 response_range 0 30 bins 30 local_gaussian_process initial_samples 20 refinement_probability 0.02';
    const folder = scratch({
      'study.in': deck(method, normal(2)).replace("'model'", "'model.mjs'"),
      stall: '',
      'model.mjs': `import { existsSync, writeFileSync } from 'node:fs';
        let calls = 0;
        export default async ([x, y]) => {
          if (++calls === 60 && existsSync('stall')) {
            await new Promise((done) => setTimeout(done, 1100));
            writeFileSync('stalled', '');
            await new Promise((done) => setTimeout(done, 1e6));
          }
          return x * x + y * y + Math.sin(x);
        };`,
    });
    const { child, ended } = startUqx(folder, '-i', 'study.in', '-w', 'killed.rst');
    await until(() => existsSync(join(folder, 'stalled')));
    child.kill('SIGKILL');
    await ended;
    rmSync(join(folder, 'stall'));
    const resumed = uqxResults(folder, '-r', 'killed.rst');
    expect(resumed.evaluations.duplicate).toBeGreaterThanOrEqual(59);
    expect(resumed.responses).toEqual(uqxResults(folder, '-w', 'whole.rst').responses);
  });
});

it.each([
  ['response_range 2 1', /from 2 to 1 cannot be cut/],
  ['response_range 1 2 3', /3 values, for 1 response/],
  ['chains 5000', /fewer than 10 steps for each/],
  ['max_function_evaluations 10 local_gaussian_process', /need 50 runs to get started/],
])('refuses %s', async (words, message) => {
  expect(await refusal(deck(`multicanonical ${words}`, normal(2)), { model: first })).toMatch(message);
});
