// A quick slice of the coverage benchmark, on small problems from its development seeds.
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { range } from '../../src/numerics/vector.js';
import { formOf, plainDeck } from '../bench/coverage/decks.js';
import { problemOf } from '../bench/coverage/problems.js';
import { score, STUDIES, study } from '../bench/coverage/studies.js';
import { solve } from '../support/study.js';

/** Smaller than the defaults, for speed. */
const SETTINGS = {
  design_reliability: 'samples_per_level 500',
  multicanonical: 'samples_per_iteration 2000 iterations 5 bins 20',
  'multicanonical local_gaussian_process': 'samples_per_iteration 2000 iterations 5 bins 20',
  extended_chaos: 'samples_on_emulator 32',
  smc_regression: 'particles 60 approximate_samples 3000 truth_samples 40',
};
const SLICE = [9, 14, 17, 18, 28, 36];

test.each([1, 12, 18, 20, 25, 39])(
  "plain sampling agrees with the generator's answer to problem %d",
  async (seed) => {
    const problem = problemOf(seed);
    const deck = plainDeck('sampling sample_type random samples 60000 seed 1', problem, formOf(seed));
    const { probability } = (await solve(deck)).responses[0].levels![0];
    expect(Math.abs(probability - problem.probability)).toBeLessThan(
      4 * Math.sqrt(problem.probability / 60000),
    );
  },
);

test('the score counts a narrow wrong interval as a gross miss, unless the study warned', async () => {
  const wrong = (warnings: string[]) => async () => ({
    warnings,
    details: {},
    evaluations: { total: 1 },
    responses: [{ levels: [{ probability: 0.5, probability_interval: [0.4, 0.6] }] }],
  });
  const studies = [
    await study('multicanonical', 9, wrong([])),
    await study('multicanonical', 9, wrong(['rough'])),
  ];
  expect(score(studies)).toMatchObject({ intervals: 1, held: 0, gross: 1, warned: 1, stopped: 0 });
});

describe.each(Object.entries(SETTINGS))('%s', (method, keywords) => {
  test('holds the truth on generated problems', async () => {
    const studies = [];
    for (const seed of SLICE) studies.push(await study(method, seed, solve, keywords));
    const { intervals, held, gross, warned, stopped, halfWidth } = score(studies);
    expect({ gross, stopped }).toEqual({ gross: 0, stopped: 0 });
    expect(intervals - held).toBeLessThanOrEqual(1 + intervals / 10);
    expect(warned).toBeLessThanOrEqual(SLICE.length / 2);
    expect(halfWidth).toBeLessThan(2);
  });

  test("is unchanged by units, the inputs' order, an unused input and the response's sign", async () => {
    const small = range(40)
      .map(problemOf)
      .filter(({ inputs }) => inputs.length <= 4);
    const problem = small[new Random(method).index(small.length)];
    const inForm = async (form: object) =>
      (await STUDIES[method](solve, problem, form, keywords)).outcomes[0];
    const error = ({ low, high }: { low: number; high: number }) => Math.log(high / low) / 3.92;
    const plain = await inForm({});
    expect(error(plain)).toBeLessThan(1.5);
    for (const change of ['units', 'reversed', 'unused', 'negated']) {
      const changed = await inForm({ [change]: true });
      const gap = Math.abs(Math.log(changed.probability / plain.probability));
      expect(gap, change).toBeLessThan(4 * Math.hypot(error(plain), error(changed)));
    }
  });
});
