import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { beta } from '../../src/numerics/distributions/beta.js';
import * as counts from '../../src/numerics/distributions/counts.js';
import { fromNormal, toNormal, type Distribution } from '../../src/numerics/distributions/distribution.js';
import * as elementary from '../../src/numerics/distributions/elementary.js';
import { gamma } from '../../src/numerics/distributions/gamma.js';
import { lognormal, normal } from '../../src/numerics/distributions/normal.js';
import { logFactorial } from '../../src/numerics/distributions/special.js';
import {
  histogram,
  intervalMixture,
  pointMasses,
  rangeMixture,
} from '../../src/numerics/distributions/tabulated.js';
import { normalDensity } from '../../src/numerics/standard-normal.js';
import { linspace, range, sum } from '../../src/numerics/vector.js';

const families: Record<string, any> = { ...elementary, ...counts, beta, gamma, normal, lognormal };

function relativeError(value: number, exact: number): number {
  return value === exact ? 0 : Math.abs(value / exact - 1);
}

/** A value with the probability at or below it, and one with the probability above it: mpmath, at 60 digits. */
const TAILS: [string, number[], [number, number], [number, number]][] = [
  ['normal', [0, 1, 0, Infinity], [1e-15, 7.978845608028654e-16], [8, 1.2441921148543568e-15]],
  ['normal', [5, 3, 0, 7], [3e-14, 1.4216765224895248e-15], [6.5, 0.08009665672549521]],
  ['normal', [-50, 1, 0, Infinity], [2e-17, 1.0003996806381124e-15], [0.7, 4.866960087964019e-16]],
  ['normal', [6, 1, 0, 0.001], [1e-18, 9.9700316641467e-16], [0.0009, 0.10027018737452321]],
  ['lognormal', [1, 3, 0, 2], [1e-10, 1.2629468552857634e-15], [1.9, 0.014760902264867239]],
  ['lognormal', [0, 0.1, 5, 6], [5.001, 0.031794426601731963], [5.99, 1.0751947736867504e-14]],
  ['triangular', [0, 0, 1], [5e-16, 9.999999999999999e-16], [0.99, 0.00010000000000000018]],
  ['weibull', [0.1, 2], [1e-150, 9.330329915368051e-16], [5000000000000000.0, 8.882822273910409e-16]],
  ['frechet', [2.5, 3], [0.73, 1.3522285818792571e-15], [3000000.0, 9.999999999999995e-16]],
  ['gumbel', [2, 3], [1.23, 1.074501898592536e-15], [20, 1.7139084315420114e-15]],
  ['gamma', [0.001, 2], [1e-300, 0.5011287216381637], [50, 5.369438472869669e-16]],
  ['gamma', [2.5, 2], [3e-6, 8.291850703181962e-16], [80, 8.391825114831611e-16]],
  ['gamma', [1000000, 2], [1984000, 5.24012281543083e-16], [2016000, 7.370278579605256e-16]],
  ['beta', [0.001, 5, 0, 1], [1e-200, 0.6322727593569129], [0.99, 2.0209984977871574e-14]],
  ['beta', [0.5, 0.5, -1, 0], [-0.9, 0.20483276469913342], [-1e-30, 6.366197723675813e-16]],
  ['beta', [2, 1000000, 0, 1], [5e-14, 1.2500012083333341e-15], [4e-5, 1.7404323045789458e-16]],
  ['beta', [200, 300, 0, 1], [0.24, 1.4460643746770694e-15], [0.58, 3.0391384364947515e-16]],
  ['poisson', [1000000000], [999750000, 1.3289291533106475e-15], [1000250000, 1.335524572974032e-15]],
  ['poisson', [0.001], [0, 0.999000499833375], [4, 8.326391864211503e-18]],
  ['binomial', [1e-7, 1000000000], [32, 2.0653561839927256e-15], [190, 4.174221721255157e-16]],
  ['negativeBinomial', [1e-5, 7], [2500, 1.1981472161493939e-15], [5200000, 8.078500654774909e-16]],
  [
    'hypergeometric',
    [1000000, 300000, 900000],
    [268900, 7.692591066837669e-16],
    [271100, 4.873379499927647e-16],
  ],
];

