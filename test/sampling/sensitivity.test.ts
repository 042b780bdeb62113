import { describe, expect, it } from 'vitest';
import { range } from '../../src/numerics/vector.js';
import type { MorrisDetails } from '../../src/results/methods/sampling.js';
import { refusal, solve } from '../support/study.js';
import { deck, holds, ishigami, ISHIGAMI, normal, pointsOf, uniform } from './decks.js';

async function indices(words: string, seed: number, model = ishigami) {
  const text = deck(`sampling ${words}`, ISHIGAMI.variables, 1, 'deactivate evaluation_cache');
  return (await solve(text, { seed, model })).responses[0].sobol!;
}

describe('Sobol indices', () => {
  it.each(['random', 'lhs', 'low_discrepancy'])("hold Ishigami's at the stated rate: %s", async (type) => {
    const hits: boolean[] = [];
    for (const seed of range(30)) {
      const found = await indices(`samples 512 sample_type ${type} variance_based_decomp`, seed);
      for (const name of ['x', 'y', 'z'] as const) {
        hits.push(
          holds(found.main_interval![name], ISHIGAMI.main[name]),
          holds(found.total_interval![name], ISHIGAMI.total[name]),
        );
        expect(found.total_interval![name][1] - found.total_interval![name][0]).toBeLessThan(0.6);
      }
    }
    expect(hits.filter(Boolean).length / hits.length).toBeGreaterThan(
      0.95 - 4 * Math.sqrt((0.95 * 0.05) / hits.length),
    );
  });

  it.each(['', 'vbd_sampling_method binned'])('are blind to a large offset %s', async (words) => {
    const method = `samples 200 variance_based_decomp ${words}`;
    const [plain, raised] = [await indices(method, 1), await indices(method, 1, (x) => ishigami(x) + 1e6)];
    for (const name of ['x', 'y', 'z']) expect(raised.main[name]).toBeCloseTo(plain.main[name], 7);
  });

  it('come from bins at no further cost, less those below the tolerance', async () => {
    const found = await indices(
      'samples 10000 variance_based_decomp drop_tolerance 0.05 vbd_sampling_method binned',
      1,
    );
    expect(Object.keys(found.main)).toEqual(['x', 'y']);
    for (const name of ['x', 'y'] as const)
      expect(Math.abs(found.main[name] - ISHIGAMI.main[name])).toBeLessThan(0.025);
  });

  it('bin a discrete variable by its values', async () => {
    const variables = `${uniform(1)} binomial_uncertain 1 num_trials 1 probability_per_trial 0.25 descriptors 'k'`;
    const text = deck(
      'sampling samples 2000 seed 1 variance_based_decomp vbd_sampling_method binned num_bins 7',
      variables,
    );
    expect((await solve(text, { model: ([, k]: Float64Array) => k })).responses[0].sobol!.main.k).toBeCloseTo(
      1,
      12,
    );
  });

  it('drop whole groups around failed runs, and say how many', async () => {
    const model = ([x, y]: Float64Array) => {
      if (y > 0.99) throw new Error('diverged');
      return x;
    };
    const results = await solve(
      deck('sampling samples 100 seed 1 variance_based_decomp', uniform(2), 1, 'failure_capture skip'),
      { model },
    );
    expect(results.responses[0].sobol!.total!.uuv_2).toBe(0);
    expect(results.warnings.join()).toMatch(/leave out 2 of 100 matched groups/);
  });

  it('come with a warning if the variables are correlated', async () => {
    const text = deck(
      'sampling samples 20 seed 1 variance_based_decomp',
      `${normal(2)} uncertain_correlation_matrix 1 0.5 0.5 1`,
    );
    expect((await solve(text, { model: ([x]: Float64Array) => x })).warnings.join()).toMatch(
      /variables are correlated/,
    );
  });
});

describe("Morris's screening", () => {
  it('tells linear, idle and interacting variables apart', async () => {
    const model = ([a, , c, d]: Float64Array) => -3 * a + c * d;
    const results = await solve(deck('psuade_moat samples 1000 seed 1', uniform(4, -1, 1)), { model });
    const [linear, idle, interacting] = (results.details as MorrisDetails).effects[0];
    expect(linear).toMatchObject({
      mean: expect.closeTo(-6, 10),
      modified_mean: expect.closeTo(6, 10),
      std_dev: expect.closeTo(0, 10),
    });
    expect(idle.modified_mean).toBe(0);
    // The effect is twice the other variable, which is 1/3 or 1 in size with equal odds.
    expect(Math.abs(interacting.modified_mean - 4 / 3)).toBeLessThan((4 * (2 / 3)) / Math.sqrt(200));
    expect(Math.abs(interacting.mean)).toBeLessThan((4 * interacting.std_dev) / Math.sqrt(200));
  });

  it('rounds its samples and partitions up, and moves one variable at a time on the grid', async () => {
    const points = await pointsOf('psuade_moat samples 10 partitions 4', uniform(3, 0, 5));
    expect(points).toHaveLength(12);
    expect(points.flat().every((x) => Number.isInteger(x) && x >= 0 && x <= 5)).toBe(true);
    for (const i of [1, 2, 3])
      expect(points[i].map((x, j) => Math.abs(x - points[i - 1][j])).sort()).toEqual([0, 0, 3]);
  });

  it('needs bounds', async () => {
    expect(await refusal(deck('psuade_moat', 'continuous_design 1'), { model: () => 0 })).toMatch(
      /'cdv_1' between its bounds/,
    );
  });
});
