import { describe, expect, test } from 'vitest';
import { normalCdf } from '../../src/numerics/standard-normal.js';
import type { Level } from '../../src/results/findings.js';
import type { SubsetSimulationDetails } from '../../src/results/methods/reliability.js';
import { read, refusal, scratch, solve } from '../support/study.js';

const NORMALS = "normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'a' 'b'";

function deck(method: string, formulas: string[], variables = NORMALS): string {
  return `method ${method} seed 1
    variables ${variables}
    interface formulas ${formulas.map((formula) => `'${formula}'`).join(' ')}
    responses response_functions ${formulas.length}`;
}

/** Within four of its own standard errors, which must not be so large as to mean nothing. */
function expectNear(estimate: Pick<Level, 'probability' | 'coefficient_of_variation'>, truth: number): void {
  expect(estimate.coefficient_of_variation).toBeLessThan(0.6);
  expect(Math.abs(Math.log(estimate.probability / truth))).toBeLessThan(
    4 * estimate.coefficient_of_variation!,
  );
}

const METHODS = [
  'importance_sampling import',
  'importance_sampling adapt_import',
  'importance_sampling mm_adapt_import',
  'subset_simulation',
];

describe.each(METHODS)('%s', (method) => {
  test.each([
    ['cumulative', 1],
    ['complementary', -1],
  ])('maps %s levels both ways, rare and likely', async (tail, sign) => {
    const levels = `response_levels ${-4 * sign} ${sign} probability_levels 1e-5 0.9 distribution ${tail}`;
    const { responses, converged } = await solve(deck(`${method} ${levels}`, ['0.6 * a + 0.8 * b']));
    for (const level of responses[0].levels!) {
      expectNear(level, normalCdf(sign * level.response));
      const [low, high] = level.response_interval ?? level.probability_interval!;
      const estimate = level.response_interval ? level.response : level.probability;
      expect([low < estimate, estimate < high]).toEqual([true, true]);
    }
    expect(converged).toBe(true);
  });

  test('counts a tie with the level as not above it', async () => {
    const levels = 'response_levels 0 6 distribution complementary';
    const { responses } = await solve(
      deck(`${method} ${levels}`, ['n'], "geometric_uncertain 1 probability_per_trial 0.4 descriptors 'n'"),
    );
    for (const level of responses[0].levels!) expectNear(level, 0.6 ** (level.response + 1));
  });

  test('says so when a constant response never reaches the level', async () => {
    const { responses, converged, warnings, evaluations } = await solve(
      deck(`${method} response_levels 0`, ['1 + 0 * a']),
    );
    expect(responses[0].levels![0]).toMatchObject({ probability: 0, converged: false });
    expect([converged, evaluations.new]).toEqual([false, 1000]);
    expect(warnings.join()).toMatch(/plateau|no sample reached/);
  });

  test('warns of runs with no value', async () => {
    const { responses, warnings } = await solve(
      deck(`${method} response_levels -2.5`, ['a + 0 * sqrt(2 - b)']),
    );
    expectNear(responses[0].levels![0], normalCdf(-2.5));
    expect(warnings.join()).toMatch(/gave no value/);
  });

  test('is refused with no levels, or with no values', async () => {
    expect(await refusal(deck(method, ['a']))).toMatch(/by the levels, and there are none/);
    expect(await refusal(deck(`${method} response_levels 0`, ['sqrt(-1 - a^2)']))).toMatch(
      /none of the first 1000 runs|NaN/,
    );
  });
});

test.each(METHODS.slice(2))('%s finds failure regions on opposite sides', async (method) => {
  const { responses } = await solve(deck(`${method} response_levels 0`, ['4 - abs(a)']));
  expectNear(responses[0].levels![0], 2 * normalCdf(-4));
});

test('multimodal importance sampling covers a ring that its first samples found only part of', async () => {
  const method = 'importance_sampling mm_adapt_import samples 100 refinement_samples 250 response_levels 0';
  for (const seed of [1, 2, 3]) {
    const { responses } = await solve(deck(method, ['20 - a^2 - b^2']).replace('seed 1', `seed ${seed}`));
    expectNear(responses[0].levels![0], Math.exp(-10));
  }
});

test('a single density says so when it drops one of two failure regions', async () => {
  const method = 'importance_sampling adapt_import samples 5000 response_levels 0';
  const { responses, converged, warnings } = await solve(deck(method, ['min(2.6 - a, 2.8 + a)']));
  const exact = normalCdf(-2.6) + normalCdf(-2.8);
  const { probability, probability_interval } = responses[0].levels![0];
  expect(probability).toBeLessThan(0.8 * exact);
  expect(probability_interval![1]).toBeGreaterThan(0.85 * exact);
  expect([converged, warnings]).toEqual([
    false,
    [expect.stringContaining('a region that the density misses')],
  ]);
});

describe('subset simulation', () => {
  test('gives and writes the whole tail', async () => {
    const directory = scratch();
    const method = "subset_simulation probability_levels 1e-9 export_tail_file 'tail.csv'";
    const { curve } = (await solve(deck(method, ['a']), { directory })).responses[0];
    expect(curve![0].probability).toBeLessThan(1e-9);
    expect(curve!.at(-1)!.probability).toBeGreaterThan(0.98);
    for (const { response, probability, probability_interval: [low, high] = [0, 0] } of curve!)
      expect(Math.abs(Math.log(probability / normalCdf(response)))).toBeLessThan(Math.log(high / low));
    expect(read(directory, 'tail.csv').trim().split('\n')).toHaveLength(curve!.length + 1);
  });

  test.each([
    ['series', ['a', '1e6 * b'], '-3.5 -3.5e6', 1 - normalCdf(3.5) ** 2],
    ['parallel', ['a', '1e6 * b'], '-2.5 -2.5e6', normalCdf(-2.5) ** 2],
    ['parallel', ['a', '2 * a'], '-3 -5', normalCdf(-3)],
  ])('estimates a %s system of %j with its dependence', async (kind, formulas, levels, truth) => {
    const method = `subset_simulation system_only response_levels ${levels} compute probabilities system ${kind}`;
    const { details, system } = await solve(deck(method, formulas));
    const { ladders, system: [joint] = [] } = details as SubsetSimulationDetails;
    expectNear(joint, truth);
    expect([ladders.length, system!.probabilities]).toEqual([1, [joint.probability]]);
  });

  test('bounds the probability when it runs out of levels', async () => {
    const { responses, warnings } = await solve(
      deck('subset_simulation max_levels 2 response_levels -6', ['a']),
    );
    const [{ probability_interval, converged }] = responses[0].levels!;
    expect(converged).toBe(false);
    expect(probability_interval![1]).toBeGreaterThan(normalCdf(-6));
    expect(probability_interval![1]).toBeLessThan(0.01);
    expect(warnings.join()).toMatch(/'max_levels'/);
  });

  test('refuses too few chains', async () => {
    expect(await refusal(deck('subset_simulation samples_per_level 20 response_levels 0', ['a']))).toMatch(
      /2 chains/,
    );
  });
});
