import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { KdTree } from '../../src/numerics/kd-tree.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf, normalDensity } from '../../src/numerics/standard-normal.js';
import {
  chiSquareQuantile,
  deviationInterval,
  proportionInterval,
  quantileInterval,
  studentFactor,
} from '../../src/numerics/statistics/confidence.js';
import { correlationMatrix } from '../../src/numerics/statistics/correlation.js';
import { kernelDensity } from '../../src/numerics/statistics/kernel-density.js';
import { sampleMoments } from '../../src/numerics/statistics/moments.js';
import { principalAxes } from '../../src/numerics/statistics/principal-axes.js';
import { midRanks, sortWithOrder } from '../../src/numerics/statistics/sort.js';
import { range, squaredDistance } from '../../src/numerics/vector.js';

function plainOrder(values: Float64Array): number[] {
  const present = range(values.length).filter((i) => !Number.isNaN(values[i]));
  return present.sort((a, b) => Number(values[a] > values[b]) - Number(values[a] < values[b]));
}

describe('sorting', () => {
  it('agrees with a comparison sort on any doubles, and is stable', () => {
    const value = fc.oneof(
      fc.double(),
      fc.integer({ min: -2, max: 2 }),
      fc.constantFrom(5e-324, 1e-323, Number.MAX_VALUE),
    );
    fc.assert(
      fc.property(fc.array(value, { maxLength: 300, size: 'max' }), fc.boolean(), (list, finite) => {
        const values = Float64Array.from(finite ? list.filter(Number.isFinite) : list);
        const { sorted, order } = sortWithOrder(values);
        expect([...order]).toEqual(plainOrder(values));
        expect([...sorted]).toEqual([...order].map((i) => values[i]));
      }),
      { seed: 1 },
    );
  });

  it('sorts a long sample that spans hundreds of decades', () => {
    const values = new Random(1).normals(20_000).map((z) => Math.sign(z) * Math.exp(150 * z));
    expect(sortWithOrder(values).order.join()).toBe(plainOrder(values).join());
  });

  it('gives equal values the mean of their ranks', () => {
    expect([...midRanks(sortWithOrder(Float64Array.of(7, 3, 7, 9, 7, 1)))]).toEqual([3, 1, 3, 5, 3, 0]);
  });
});

describe('moments', () => {
  // The sums of the powers of the deviations are 50, 180 and 1394.
  const values = [1, 2, 3, 4, 10];

  it.each([
    [0, 1],
    [1e9, 1],
    [0, 1e200],
    [0, 1e-200],
  ])('hold at the offset %s and the scale %s', (offset, scale) => {
    const moments = sampleMoments(values.map((x) => offset + scale * x));
    expect((moments.mean - offset) / scale).toBeCloseTo(4, 9);
    expect(moments.standardDeviation / scale).toBeCloseTo(Math.sqrt(12.5), 9);
    expect(moments.skewness).toBeCloseTo((5 / 12) * (180 / 12.5 ** 1.5), 9);
    expect(moments.kurtosis).toBeCloseTo((30 / 24) * (1394 / 12.5 ** 2) - 8, 9);
  });

  it('find no shape in round-off', () => {
    expect(sampleMoments([0.3, 0.1 + 0.2, 0.3, 0.3])).toMatchObject({ standardDeviation: 0, skewness: NaN });
  });
});

describe('confidence intervals', () => {
  it('match the tables', () => {
    expect(studentFactor(1)).toBeCloseTo(12.7062, 4);
    expect(studentFactor(9)).toBeCloseTo(2.2622, 4);
    expect(studentFactor(1e7)).toBeCloseTo(1.96, 4);
    expect(chiSquareQuantile(0.975, 9)).toBeCloseTo(19.023, 3);
    expect(proportionInterval(0, 100)).toEqual([0, expect.closeTo(1 - 0.025 ** 0.01, 12)]);
    expect(proportionInterval(5, 10)).toEqual([expect.closeTo(0.1871, 4), expect.closeTo(0.8129, 4)]);
  });

  it('enclose the median of 100 values by the 40th and the 61st, and leave a far quantile open', () => {
    const ranks = range(100).map((i) => i + 1);
    expect(quantileInterval(ranks, 0.5)).toEqual([40, 61]);
    expect(quantileInterval(ranks, 0.99)[1]).toBe(Infinity);
  });

  it('hold the deviation of exponential values, where the plain chi-square interval does so 7 times in 10', () => {
    const random = new Random(2);
    const held = range(300).filter(() => {
      const [low, high] = deviationInterval(sampleMoments(range(300).map(() => -Math.log(random.uniform()))));
      return low < 1 && 1 < high;
    });
    expect(held.length / 300).toBeGreaterThan(0.95 - 4 * Math.sqrt((0.95 * 0.05) / 300));
  });
});

it('correlates columns as the definition does, in whole and in part', () => {
  const random = new Random(3);
  const columns = range(5).map(() => random.normals(600).map((z, i) => 1e6 + z + Math.sin(i)));
  const scores = columns.map((column) => {
    const { mean, standardDeviation } = sampleMoments(column);
    return column.map((x) => (x - mean) / standardDeviation);
  });
  for (const leading of [5, 3]) {
    correlationMatrix(columns, leading).forEach((r, entry) => {
      const [a, b] = [scores[Math.floor(entry / leading)], scores[entry % leading]];
      expect(r).toBeCloseTo(a.reduce((total, x, i) => total + x * b[i], 0) / 599, 10);
    });
  }
});

it('estimates a density from weighted draws', () => {
  // Standard normal draws, tilted to a mean of 0.5.
  const values = new Random(4).normals(20_000);
  const estimate = kernelDensity(values, { weights: values.map((z) => Math.exp(0.5 * z)) });
  expect(Math.abs(estimate.density(0.5) - normalDensity(0))).toBeLessThan(0.025);
  expect(Math.abs(estimate.survival(1.5) - normalCdf(-1))).toBeLessThan(0.02);
  expect(estimate.cdf(1.5) + estimate.survival(1.5)).toBeCloseTo(1, 10);
});

it.each([4, 200])('finds the one principal axis of %s samples that lie on a line', (count) => {
  const direction = range(9).map((j) => (j === 4 ? 0.6 : j === 7 ? 0.8 : 0));
  const scores = new Random(5).normals(count);
  const { axes } = principalAxes(
    direction.map((slope, j) => scores.map((score) => j + slope * score)),
    1,
  );
  expect(axes).toHaveLength(1);
  expect(squaredDistance(axes[0].vector, direction)).toBeLessThan(1e-20);
  expect(axes[0].variance).toBeCloseTo(sampleMoments(scores).standardDeviation ** 2, 10);
});

it('finds the nearest points as a full search does, repeated ones among them', () => {
  const point = fc.array(fc.integer({ min: -4, max: 4 }), { minLength: 2, maxLength: 2 });
  fc.assert(
    fc.property(
      fc.array(point, { maxLength: 300, size: 'max' }),
      point,
      fc.integer({ min: 1, max: 40 }),
      (points, query, count) => {
        const tree = new KdTree(2);
        for (const each of points) tree.insert(each);
        const { indices, squaredDistances } = tree.nearest(query, count);
        const all = points.map((each) => squaredDistance(each, query));
        expect(squaredDistances).toEqual(all.toSorted((a, b) => a - b).slice(0, count));
        expect(indices.map((i) => all[i])).toEqual(squaredDistances);
      },
    ),
    { seed: 2, numRuns: 50 },
  );
});
