import { describe, expect, it } from 'vitest';
import { FITNESS, STRATEGIES } from '../../src/engines/adaptive/batch-selection.js';
import { expectedFeasibility } from '../../src/engines/adaptive/global-reliability.js';
import { GaussianProcess } from '../../src/numerics/gaussian-process/gaussian-process.js';
import { normalCdf, normalDensity, normalQuantile } from '../../src/numerics/standard-normal.js';
import { linspace, mean } from '../../src/numerics/vector.js';
import { read, refusal, scratch, solve } from '../support/study.js';
import { deck, holds, levelsOf, SQUARE } from './support.js';

/** A quarter disc of the unit square lies below each level up to 1. */
const bowl = ([a, b]: Float64Array): number => a * a + b * b;
const area = (level: number): number => (Math.PI * level) / 4;

describe('global_reliability', () => {
  it('has the expected feasibility that quadrature gives', () => {
    const terms = linspace(-2, 2, 4001).map((t) => (2 - Math.abs(t)) * normalDensity(t + 0.8));
    expect(expectedFeasibility({ mean: 3, variance: 0.25 }, 3.4)).toBeCloseTo(0.5 * 4 * mean(terms), 3);
  });

  it('maps levels both ways', async () => {
    const method = 'global_reliability x_gaussian_process seed 1 response_levels 0.4 probability_levels 0.01';
    const variables = 'lognormal_uncertain 2 lambdas 0 0 zetas 0.3 0.4';
    const results = await solve(deck(method, { variables }), { model: ([a, b]: Float64Array) => a * b });
    const [forward, inverse] = levelsOf(results);
    expect(forward.probability / normalCdf(Math.log(0.4) / 0.5)).toBeCloseTo(1, 1);
    expect(inverse.response).toBeCloseTo(Math.exp(0.5 * normalQuantile(0.01)), 2);
    expect(results.converged).toBe(true);
  });

  it('finds two separate failure regions, and exports its surrogate', async () => {
    const directory = scratch();
    const method =
      "global_reliability u_gaussian_process seed 1 response_levels 0 export_approx_points_file 'g.dat' freeform";
    const results = await solve(deck(method), { model: ([a]: Float64Array) => 9 - a * a, directory });
    expect(levelsOf(results)[0].probability / (2 * normalCdf(-3))).toBeCloseTo(1, 1);
    const [a, , value] = read(directory, 'g.dat').trim().split(/\s+/, 3).map(Number);
    expect(value).toBeCloseTo(9 - a * a, 0);
  });

  it.each([2, 3, 5])('is honest about a kinked limit state, with seed %d', async (seed) => {
    const model = ([a, b]: Float64Array): number => Math.max(9 - 4 * a + b, 0.5 * a * a + 8 - 6 * b);
    // For each a, the event is an interval of b.
    const slices = linspace(2, 7, 2001).map(
      (a) => Math.exp((-a * a) / 2) * Math.max(0, normalCdf(-(0.5 * a * a + 8) / 6) - normalCdf(9 - 4 * a)),
    );
    const results = await solve(
      deck(`global_reliability u_gaussian_process seed ${seed} response_levels 0`),
      { model },
    );
    const ratio = levelsOf(results)[0].probability / ((5 * mean(slices)) / Math.sqrt(2 * Math.PI));
    expect(Math.abs(Math.log(ratio))).toBeLessThan(0.35);
  });

  it('needs fewer runs with gradients', async () => {
    const runs = async (keyword: string): Promise<number> => {
      const results = await solve(`
        method global_reliability u_gaussian_process seed 1 response_levels 0 ${keyword}
        variables normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'a' 'b'
        interface formulas 'exp(0.9) - exp(0.18 * a + 0.24 * b)'
        responses response_functions 1 analytic_gradients no_hessians`);
      expect(levelsOf(results)[0].probability / normalCdf(-3)).toBeCloseTo(1, 1);
      return results.evaluations.total;
    };
    expect(await runs('use_derivatives')).toBeLessThan(await runs(''));
  });

  it('does not ask again for a point that gave no value', async () => {
    const method = 'global_reliability u_gaussian_process seed 1 response_levels 0';
    const model = ([a, b]: Float64Array): number => (Math.abs(b) > 4 ? NaN : 3 - a + 0.01 * Math.sin(b));
    const results = await solve(deck(method), { model });
    expect(results).toMatchObject({ converged: true, evaluations: { duplicate: 0 } });
    expect(results.warnings.join()).toMatch(/runs gave no value/);
    expect(levelsOf(results)[0].probability / normalCdf(-3)).toBeCloseTo(1, 1);
  });

  it('says so when it runs out of iterations', async () => {
    const method = 'global_reliability u_gaussian_process seed 1 response_levels 0 max_iterations 1';
    const results = await solve(deck(method), { model: ([a, b]: Float64Array) => 3 - a + Math.sin(3 * b) });
    expect(results).toMatchObject({ converged: false, evaluations: { total: 7 } });
    expect(results.warnings.join()).toMatch(/Raise 'max_iterations'/);
  });
});

