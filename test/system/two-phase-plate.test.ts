import { expect, test } from 'vitest';
import strength from '../../examples/two-phase-plate/plate.mjs';
import type { SmcRegressionDetails } from '../../src/results/methods/smc-regression.js';
import { read, ROOT, solve } from '../support/study.js';

test("a plate of one element has that element's yield stress", async () => {
  // One disc, of area -log(0.35), overlaps itself round the edges and covers more than half.
  expect(await strength([0.5, 0.5], { components: ['1', 'majority'] })).toBeCloseTo(1, 1);
});

test('two coarse CalculiX meshes predict a finer one', async () => {
  const deck = read(ROOT, 'examples/two-phase-plate/plate.in')
    .replace("'16' 'majority'", "'8' 'majority'")
    .replace('approximate_samples 120', 'approximate_samples 100 particles 200');
  const files = { 'plate.mjs': read(ROOT, 'examples/two-phase-plate/plate.mjs') };
  const { responses, details, evaluations } = await solve(deck, { files });
  const [{ pairs, explained_variance }] = (details as SmcRegressionDetails).regressions;
  expect(evaluations).toMatchObject({ total: 230, failed: 0 });
  expect(explained_variance.mean).toBeGreaterThan(0.3);
  // No plate is weaker than its matrix or stronger than its discs.
  for (const value of [...pairs.map(({ exact }) => exact), ...responses[0].mean_interval!]) {
    expect(value).toBeGreaterThan(0.1);
    expect(value).toBeLessThan(1);
  }
}, 900_000);
