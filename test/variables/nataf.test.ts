import { expect, test } from 'vitest';
import { inStandardSpace } from '../../src/engines/standard-space.js';
import type { Model } from '../../src/models/model.js';
import { beta } from '../../src/numerics/distributions/beta.js';
import type { Distribution } from '../../src/numerics/distributions/distribution.js';
import * as elementary from '../../src/numerics/distributions/elementary.js';
import { gamma } from '../../src/numerics/distributions/gamma.js';
import { lognormal, normal } from '../../src/numerics/distributions/normal.js';
import { histogram } from '../../src/numerics/distributions/tabulated.js';
import { Nataf } from '../../src/numerics/nataf.js';
import { normalDensity } from '../../src/numerics/standard-normal.js';
import { linspace, range, rowOf, stack, sum } from '../../src/numerics/vector.js';

const { uniform, gumbel, weibull, frechet } = elementary;

function pair(first: Distribution, second: Distribution, correlation: number): Nataf {
  return Nataf.fit([first, second], Float64Array.of(1, correlation, correlation, 1)) as Nataf;
}

const scoreCorrelation = (nataf: Nataf) => nataf.scores([1, 0])[1];

test('the correlation of the scores matches the closed forms', () => {
  expect(scoreCorrelation(pair(normal(3, 2), normal(0, 1), 0.7))).toBeCloseTo(0.7, 12);
  expect(scoreCorrelation(pair(uniform(0, 1), uniform(2, 9), -0.6))).toBeCloseTo(
    2 * Math.sin(-0.1 * Math.PI),
    12,
  );
  const exact = Math.log1p(0.2 * Math.sqrt(Math.expm1(4) * Math.expm1(0.25))) / (2 * 0.5);
  expect(scoreCorrelation(pair(lognormal(0, 2), lognormal(1, 0.5), 0.2))).toBeCloseTo(exact, 11);
});

const MARGINALS = {
  'truncated normal': normal(0, 1, -0.5, 2),
  'truncated lognormal': lognormal(0, 1, 0.5, 4),
  loguniform: elementary.loguniform(1, 100),
  triangular: elementary.triangular(0.2, 0, 1),
  exponential: elementary.exponential(2),
  beta: beta(0.5, 3, -1, 1),
  gamma: gamma(0.4, 2),
  frechet: frechet(4, 1),
  weibull: weibull(0.8, 3),
  histogram: histogram([1, 5, 2].map((probability, i) => ({ lower: i, upper: i + 1, probability }))),
};

test.each(Object.entries(MARGINALS))(
  '%s gets the correlation asked for, by a double integral',
  (_, first) => {
    const second = gumbel(2, 1);
    const nodes = linspace(-9, 9, 181);
    const u = stack(nodes.flatMap((a) => nodes.map((b) => [a, b])));
    const x = pair(first, second, 0.6).toPhysical(u);
    const terms = range(u.length / 2).map(
      (k) =>
        normalDensity(u[2 * k]) *
        normalDensity(u[2 * k + 1]) *
        (x[2 * k] - first.mean) *
        (x[2 * k + 1] - second.mean),
    );
    const correlation = (0.01 * sum(terms)) / (first.standardDeviation * second.standardDeviation);
    // The rule above has an error of order h^2 at the kinks of a histogram.
    expect(correlation).toBeCloseTo(0.6, first === MARGINALS.histogram ? 3 : 5);
  },
);

test('says why no transform exists', () => {
  const skewed = [lognormal(0, 1), lognormal(0, 1)];
  expect(pair(skewed[0], skewed[1], -0.5)).toEqual({
    kind: 'pair',
    pair: [0, 1],
    limits: [expect.closeTo(-1 / Math.E, 10), expect.closeTo(1, 10)],
  });
  expect(pair(normal(0, 1), frechet(2, 1), 0.1)).toEqual({ kind: 'variance', variable: 1 });
  const matrix = Float64Array.of(1, -0.3, -0.3, -0.3, 1, -0.3, -0.3, -0.3, 1);
  expect(Nataf.fit([...skewed, skewed[0]], matrix)).toEqual({
    kind: 'matrix',
    smallestEigenvalue: expect.closeTo(1 + 2 * Math.log1p(-0.3 * (Math.E - 1)), 9),
  });
});

test('the joint density of correlated normals is the bivariate normal one', () => {
  const exact = -Math.log(2 * Math.PI * 2 * 0.8) - (1 - 2 * 0.6 * 0.5 + 0.25) / (2 * 0.64);
  expect(pair(normal(0, 1), normal(1, 2), 0.6).logDensity([1, 2])).toBeCloseTo(exact, 11);
});

const mixed = Nataf.fit(
  [gamma(2, 1), weibull(2, 3), normal(1, 1, 0), gumbel(1, 0)],
  Float64Array.of(1, 0, 0.5, -0.2, 0, 1, 0, 0, 0.5, 0, 1, 0.1, -0.2, 0, 0.1, 1),
) as Nataf;

test('maps there and back, far into both tails', () => {
  const u = Float64Array.of(7, -8, 0.3, 5, -7, 8, 1, -6);
  expect([...mixed.toStandard(mixed.toPhysical(u))]).toEqual([...u].map((value) => expect.closeTo(value, 9)));
});

test('the derivatives of a model in standard space match differences of its values', async () => {
  const physical = {
    variables: { list: range(4).map((i) => ({ descriptor: `x${i}`, role: 'aleatory' })) },
    responses: { descriptors: ['product', 'square'] },
    async evaluate(points: Float64Array) {
      const rows = range(points.length / 4).map((row) => rowOf(points, 4, row));
      const entries = (positions: number[], value: number) =>
        range(16).map((k) => (positions.includes(k) ? value : 0));
      return {
        values: stack(rows.map(([a, b, c, d]) => [a * c + b, d * d])),
        gradients: stack(rows.map(([a, , c, d]) => [c, 1, a, 0, 0, 0, 0, 2 * d])),
        hessians: stack(rows.map(() => [...entries([2, 8], 1), ...entries([15], 2)])),
        failed: [],
      };
    },
  } as unknown as Model;
  const model = inStandardSpace(physical, mixed);
  const u = Float64Array.of(0.4, -1, 1.5, 0.7);
  const [wanted, h] = [[3, 0, 2], 1e-3];
  const { gradients, hessians } = await model.evaluate(u, {
    gradients: true,
    hessians: true,
    withRespectTo: wanted,
  });
  const at = async (i: number, a: number, j: number, b: number) =>
    (await model.evaluate(u.map((x, k) => x + (k === i ? a * h : 0) + (k === j ? b * h : 0)))).values;
  for (const [k, i] of wanted.entries()) {
    for (const [l, j] of wanted.entries()) {
      const [pp, pm, mp, mm] = await Promise.all([
        at(i, 1, j, 1),
        at(i, 1, j, -1),
        at(i, -1, j, 1),
        at(i, -1, j, -1),
      ]);
      for (const r of [0, 1]) {
        expect(gradients![3 * r + k]).toBeCloseTo((pp[r] + pm[r] - mp[r] - mm[r]) / (4 * h), 4);
        expect(hessians![9 * r + 3 * k + l]).toBeCloseTo((pp[r] - pm[r] - mp[r] + mm[r]) / (4 * h * h), 4);
      }
    }
  }
});
