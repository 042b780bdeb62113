import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { nextTemperingStep, temper } from '../../src/numerics/smc/tempering.js';
import { effectiveSampleSize, normaliseWeights, resample } from '../../src/numerics/smc/weights.js';

test('the effective sample size survives weights that underflow', () => {
  expect(effectiveSampleSize([-5000, -5000, -Infinity, -5000])).toBe(3);
  expect(effectiveSampleSize([0, Math.log(3)])).toBeCloseTo(1.6, 12);
});

test('resampling gives each particle its expected number of copies, to within one', () => {
  const logWeights = fc.array(fc.oneof(fc.integer({ min: -5, max: 5 }), fc.constant(-Infinity)));
  const property = fc.property(logWeights, fc.nat(), (others, seed) => {
    const survivors = resample([0, ...others], new Random(seed), 100);
    normaliseWeights([0, ...others]).forEach((weight, i) => {
      expect(Math.abs(survivors.filter((parent) => parent === i).length - 100 * weight)).toBeLessThan(1);
    });
  });
  fc.assert(property, { seed: 1 });
});

test.each([10, 1e12])('a tempering step keeps the asked share of the sample, at scale %d', (scale) => {
  const logLikelihoods = new Random(1).normals(500).map((z, i) => (i % 3 ? -scale * z * z : -Infinity));
  const logWeights = new Float64Array(500);
  const step = nextTemperingStep(logWeights, logLikelihoods, 1, 0.8);
  expect(effectiveSampleSize(temper(logWeights, logLikelihoods, step)) / 333).toBeCloseTo(0.8, 3);
  expect(nextTemperingStep(logWeights, logLikelihoods, step / 2, 0.8)).toBe(step / 2);
});
