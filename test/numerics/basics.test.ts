import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  cholesky,
  choleskyInverse,
  choleskySolve,
  logDeterminant,
  multiply,
  symmetricEigen,
} from '../../src/numerics/matrix.js';
import { Random } from '../../src/numerics/random.js';
import { findRoot } from '../../src/numerics/roots.js';
import { normalCdf, normalLogCdf, normalQuantile } from '../../src/numerics/standard-normal.js';
import { dot, logSumExp, mean, range, variance } from '../../src/numerics/vector.js';

describe('random streams', () => {
  it('depend on their name alone', () => {
    const used = new Random(7);
    used.normals(10);
    expect(used.stream('a').normals(3)).toEqual(new Random(7).stream('a').normals(3));
    expect(used.stream('a').normals(3)).not.toEqual(used.stream('b').normals(3));
  });

  it('are uncorrelated from their first draw, even for neighbouring names', () => {
    const first = range(20_001).map((i) => new Random(1).stream(i).normal());
    const error = 1 / Math.sqrt(20_000);
    expect(Math.abs(mean(first))).toBeLessThan(4 * error);
    expect(Math.abs(dot(first.slice(1), first) / 20_000)).toBeLessThan(4 * error);
  });

  it.each([0.3, 1, 7.5])('give gamma variates of shape %d their mean and variance', (shape) => {
    const random = new Random(2);
    const draws = range(40_000).map(() => random.gamma(shape));
    expect(Math.abs(mean(draws) - shape)).toBeLessThan(4 * Math.sqrt(shape / 40_000));
    expect(Math.abs(variance(draws) / shape - 1)).toBeLessThan(4 * Math.sqrt((2 + 6 / shape) / 40_000));
  });
});

describe('the standard normal distribution', () => {
  it('inverts far into the tail', () => {
    for (const p of [1e-100, 1e-15, 0.01, 0.5]) expect(normalCdf(normalQuantile(p)) / p).toBeCloseTo(1, 11);
  });

  it("follows Mills's series where the probability underflows", () => {
    const series = -5000 - Math.log(100 * Math.sqrt(2 * Math.PI)) + Math.log(1 - 1e-4 + 3e-8);
    expect(normalLogCdf(-100)).toBeCloseTo(series, 9);
  });
});

describe('dense kernels', () => {
  const matrix = Float64Array.of(2, -1, 0, -1, 2, -1, 0, -1, 2);

  it('factor, solve and invert the second-difference matrix', () => {
    const factor = cholesky(matrix, 3)!;
    const close = (values: number[]) => values.map((value) => expect.closeTo(value, 13));
    expect([...choleskySolve(factor, multiply(matrix, [1, 2, 3]))]).toEqual(close([1, 2, 3]));
    expect([...choleskyInverse(factor, 3)]).toEqual(close([3, 2, 1, 2, 4, 2, 1, 2, 3].map((v) => v / 4)));
    expect(logDeterminant(factor, 3)).toBeCloseTo(Math.log(4), 13);
    expect(symmetricEigen(matrix, 3).values).toEqual(close([2 + Math.SQRT2, 2, 2 - Math.SQRT2]));
  });

  // The kernels take four rows at a time, so every remainder is tried.
  it.each([1, 4, 8, 9, 10, 11, 23])('invert min(i, j) of order %d to its tridiagonal inverse', (size) => {
    const entries = (entry: (i: number, j: number) => number) =>
      range(size).flatMap((i) => range(size).map((j) => entry(i, j)));
    const factor = cholesky(
      entries((i, j) => Math.min(i, j) + 1),
      size,
    )!;
    expect([...factor]).toEqual(entries((i, j) => Number(j <= i)));
    expect([...choleskyInverse(factor, size)].map((v) => v + 0)).toEqual(
      entries((i, j) => (i === j ? (i < size - 1 ? 2 : 1) : Math.abs(i - j) === 1 ? -1 : 0)),
    );
  });

  it('tell an indefinite matrix', () => {
    expect(cholesky([1, 2, 2, 1], 2)).toBeUndefined();
  });

  it('add numbers that underflow on their own', () => {
    expect(logSumExp([-1000, -1000])).toBeCloseTo(-1000 + Math.LN2, 12);
  });
});

describe('root finding', () => {
  it('reaches full precision, across a jump too', () => {
    fc.assert(
      fc.property(fc.double({ min: 1e-6, max: 999, noNaN: true }), (root) => {
        expect(findRoot((x) => x ** 3 - root ** 3, 0, 1000) / root).toBeCloseTo(1, 13);
        expect(findRoot((x) => (x < root ? -1 : 1), 0, 1000) / root).toBeCloseTo(1, 13);
      }),
      { seed: 1 },
    );
  });
});
