import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { direct } from '../../src/numerics/optimise/direct.js';
import { globalSearch } from '../../src/numerics/optimise/global-search.js';
import { nelderMead } from '../../src/numerics/optimise/nelder-mead.js';
import { quasiNewton } from '../../src/numerics/optimise/quasi-newton.js';
import { minimise, minimiseInBatches, multistart } from '../../src/numerics/optimise/search.js';
import { clamp, range, rowOf, squaredDistance } from '../../src/numerics/vector.js';

function rosenbrock(x: Float64Array, gradient?: Float64Array): number {
  let total = 0;
  for (let i = 0; i + 1 < x.length; i++) {
    const valley = x[i + 1] - x[i] ** 2;
    total += 100 * valley ** 2 + (1 - x[i]) ** 2;
    if (!gradient) continue;
    gradient[i] += -400 * valley * x[i] - 2 * (1 - x[i]);
    gradient[i + 1] += 200 * valley;
  }
  return total;
}

function goldsteinPrice([x, y]: Float64Array): number {
  const first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y);
  return first * (30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y));
}

describe.each([
  ['quasi-Newton', quasiNewton],
  ['Nelder-Mead', nelderMead],
])('%s', (_, search) => {
  test.each([1e-12, 1, 1e12])("finds Rosenbrock's minimum with values scaled by %d", (factor) => {
    const { point, converged } = minimise((x) => factor * rosenbrock(x), search([-1.2, 1]));
    expect(converged).toBe(true);
    expect(squaredDistance(point, [1, 1])).toBeLessThan(1e-10);
  });

  test('finds the nearest point of a box, and never leaves it', () => {
    const point = fc.array(fc.integer({ min: -20, max: 20 }), { minLength: 3, maxLength: 3 });
    const box = { lower: [-10, -5, 2], upper: [10, 0, 2] };
    const nearest = (x: ArrayLike<number>) => Array.from(x, (v, i) => clamp(v, box.lower[i], box.upper[i]));
    const property = fc.property(point, point, (start, target) => {
      const found = minimise(
        (x) => {
          if (squaredDistance(x, nearest(x)) > 0) throw new Error(`left the box at ${x}`);
          return squaredDistance(x, target);
        },
        search(start, box),
      );
      expect(found.converged).toBe(true);
      expect(squaredDistance(found.point, nearest(target))).toBeLessThan(1e-8);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  test('steps back from points that give NaN', () => {
    const { point } = minimise(([x]) => x - Math.log(x), search([30]));
    expect(point[0]).toBeCloseTo(1, 4);
  });

  test('says when it has not converged', () => {
    expect(minimise(rosenbrock, search([-1.2, 1], { maxEvaluations: 20 })).converged).toBe(false);
    expect(minimise(() => NaN, search([0]))).toMatchObject({ value: Infinity, converged: false });
  });
});

test('quasi-Newton uses a given gradient, in 30 dimensions', () => {
  const found = minimise(rosenbrock, quasiNewton(new Float64Array(30), { gradients: true }));
  expect(found.converged).toBe(true);
  expect(found.value).toBeLessThan(1e-12);
  expect(found.evaluations).toBeLessThan(300);
});

test('quasi-Newton does not claim convergence on a wrong gradient', () => {
  const wrong = ([x]: Float64Array, gradient?: Float64Array) => (gradient?.fill(-2 * x), x * x);
  expect(minimise(wrong, quasiNewton([1], { gradients: true })).converged).toBe(false);
});

test("DIRECT finds Goldstein and Price's minimum within its budget", () => {
  const found = minimise(goldsteinPrice, direct({ lower: [-2, -2], upper: [2, 2], maxEvaluations: 400 }));
  expect(found.value).toBeCloseTo(3, 2);
  expect(found.evaluations).toBeLessThanOrEqual(400);
});

test.each(['smooth', 'rough'] as const)('the %s global search finds a hidden well, and a corner', (kind) => {
  const box = { lower: [0, 0], upper: [1, 1], kind };
  const wells = (x: Float64Array) =>
    -Math.exp(-10 * squaredDistance(x, [0.4, 0.4])) - 2 * Math.exp(-200 * squaredDistance(x, [0.9, 0.1]));
  expect(minimise(wells, globalSearch(box)).value).toBeLessThan(-2);
  const corner = minimise(([x, y]) => (x < 0.3 ? NaN : y - x), globalSearch(box));
  expect(corner).toMatchObject({ value: -1, converged: true });
});

test('searches share batches, and find what they would on a plain function', async () => {
  const search = () => multistart(range(4).map((i) => quasiNewton([i - 1.5, 0.5])));
  const sizes: number[] = [];
  const batched = await minimiseInBatches(async (points) => {
    sizes.push(points.length / 2);
    return { values: range(points.length / 2).map((i) => goldsteinPrice(rowOf(points, 2, i))) };
  }, search());
  expect(batched).toEqual(minimise(goldsteinPrice, search()));
  expect(sizes[0]).toBe(4);
  expect(sizes.reduce((a, b) => a + b)).toBe(batched.evaluations);
});
