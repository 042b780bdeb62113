import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { beta } from '../../src/numerics/distributions/beta.js';
import { frechet, triangular } from '../../src/numerics/distributions/elementary.js';
import { lognormal } from '../../src/numerics/distributions/normal.js';
import { generatePolynomials } from '../../src/numerics/polynomials/generated.js';
import { countTotalOrder, totalOrder } from '../../src/numerics/polynomials/multi-index.js';
import { Multiwavelets } from '../../src/numerics/polynomials/multiwavelets.js';
import { HERMITE, jacobi, laguerre, LEGENDRE } from '../../src/numerics/polynomials/orthogonal.js';
import { smolyakRule, stroudRule, type Cubature } from '../../src/numerics/quadrature/cubature.js';
import { gaussRule } from '../../src/numerics/quadrature/gauss.js';
import { nestedRules } from '../../src/numerics/quadrature/nested.js';
import { Random } from '../../src/numerics/random.js';
import { lasso } from '../../src/numerics/regression/lars.js';
import { leastSquares } from '../../src/numerics/regression/least-squares.js';
import { ActiveSet, matchingPursuit, type Path } from '../../src/numerics/regression/path.js';
import { dot, mean, norm, range, sum } from '../../src/numerics/vector.js';
import { expectRelative } from './support.js';

const rising = (start: number, count: number, step = 1) =>
  range(count).reduce((all, i) => all * (start + i * step), 1);

describe('rules of one variable', () => {
  test.each([
    ['normal', HERMITE, (k: number) => rising(1, k / 2, 2)],
    ['uniform', LEGENDRE, (k: number) => 1 / (k + 1)],
    ['gamma', laguerre(2.5), (k: number) => rising(2.5, k)],
    ['arcsine', jacobi(0.5, 0.5), (k: number) => rising(1, k / 2, 2) / rising(2, k / 2, 2)],
  ])('Gauss rules give the even moments of a %s variable', (_, polynomials, moment) => {
    for (const size of [1, 2, 7, 30]) {
      const { nodes, weights } = gaussRule(polynomials, size);
      for (let k = 0; k < 2 * size; k += 2)
        expectRelative(
          dot(
            weights,
            nodes.map((x) => x ** k),
          ),
          moment(k),
          1e-12,
        );
    }
  });

  test.each([
    ['Gauss-Patterson', LEGENDRE, [1, 3, 7, 15, 31, 63, 127, 255], [1, 5, 11, 23, 47, 95, 191, 383]],
    ['Genz-Keister', HERMITE, [1, 3, 9, 19, 35], [1, 5, 15, 29, 51]],
  ])('%s rules are nested and exact to their precision', (_, polynomials, sizes, precisions) => {
    const rules = nestedRules(polynomials);
    expect(rules.map(({ nodes }) => nodes.length)).toEqual(sizes);
    expect(rules.map(({ precision }) => precision)).toEqual(precisions);
    rules.forEach(({ nodes, weights, precision }, r) => {
      expect(nodes).toEqual(expect.arrayContaining([...(rules[r - 1]?.nodes ?? [])]));
      const values = nodes.map((x) => polynomials.values(x, precision + 2));
      const errors = range(precision + 2).map((n) =>
        Math.abs(
          dot(
            weights,
            values.map((p) => p[n]),
          ) - Number(n === 0),
        ),
      );
      expect(Math.max(...errors.slice(0, -1))).toBeLessThan(1e-13);
      if (r < 5) expect(errors.at(-1)).toBeGreaterThan(1e-9);
    });
  });

  test('generated polynomials of a beta distribution are the Jacobi ones', () => {
    const distribution = beta(1.5, 4, -1, 1);
    const [found, known] = [generatePolynomials(distribution), jacobi(1.5, 4)];
    for (const n of range(40)) {
      expect(distribution.mean + distribution.standardDeviation * found.a[n]).toBeCloseTo(known.a[n], 10);
      expect(distribution.standardDeviation * found.b[n]).toBeCloseTo(known.b[n], 10);
    }
  });

  test.each([
    ['lognormal', lognormal(0, 0.5), (k: number) => Math.exp(k ** 2 / 8)],
    ['narrow lognormal', lognormal(0, 0.05), (k: number) => Math.exp(k ** 2 / 800)],
    [
      'triangular',
      triangular(0.3, 0, 1),
      (k: number) => (2 * (1 - 0.3 ** (k + 1))) / (0.7 * (k + 1) * (k + 2)),
    ],
  ])('generated rules give the moments of a %s variable', (_, distribution, moment) => {
    const { nodes, weights } = gaussRule(generatePolynomials(distribution), 15);
    const x = nodes.map((germ) => distribution.mean + distribution.standardDeviation * germ);
    for (const k of range(30))
      expectRelative(
        dot(
          weights,
          x.map((value) => value ** k),
        ),
        moment(k),
        1e-9,
      );
  });

  test('generated polynomials stop where the moments do', () => {
    expect(generatePolynomials(frechet(10, 1)).count).toBe(5);
  });

  test.each([2, 4])('multiwavelets of order %i are orthonormal on uneven cuts', (order) => {
    const basis = new Multiwavelets(order, 5);
    const functions = range(8 * order);
    const rule = gaussRule(LEGENDRE, 4);
    const gram = functions.map(() => functions.map(() => 0));
    const values = new Float64Array(functions.length);
    for (const cell of range(20)) {
      rule.nodes.forEach((t, g) => {
        basis.tabulate(-1 + (2 * cell + t + 1) / 20, functions, values);
        for (const i of functions)
          for (const j of functions) gram[i][j] += (rule.weights[g] * values[i] * values[j]) / 20;
      });
    }
    expect(
      Math.max(...gram.flatMap((row, i) => row.map((value, j) => Math.abs(value - Number(i === j))))),
    ).toBeLessThan(1e-12);
  });
});

