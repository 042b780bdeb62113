import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chooseWarp, NO_WARP } from '../../src/numerics/choose-warp.js';
import { SinhArcsinh } from '../../src/numerics/distributions/sinh-arcsinh.js';
import { findModes, probePoints } from '../../src/numerics/failure-modes.js';
import { Random } from '../../src/numerics/random.js';
import { smallProbabilities } from '../../src/numerics/small-probability.js';
import { normalCdf } from '../../src/numerics/standard-normal.js';
import { normalityTest } from '../../src/numerics/statistics/normality.js';
import { correctedProbability } from '../../src/numerics/surrogate-error.js';
import { eachRow, linspace, mean, norm, range, sum } from '../../src/numerics/vector.js';

type Margin = (u: Float64Array) => number;

const batched = (margin: Margin, dimension: number) => async (points: Float64Array) =>
  Float64Array.from(eachRow(points, dimension), margin);

/** The first mode governs near the mean, and the second, which has all the probability, only far out. */
const hidden: Margin = (u) => Math.min(1 - u[0] / 9, 20 * (4.5 - (u[1] + u[2]) / Math.SQRT2));

test('probes and searches find each design point, in 10 variables', async () => {
  const limitState = batched((u) => Math.min(hidden(u), 4 + u[7]), 10);
  const points = probePoints(10, 5, new Random(1));
  const modes = await findModes(limitState, 0, { points, values: await limitState(points) });
  expect(modes.map(norm).sort()).toEqual([expect.closeTo(4.1, 0), expect.closeTo(4.6, 0)]);
  expect(modes.map((mode) => Math.round(Math.abs(mode[7]))).sort()).toEqual([0, 4]);
});

test.each<[string, number, Margin, number]>([
  ['a hidden mode', 6, hidden, normalCdf(-4.5)],
  ['a ring, which has no design point', 2, (u) => 20 - u[0] ** 2 - u[1] ** 2, Math.exp(-10)],
  ['a cliff on a plateau', 3, (u) => (u[1] > 4 ? -1 : 1), normalCdf(-4)],
])('the interval of a small probability holds for %s', async (_, dimension, margin, exact) => {
  const limitState = batched(margin, dimension);
  const settings = { dimension, samplesPerLevel: 1000, thresholds: [0], confidence: 0.95, probe: limitState };
  let held = 0;
  for (const seed of range(20)) {
    const [{ interval }] = await smallProbabilities(limitState, settings, new Random(seed));
    expect(interval[1] / interval[0]).toBeLessThan(6);
    if (interval[0] < exact && exact < interval[1]) held++;
  }
  // Fewer would happen 3 times in 1000.
  expect(held).toBeGreaterThanOrEqual(16);
});

test.each([0.02, 0.3, 3])('runs correct a surrogate that is off by %d, with an honest error', (shift) => {
  const errors = range(200).map((seed) => {
    const runs = Array.from(new Random(seed).normals(200), (z) => ({
      weight: Math.exp(-3 * (3 + z) + 4.5),
      predicted: shift - z,
      actual: -z,
    }));
    const { probability, coefficientOfVariation } = correctedProbability(runs, 0, normalCdf(-3 - shift));
    expect(coefficientOfVariation).toBeLessThan(Math.min(0.25, 2 * shift));
    return Math.log(probability / normalCdf(-3)) / coefficientOfVariation;
  });
  expect(errors.filter((error) => Math.abs(error) < 2).length).toBeGreaterThan(170);
});

describe('the choice of a warp', () => {
  const random = new Random(1);
  const [x, noise] = [random.normals(60), random.normals(60)];
  const columns = [x.map(() => 1), x];
  const straight = x.map((value, i) => value + 0.3 * noise[i]);

  test('leaves a normal regression alone, even beside a plateau', () => {
    expect(chooseWarp(straight, columns)).toBe(NO_WARP);
    expect(
      chooseWarp(
        straight.map((y) => Math.max(y, -0.5)),
        columns,
      ).scale,
    ).toBeGreaterThan(0.2);
  });

  test.each([1e-12, -1e9])(
    'takes the log of a lognormal response in units of %d, unless it may reach zero',
    (unit) => {
      const values = straight.map((y) => unit * Math.exp(y));
      const warp = chooseWarp(values, columns);
      const gap = (a: number, b: number) => warp.apply(unit * a) - warp.apply(unit * b);
      expect(gap(0.01, 0.1) / gap(1, 10)).toBeCloseTo(1, 3);
      expect(chooseWarp(values, columns, { reach: [-1, 1] }).scale / Math.abs(unit)).toBeGreaterThan(1e-3);
    },
  );
});

test('a sinh-arcsinh distribution has unit mass and variance, and its two maps undo each other', () => {
  const property = fc.property(
    fc.integer({ min: -10, max: 10 }),
    fc.integer({ min: 7, max: 15 }),
    (skew, tail) => {
      const distribution = new SinhArcsinh(skew / 10, tail / 10);
      const grid = linspace(-30, 30, 6001);
      const moment = (k: number) => sum(grid.map((x) => x ** k * Math.exp(distribution.logDensity(x)))) / 100;
      expect([0, 1, 2].map(moment)).toEqual([1, 0, 1].map((value) => expect.closeTo(value, 2)));
      expect(distribution.toNormal(distribution.fromNormal(-4.2))).toBeCloseTo(-4.2, 9);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('the test of normality errs as often as it says, and rejects an exponential sample', () => {
  const random = new Random(1);
  const rejected = (draw: () => number) =>
    mean(range(4000).map(() => Number(normalityTest(range(40).map(draw)) < 0.01)));
  expect(Math.abs(rejected(() => random.normal()) - 0.01)).toBeLessThan(4 * Math.sqrt(0.01 / 4000));
  expect(rejected(() => -Math.log(random.uniform()))).toBeGreaterThan(0.9);
});
