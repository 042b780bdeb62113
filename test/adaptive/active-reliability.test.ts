import { describe, expect, it } from 'vitest';
import { Audit } from '../../src/engines/adaptive/active/audit.js';
import { probePoints } from '../../src/engines/adaptive/active/probes.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf, normalQuantile } from '../../src/numerics/standard-normal.js';
import { linspace, mean, range, stack } from '../../src/numerics/vector.js';
import { refusal, scratch, solve } from '../support/study.js';
import { deck, holds, levelsOf, table } from './support.js';

const METHOD = 'active_reliability seed 1 response_levels 0';
const plane = ([a, b]: Float64Array): number => 3 - 0.6 * a - 0.8 * b;

async function expectProbability(method: string, model: unknown, exact: number, parts = {}) {
  const results = await solve(deck(method, parts), { model });
  const [level] = levelsOf(results);
  expect(Math.abs(level.probability / exact - 1)).toBeLessThan(0.06);
  expect(holds(level.probability_interval, exact)).toBe(true);
  expect(results).toMatchObject({ converged: true, warnings: [] });
  return results;
}

describe('active_reliability', () => {
  it('finds all four branches of the series system in at most 70 runs', async () => {
    const model = ([a, b]: Float64Array): number =>
      Math.min(3 + 0.1 * (a - b) ** 2 - Math.abs(a + b) / Math.SQRT2, 7 / Math.SQRT2 - Math.abs(a - b));
    // In the rotated variables the system is safe where |w| < 3.5 and |v| < 3 + 0.2 w^2.
    const slices = linspace(-3.5, 3.5, 2001).map(
      (w) => Math.exp((-w * w) / 2) * 2 * normalCdf(-3 - 0.2 * w * w),
    );
    const exact = 2 * normalCdf(-3.5) + (7 * mean(slices)) / Math.sqrt(2 * Math.PI);
    expect((await expectProbability(METHOD, model, exact)).evaluations.total).toBeLessThanOrEqual(70);
  });

  it('reaches 1e-7 with correlated lognormal inputs', async () => {
    const rho = Math.log1p(0.5 * Math.expm1(0.09)) / 0.09;
    const gap = 5.2 * 0.3 * Math.sqrt(2 - 2 * rho);
    const variables = `lognormal_uncertain 2 lambdas ${gap} 0 zetas 0.3 0.3 uncertain_correlation_matrix 1 .5 .5 1`;
    await expectProbability(METHOD, ([r, s]: Float64Array) => r - s, normalCdf(-5.2), { variables });
  });

  it('is not fooled by a region of which the first runs give no sign', async () => {
    const model = ([a, b]: Float64Array): number =>
      Math.min(1 - 0.19 * a, 2 * (4.9 + b) + 0.1 * Math.max(0, 4.4 + b) * 1e3);
    await expectProbability(METHOD, model, normalCdf(-1 / 0.19) + normalCdf(-4.9));
  });

  it.each([4, 5])('finds an island at the tip of a cone, with seed %d', async (seed) => {
    const model = ([a, b]: Float64Array): number => Math.min(3.2 - a, Math.hypot(a + 2.4, b - 2) - 0.8);
    const slices = linspace(-0.8, 0.8, 4001).map((t) => {
      const half = Math.sqrt(Math.max(0, 0.64 - t * t));
      return Math.exp(-((t - 2.4) ** 2) / 2) * (normalCdf(half - 2) - normalCdf(-half - 2));
    });
    const exact = normalCdf(-3.2) + (1.6 * mean(slices)) / Math.sqrt(2 * Math.PI);
    await expectProbability(`active_reliability seed ${seed} response_levels 0`, model, exact);
  });

  it('serves several responses, the upper tail and probability levels with the same runs', async () => {
    const method = `active_reliability seed 2 distribution complementary
      response_levels 6 -3 probability_levels 1e-4 num_probability_levels 0 1`;
    const results = await solve(
      deck(method, { responses: 'response_functions 2 no_gradients no_hessians' }),
      {
        model: (x: Float64Array) => [plane(x), x[0]],
      },
    );
    const [[rare], [common, quantile]] = [levelsOf(results, 0), levelsOf(results, 1)];
    expect(rare.probability / normalCdf(-3)).toBeCloseTo(1, 1);
    expect((1 - common.probability) / normalCdf(-3)).toBeCloseTo(1, 1);
    expect(quantile.response).toBeCloseTo(-normalQuantile(1e-4), 1);
    expect(holds(quantile.response_interval, -normalQuantile(1e-4))).toBe(true);
  });

  it('says so when the budget runs out, and keeps to it', async () => {
    const model = ([a, b]: Float64Array): number => 9 - Math.abs(a * b);
    const results = await solve(deck(`${METHOD} max_function_evaluations 15 batch_size 4`), { model });
    expect(results).toMatchObject({ converged: false, evaluations: { total: 15 } });
    expect(results.warnings.join()).toMatch(/budget of 15 runs ran out/);
  });

  it('does not call a result converged while probes are still owed', async () => {
    const method = 'active_reliability seed 1 response_levels -2 max_function_evaluations 14';
    expect((await solve(deck(method), { model: plane })).converged).toBe(false);
  });

  it('picks as many runs at a time as can run, unless batch_size fixes them', async () => {
    const at = (concurrency: number, keyword = '') =>
      solve(deck(`${METHOD} ${keyword}`), {
        model: async (x: Float64Array) => plane(x) + Math.sin(x[0]),
        concurrency,
      });
    const wide = await at(6);
    if (wide.details?.kind !== 'active_reliability') throw new Error('no details');
    const counts = wide.details.levels[0].history.map(({ runs }) => runs);
    expect(counts[0]).toBe(12);
    expect(counts[1]).toBeGreaterThanOrEqual(18);
    expect((await at(1, 'batch_size 6')).responses).toEqual(wide.responses);
  });

  it('resumes from the restart file without running anything again', async () => {
    const scene = { model: plane, directory: scratch() };
    await solve(deck(`${METHOD} max_function_evaluations 11`), { ...scene, writeRestart: 'first.rst' });
    const resumed = await solve(deck(METHOD), { ...scene, readRestart: 'first.rst' });
    expect(resumed.evaluations.duplicate).toBeGreaterThanOrEqual(11);
    expect(resumed.converged).toBe(true);
  });

  it('builds on imported runs in place of a first design', async () => {
    const points = range(12).map((i) => [4 * Math.cos(i), 4 * Math.sin(i) * (i / 12)]);
    const files = { 'runs.dat': table(points.map((x) => [...x, plane(Float64Array.from(x))])) };
    const results = await solve(deck(`${METHOD} import_build_points_file 'runs.dat' freeform`), {
      model: plane,
      files,
    });
    expect(levelsOf(results)[0].probability / normalCdf(-3)).toBeCloseTo(1, 1);
    expect(results.evaluations.total).toBeLessThan(12);
  });

  it('goes round runs that have no value, and counts an infinite one by its sign', async () => {
    const model = (x: Float64Array): number => (x[0] < -2.5 ? NaN : plane(x) > 6 ? Infinity : plane(x));
    const results = await solve(deck(METHOD), { model });
    expect(levelsOf(results)[0].probability / normalCdf(-3)).toBeCloseTo(1, 1);
    expect(results.warnings.join()).toMatch(/runs gave no value/);
  });

  it('takes a response that is only a flag', async () => {
    const results = await solve(deck(METHOD, { variables: 'normal_uncertain 1 means 0 std_deviations 1' }), {
      model: ([a]: Float64Array) => (a > 2.5 ? 0 : 1),
    });
    expect(Math.abs(levelsOf(results)[0].probability / normalCdf(-2.5) - 1)).toBeLessThan(0.1);
  });

  it('does not trust a constant response', async () => {
    const results = await solve(deck(METHOD), { model: () => 2 });
    expect(levelsOf(results)[0].probability).toBe(0);
    expect(results.converged).toBe(false);
    expect(results.warnings.join()).toMatch(/no run reached/);
  });

  it.each([
    ['active_reliability', /places its runs by the levels/],
    [`${METHOD} max_function_evaluations 5`, /need 10 runs/],
    ['active_reliability probability_levels 0', /beyond this method's reach/],
    [METHOD, /0 of the 10 runs gave a finite value/],
  ])('refuses %s', async (method, message) => {
    expect(await refusal(deck(method), { model: () => NaN })).toMatch(message);
  });
});

describe('probes', () => {
  it('go downhill where there are too many axes', () => {
    const margins = (at: Float64Array) =>
      Float64Array.from(range(at.length / 40), (i) => 100 + at[40 * i + 7]);
    const survey = { points: new Float64Array(40), dimension: 40, probability: 1e-12, margins };
    expect(probePoints(survey, 1, new Random(1))[7]).toBeLessThan(-7);
  });

  it('leave no empty half-space of any weight in the plane', () => {
    const survey = { points: new Float64Array(2), dimension: 2, probability: 1e-4 };
    const probes = probePoints(
      { ...survey, margins: (at) => new Float64Array(at.length / 2).fill(1) },
      16,
      new Random(1),
    );
    for (const angle of linspace(0, 2 * Math.PI, 200)) {
      const reaches = range(probes.length / 2).map(
        (i) => probes[2 * i] * Math.cos(angle) + probes[2 * i + 1] * Math.sin(angle),
      );
      expect(normalCdf(-Math.max(...reaches))).toBeLessThan(0.05 * 1e-4);
    }
  });
});

describe('an audit', () => {
  it('corrects a wrong surrogate without bias, and with honest errors', () => {
    // On a uniform population the surrogate puts the limit at 0.3, and the truth is 0.36.
    const points = Float64Array.from(linspace(0, 1, 1001));
    const population = { points, weights: points.map(() => 1 / 1001) };
    const beliefs = { means: points.map((x) => x - 0.3), deviations: points.map(() => 0.05) };
    const found = range(200).map((seed) => {
      const audit = new Audit({ threshold: 0.36, side: 1 }, population, beliefs);
      const random = new Random(seed);
      return audit.correction(stack([0, 20, 40].map((first) => audit.draw(20, first, random))))!;
    });
    const error = mean(found.map(({ relativeError }) => relativeError));
    expect(Math.abs(mean(found.map(({ factor }) => factor)) / 1.2 - 1)).toBeLessThan(
      (4 * error) / Math.sqrt(200),
    );
    const covered = found.filter(
      ({ factor, relativeError }) => Math.abs(factor / 1.2 - 1) < 1.96 * relativeError,
    );
    expect(covered.length).toBeGreaterThan(180);
  });
});