describe('rules and indices of several variables', () => {
  const mixed = [HERMITE, laguerre(1), jacobi(2, 3)];
  const symmetric = [HERMITE, LEGENDRE, HERMITE, LEGENDRE];

  test.each<[string, typeof mixed, number, Cubature, number]>([
    ['simplex', mixed, 2, stroudRule(mixed, 2), 4],
    ['symmetric', symmetric, 3, stroudRule(symmetric, 3), 8],
    ['Smolyak', symmetric, 5, smolyakRule(symmetric, 5), 33],
    ['skewed Smolyak', mixed, 3, smolyakRule(mixed, 3), 9],
  ])('the %s cubature rule is exact to its degree', (_, bases, degree, { points, weights }, size) => {
    expect(weights).toHaveLength(size);
    for (const term of totalOrder(
      bases.map(() => degree),
      degree,
    )) {
      const at = (row: number) =>
        bases.reduce(
          (all, basis, k) => all * basis.values(points[row * bases.length + k], degree + 1)[term[k]],
          1,
        );
      expect(dot(weights, range(size).map(at))).toBeCloseTo(Number(sum(term) === 0), 12);
    }
  });

  test('indices are counted without being listed', () => {
    expect(countTotalOrder(Array(20).fill(3), 3)).toBe(1771);
    const bounds = fc.array(fc.nat(4), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(
        bounds,
        fc.nat(6),
        (most, order) => countTotalOrder(most, order) === totalOrder(most, order).length,
      ),
      { seed: 1 },
    );
  });
});

describe('regression', () => {
  function problem(rows: number, count: number, seed: number) {
    const random = new Random(seed);
    const columns = range(count).map((j) =>
      j === 0 ? new Float64Array(rows).fill(1) : random.normals(rows),
    );
    return { columns, values: random.normals(rows), observed: rows };
  }

  function follow(path: Path, given: ReturnType<typeof problem>, tolerance: number) {
    const set = new ActiveSet(given);
    const steps = path(set, tolerance);
    let step = steps.next();
    while (!step.done) step = steps.next();
    const coefficients = step.value;
    const residuals = given.values.map(
      (value, i) => value - sum(set.members.map((j, k) => given.columns[j][i] * coefficients[k])),
    );
    return { set, coefficients, residuals };
  }

  test('the leave-one-out formula equals refitting', () => {
    const { columns, values } = problem(12, 4, 1);
    const errors = range(12).map((out) => {
      const without = (x: Float64Array) => x.filter((_, i) => i !== out);
      const { coefficients } = leastSquares(columns.map(without))(without(values));
      return (
        (values[out] -
          dot(
            coefficients,
            columns.map((column) => column[out]),
          )) **
        2
      );
    });
    expectRelative(leastSquares(columns)(values).leaveOneOut, mean(errors), 1e-10);
  });

  test('the LASSO path stops at a point that meets the optimality conditions', () => {
    for (const seed of range(20)) {
      const given = problem(15, 40, seed);
      const { set, coefficients, residuals } = follow(lasso, given, 0.05);
      expect(norm(residuals)).toBeCloseTo(0.05, 9);
      const correlations = given.columns.map((column) => dot(column, residuals));
      const level = Math.max(...correlations.map(Math.abs));
      set.members.forEach((j, k) =>
        expect(correlations[j]).toBeCloseTo(j === 0 ? 0 : level * Math.sign(coefficients[k]), 9),
      );
      // The factorisation has had columns removed on the way, and must equal a fresh one.
      const fresh = new ActiveSet(given);
      for (const j of set.members.slice(1)) fresh.add(j);
      expectRelative(set.qr.inverseTrace, fresh.qr.inverseTrace, 1e-7);
      set.qr.leverages.forEach((value, i) => expect(value).toBeCloseTo(fresh.qr.leverages[i], 10));
    }
  });

  test.each([
    ['basis pursuit', lasso],
    ['matching pursuit', matchingPursuit],
  ])('%s recovers three of 200 columns from 40 rows', (_, path) => {
    const given = problem(40, 200, 3);
    const values = given.columns[7].map(
      (value, i) => 5 + value - 2 * given.columns[90][i] + 0.1 * given.columns[150][i],
    );
    const { set, coefficients } = follow(path, { ...given, values }, 0);
    const found = Object.fromEntries(
      set.members.map((j, k) => [j, Number(coefficients[k].toFixed(9))]).filter(([, value]) => value !== 0),
    );
    expect(found).toEqual({ 0: 5, 7: 1, 90: -2, 150: 0.1 });
  });
});