describe('gpais', () => {
  it('beats plain sampling at the same cost, within its interval', async () => {
    const method = 'gpais seed 1 samples 12 max_iterations 50 samples_on_emulator 2000 response_levels 0.03';
    const results = await solve(deck(method, { variables: SQUARE }), { model: bowl });
    const [level] = levelsOf(results);
    expect(holds(level.probability_interval, area(0.03))).toBe(true);
    expect(level.coefficient_of_variation).toBeLessThan(0.2 / Math.sqrt(62 * area(0.03)));
    expect(results.evaluations.total).toBe(62);
  });

  it('is not biased by pools that hold hardly a point of the event', async () => {
    const ratios = [];
    for (const seed of [1, 2, 3, 4]) {
      const method = `gpais seed ${seed} samples 10 max_iterations 60 samples_on_emulator 1000 response_levels 0`;
      const results = await solve(deck(method), { model: ([a]: Float64Array) => 3 - a });
      ratios.push(levelsOf(results)[0].probability / normalCdf(-3));
    }
    expect(Math.abs(mean(ratios) - 1)).toBeLessThan(0.15);
  });

  it('warns when hardly a run reaches the level', async () => {
    const method = 'gpais seed 1 max_iterations 3 samples_on_emulator 100 response_levels -1';
    const results = await solve(deck(method, { variables: SQUARE }), { model: bowl });
    expect(levelsOf(results)[0]).toMatchObject({ probability: 0, converged: false });
    expect(levelsOf(results)[0].probability_interval![1]).toBeGreaterThan(0.2);
  });
});

describe('adaptive_sampling', () => {
  it.each([
    ['predicted_variance', 'constant_liar'],
    ['distance', 'topology'],
    ['gradient', 'distance_penalty'],
  ])('gives statistics by %s and %s', async (metric, strategy) => {
    const method = `adaptive_sampling seed 1 fitness_metric ${metric} batch_selection ${strategy}
      refinement_samples 4 3 max_iterations 4 response_levels 0.5`;
    const results = await solve(deck(method, { variables: SQUARE }), { model: bowl });
    expect(holds(levelsOf(results)[0].probability_interval, area(0.5))).toBe(true);
    expect(results.responses[0].mean).toBeCloseTo(2 / 3, 2);
    expect(results.evaluations.total).toBe(6 + 4 + 3 * 3);
  });

  // Runs at 0, 5 and 9 leave two gaps, of which the first is the wider.
  const places = Float64Array.of(0, 5, 9);
  const settings = { kernel: 'gaussian', trend: 'constant', lengths: Float64Array.of(2), nugget: 0 } as const;
  const knowledge = {
    processes: [new GaussianProcess(settings, places, Float64Array.of(0, 0.1, 4))],
    runs: Array.from(places, (x) => Float64Array.of(x)),
    scale: (x: Float64Array) => x,
  };
  const candidates = linspace(0, 9, 91).map((x) => Float64Array.of(x));
  function pick(name: keyof typeof FITNESS, strategy: keyof typeof STRATEGIES): number[] {
    const metric = FITNESS[name];
    const round = { knowledge, candidates, metric, scores: metric(knowledge, candidates) };
    return STRATEGIES[strategy](round, 2).map((i) => candidates[i][0]);
  }

  it('scores the wider gap by distance and variance, and the steeper by gradient', () => {
    expect(pick('distance', 'naive')[0]).toBeCloseTo(2.5);
    expect(pick('predicted_variance', 'naive')[0]).toBeCloseTo(2.5, 0);
    expect(pick('gradient', 'naive')[0]).toBeCloseTo(7, 0);
  });

  it('crowds a batch only under naive selection', () => {
    expect(pick('distance', 'naive')[1]).toBeCloseTo(2.5, 0);
    for (const strategy of ['distance_penalty', 'topology', 'constant_liar'] as const)
      expect(pick('distance', strategy)[1]).toBeCloseTo(7);
    expect(pick('predicted_variance', 'constant_liar')[1]).toBeCloseTo(7, 0);
  });

  it('refuses more runs than a Gaussian process can hold', async () => {
    const method = 'adaptive_sampling refinement_samples 50';
    expect(await refusal(deck(method), { model: bowl })).toMatch(/5006 runs; the limit is 2000/);
  });
});

describe('pof_darts', () => {
  const METHOD = 'pof_darts seed 1 build_samples 40 samples_on_emulator 20000 response_levels 0.5';

  it.each(['local', 'global'])('brackets the probability with %s slopes', async (lipschitz) => {
    const results = await solve(deck(`${METHOD} lipschitz ${lipschitz}`, { variables: SQUARE }), {
      model: bowl,
    });
    const [{ probability, probability_interval: [low, high] = [] }] = levelsOf(results);
    expect(Math.abs(probability - area(0.5))).toBeLessThan(4 * Math.sqrt(0.25 / 20000));
    expect(holds([low, high], area(0.5))).toBe(true);
    expect(high - low).toBeLessThan(0.5);
  });

  it("throws its darts at the truth, and samples the deck's surrogate", async () => {
    const models = `model_pointer 'S' distribution complementary
      model id_model 'S' surrogate global polynomial quadratic truth_model_pointer 'T'
      model id_model 'T' single`;
    const results = await solve(deck(`${METHOD} ${models}`, { variables: SQUARE }), { model: bowl });
    expect(Math.abs(1 - levelsOf(results)[0].probability - area(0.5))).toBeLessThan(
      4 * Math.sqrt(0.25 / 20000),
    );
    expect(holds(levelsOf(results)[0].probability_interval, 1 - area(0.5))).toBe(true);
    expect(results).toMatchObject({
      evaluations: { total: 40 },
      models: [{ calls: 20000, points: { new: 40 } }],
    });
  });

  it('claims no bounds for a constant response', async () => {
    const results = await solve(deck(METHOD, { variables: SQUARE }), { model: () => 1 });
    expect(levelsOf(results)[0]).toMatchObject({ probability: 0, probability_interval: [0, 1] });
  });
});