test.each(TAILS)('%s %j matches multiple-precision tails', (name, parameters, [low, p], [high, q]) => {
  const distribution: Distribution = families[name](...parameters);
  const nudge = distribution.discrete ? 1e-10 : 0;
  expect(relativeError(distribution.cdf(low), p)).toBeLessThan(1e-10);
  expect(relativeError(distribution.survival(high), q)).toBeLessThan(1e-10);
  expect(relativeError(distribution.quantile(p * (1 - nudge)), low)).toBeLessThan(1e-10);
  expect(relativeError(distribution.upperQuantile(q * (1 + nudge)), high)).toBeLessThan(1e-10);
});

const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const decades = (least: number, most: number) => between(least, most).map((power) => 10 ** power);
const made = (make: (...parameters: number[]) => Distribution, ...parts: fc.Arbitrary<number>[]) =>
  fc.tuple(...parts).map((parameters) => make(...parameters));

const CONTINUOUS = {
  'truncated normal': made(
    (m, s, w) => normal(m, s, 0, w),
    between(-20, 20),
    decades(-0.5, 1),
    decades(-6, 2),
  ),
  'truncated lognormal': made(
    (z, l, r) => lognormal(0, z, l, l * r),
    decades(-1, 0.5),
    decades(-2, 1),
    decades(0.1, 3),
  ),
  loguniform: made((ratio) => elementary.loguniform(2, 2 * ratio), decades(0.001, 12)),
  triangular: made((mode) => elementary.triangular(mode, 0, 1), between(0, 1)),
  weibull: made(elementary.weibull, decades(-0.3, 2), decades(-3, 3)),
  frechet: made(elementary.frechet, decades(0.5, 2), decades(-3, 3)),
  gumbel: made(elementary.gumbel, decades(-2, 2), between(-5, 5)),
  gamma: made(gamma, decades(-1, 5), decades(-3, 3)),
  beta: made((a, b) => beta(a, b, 0, 2), decades(-0.3, 4), decades(0, 4)),
};

