import { expect, test } from 'vitest';
import { batchMeans, chainEffectiveSize, splitRHat } from '../../src/numerics/mcmc/diagnostics.js';
import { Random } from '../../src/numerics/random.js';
import { range } from '../../src/numerics/vector.js';

/** Unit variance, and an autocorrelation time of (1 + rho) / (1 - rho). */
function autoregression(rho: number, length: number, seed: number): Float64Array {
  const random = new Random(seed);
  let x = random.normal();
  return new Float64Array(length).map(() => (x = rho * x + Math.sqrt(1 - rho * rho) * random.normal()));
}

test.each([0, 0.8, 0.99])('the effective size of an autoregression with rho = %s', (rho) => {
  const chains = range(4).map((seed) => autoregression(rho, 25_000, seed));
  const exact = (100_000 * (1 - rho)) / (1 + rho);
  // Sokal's relative error, for a window of five autocorrelation times.
  expect(Math.abs(chainEffectiveSize(chains) / exact - 1)).toBeLessThan(4 * Math.sqrt(20 / exact));
  expect(splitRHat(chains)).toBeLessThan(1.02);
});

test('batch means give the standard error of an autoregression', () => {
  const { standardError, freedom } = batchMeans([autoregression(0.8, 40_000, 1)]);
  expect(freedom).toBe(199);
  expect(Math.abs(standardError / Math.sqrt(9 / 40_000) - 1)).toBeLessThan(4 / Math.sqrt(2 * freedom));
});

test('a drifting chain and chains that disagree are both exposed', () => {
  const drifting = [autoregression(0, 2000, 1).map((x, i) => x + i / 500)];
  const apart = range(2).map((c) => autoregression(0, 2000, c).map((x) => x + 2 * c));
  for (const chains of [drifting, apart]) {
    expect(splitRHat(chains)).toBeGreaterThan(1.3);
    expect(chainEffectiveSize(chains)).toBeLessThan(20);
  }
});

test('a chain that never moves is worth one draw', () => {
  const stuck = [new Float64Array(100).fill(0.1)];
  expect(chainEffectiveSize(stuck)).toBe(1);
  expect(splitRHat(stuck)).toBeNaN();
});