describe.each(Object.entries(CONTINUOUS))('%s', (_, arbitrary) => {
  test('quantiles invert both tails', () => {
    const property = fc.property(arbitrary, decades(-15, -0.01), (distribution, p) => {
      const [x, y] = [distribution.quantile(p), distribution.upperQuantile(p)];
      const around = (value: number) => [-1e-10, 1e-10].map((share) => value + share * Math.abs(value));
      const [below, above] = [around(x).map(distribution.cdf), around(y).map(distribution.survival)];
      return below[0] <= p && p <= below[1] && above[1] <= p && p <= above[0];
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('the density and its slope are the derivatives of the distribution function', () => {
    const property = fc.property(arbitrary, between(0.05, 0.95), (distribution, p) => {
      const [low, x, high] = [p - 1e-6, p, p + 1e-6].map(distribution.quantile);
      expect(Math.log(2e-6 / (high - low))).toBeCloseTo(distribution.logDensity(x), 4);
      const change = distribution.logDensity(high) - distribution.logDensity(low);
      expect(distribution.logDensitySlope!(x) * (high - low)).toBeCloseTo(change, 8);
      expect(fromNormal(distribution, toNormal(distribution, x)) - x).toBeLessThan(high - low);
    });
    fc.assert(property, { seed: 2, numRuns: 25 });
  });

  test('the moments are those of the quantiles', () => {
    const scores = linspace(-16, 16, 1601);
    const property = fc.property(arbitrary, (distribution) => {
      const { mean, standardDeviation } = distribution;
      const moment = (power: number) =>
        sum(
          scores.map(
            (z) =>
              0.02 * normalDensity(z) * ((fromNormal(distribution, z) - mean) / standardDeviation) ** power,
          ),
        );
      expect(moment(1)).toBeCloseTo(0, 5);
      expect(moment(2)).toBeCloseTo(1, 5);
    });
    fc.assert(property, { seed: 3, numRuns: 6 });
  });
});

test('a half-normal and a truncated lognormal have their closed-form means', () => {
  expect(normal(0, 2, 0).mean).toBeCloseTo(2 * Math.sqrt(2 / Math.PI), 13);
  expect(normal(0, 2, 0).standardDeviation).toBeCloseTo(2 * Math.sqrt(1 - 2 / Math.PI), 13);
  expect(lognormal(0, 1, 0, 1).mean).toBeCloseTo(2 * Math.exp(0.5) * 0.15865525393145707, 13);
});

test('a Frechet variable of low shape has no variance, and then no mean', () => {
  expect(elementary.frechet(2, 1)).toMatchObject({
    mean: expect.closeTo(Math.sqrt(Math.PI), 12),
    standardDeviation: Infinity,
  });
  expect(elementary.frechet(1, 1).mean).toBe(Infinity);
});

test('log factorials keep their digits near zero', () => {
  expect(relativeError(logFactorial(1e-6), -5.772148424348e-7)).toBeLessThan(1e-10);
  expect(logFactorial(10)).toBeCloseTo(Math.log(3628800), 13);
});

const whole = (min: number, max: number) => fc.integer({ min, max });
const DISCRETE = {
  poisson: made(counts.poisson, decades(-3, 2)),
  binomial: made(counts.binomial, between(0, 1), whole(0, 200)),
  'negative binomial': made(counts.negativeBinomial, between(0.1, 1), whole(1, 10)),
  hypergeometric: made((a, b) => counts.hypergeometric(60, a, b), whole(0, 60), whole(0, 60)),
  ranges: made(
    (a, b) =>
      rangeMixture([
        { lower: a, upper: a + 4, probability: 1 },
        { lower: b, upper: b, probability: 3 },
      ]),
    whole(0, 20),
    whole(0, 20),
  ),
  points: made((weight) => pointMasses([1, 5, 6], [2, weight, 1]), whole(0, 5)),
};

test.each(Object.entries(DISCRETE))(
  '%s: tails, moments and quantiles follow from the masses',
  (_, arbitrary) => {
    const property = fc.property(arbitrary, decades(-15, -0.01), (distribution, p) => {
      const masses = range(1000).map((k) => Math.exp(distribution.logDensity(k)));
      expect(sum(masses)).toBeCloseTo(1, 12);
      expect(sum(masses.map((mass, k) => mass * k))).toBeCloseTo(distribution.mean, 9);
      const variance = sum(masses.map((mass, k) => mass * (k - distribution.mean) ** 2));
      expect(variance).toBeCloseTo(distribution.standardDeviation ** 2, 8);
      const [low, high] = [distribution.quantile(p), distribution.upperQuantile(p)];
      expect(relativeError(distribution.cdf(low), sum(masses.slice(0, low + 1)))).toBeLessThan(1e-11);
      expect(sum(masses.slice(0, low))).toBeLessThan(p * (1 + 1e-11));
      expect(distribution.cdf(low)).toBeGreaterThan(p * (1 - 1e-11));
      expect(sum(masses.slice(high + 1))).toBeLessThan(p * (1 + 1e-11));
      expect(sum(masses.slice(high))).toBeGreaterThan(p * (1 - 1e-11));
    });
    fc.assert(property, { seed: 4, numRuns: 40 });
  },
);

test('a probability that is exactly a step belongs to the lower value', () => {
  expect(counts.binomial(0.5, 1).quantile(0.5)).toBe(0);
  expect(pointMasses([1, 2, 3], [0.1, 0.2, 0.7]).quantile(0.3)).toBe(2);
});

test('a geometric variable too wide for a table has its closed-form quantiles', () => {
  const distribution = counts.negativeBinomial(1e-7, 1);
  for (const q of [1e-15, 0.3, 1 - 1e-9]) {
    expect(distribution.upperQuantile(q)).toBe(Math.ceil(Math.log(q) / Math.log1p(-1e-7)) - 1);
  }
});

test('a histogram keeps its digits at both ends, and skips an empty bin', () => {
  const bins = [1, 0, 3].map((probability, i) => ({ lower: i - 3, upper: i - 2, probability }));
  const distribution = histogram(bins);
  expect(relativeError(distribution.upperQuantile(1e-15), -1e-15 / 0.75)).toBeLessThan(1e-12);
  expect([0.125, 0.25, 0.625].map(distribution.quantile)).toEqual([-2.5, -2, -0.5]);
  expect(distribution.logDensity(-1.5)).toBe(-Infinity);
});

test('overlapping intervals add their densities, and one of no width is a point mass', () => {
  const distribution = intervalMixture([
    { lower: 0, upper: 2, probability: 0.4 },
    { lower: 1, upper: 3, probability: 0.4 },
    { lower: 5, upper: 5, probability: 0.2 },
  ]);
  expect([1, 2, 4, 5].map(distribution.cdf)).toEqual([0.2, 0.6, 0.8, 1].map((p) => expect.closeTo(p, 14)));
  expect(distribution.quantile(0.9)).toBe(5);
  expect(distribution.mean).toBeCloseTo(2.2, 14);
});
