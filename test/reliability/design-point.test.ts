import { describe, expect, test } from 'vitest';
import { sideBySide } from '../../src/engines/reliability/side-by-side.js';
import { twoPoint, type Approximation } from '../../src/numerics/design-point/approximations.js';
import { Curvature } from '../../src/numerics/design-point/curvature.js';
import { DesignPointSearch, type Goal } from '../../src/numerics/design-point/search.js';
import {
  generalisedIndex,
  indexForGeneralised,
  principalCurvatures,
} from '../../src/numerics/design-point/second-order.js';
import { findRoot } from '../../src/numerics/roots.js';
import { normalCdf, normalDensity } from '../../src/numerics/standard-normal.js';
import { linspace, range, sum } from '../../src/numerics/vector.js';

type Plane = (a: number, b: number) => number;

/** With a gradient by central differences. */
function expanded(f: Plane): Approximation {
  const h = 1e-6;
  return (at) => {
    const [a, b] = at;
    const gradient = Float64Array.of(f(a + h, b) - f(a - h, b), f(a, b + h) - f(a, b - h));
    return { at, value: f(a, b), gradient: gradient.map((change) => change / (2 * h)) };
  };
}

function search(f: Approximation, goal: Goal, dimension = 2) {
  const limits = { tolerance: 1e-5, maxIterations: 100 };
  return new DesignPointSearch({ evaluate: async (u) => f(u) }, f(new Float64Array(dimension)), limits).find(
    goal,
  );
}

/** The distance to the nearest zero, by walking out along many rays. */
function nearestZero(f: Plane): number {
  const radii = linspace(0, 10, 101);
  return Math.min(
    ...linspace(0, 2 * Math.PI, 500).map((angle) => {
      const along = (r: number): number => f(r * Math.cos(angle), r * Math.sin(angle));
      const k = radii.findIndex((r) => along(r) <= 0);
      return k < 0 ? Infinity : findRoot(along, radii[k - 1], radii[k]);
    }),
  );
}

describe('the design point search', () => {
  const surfaces: Record<string, Plane> = {
    'a cubic on which plain HL-RF cycles': (a, b) => (10 + 5 * a) ** 3 + (9.9 + 5 * b) ** 3 - 18,
    'a quartic': (a, b) => (10 + 5 * a) ** 4 + 2 * (10 + 5 * b) ** 4 - 20,
    'a sharply convex parabola': (a, b) => 3 - a + 2 * (b - 0.5) ** 2,
    'a concave parabola': (a, b) => 4 - a - 0.4 * (b - 0.1) ** 2,
    'a saddle at the start': (a, b) => 3 - a * b,
    'a steep exponential': (a, b) => 1e4 - Math.exp(2 * a + b),
    'a decaying exponential': (a, b) => Math.exp(-2 * a - b) - 1e-5,
    'a surface that is undefined further out': (a, b) => Math.sqrt(4 - a - 0.5 * b) - 0.3,
  };

  test.each(Object.entries(surfaces))('finds the nearest point of %s', async (_, f) => {
    const found = await search(expanded(f), { threshold: 0 });
    const plain: Plane = (a, b) => f(a, b) || 0;
    expect(found.stop).toBe('converged');
    expect(Math.abs(found.index - nearestZero(plain))).toBeLessThan(2e-3);
    expect(found.iterations).toBeLessThan(40);
  });

  test.each(Object.entries(surfaces).slice(2, 7))('inverts the forward search on %s', async (_, f) => {
    const forward = await search(expanded(f), { threshold: 0 });
    const inverse = await search(expanded(f), { index: forward.index });
    expect(inverse.stop).toBe('converged');
    forward.point.forEach((u, i) => expect(inverse.point[i]).toBeCloseTo(u, 4));
  });

  test.each<[string, Plane]>([
    ['stalled', (a, b) => 1 + (a - 1) ** 2 + b * b],
    ['stalled', (a, b) => 2 + Math.tanh(a + b)],
    ['flat', () => 1],
  ])('gives up as %s where the response never reaches the level', async (stop, f) => {
    const found = await search(expanded(f), { threshold: 0 });
    expect(found.stop).toBe(stop);
    expect(found.iterations).toBeLessThan(50);
  });

  test('stops soon where the gradients are rough, with a good estimate', async () => {
    const smooth = expanded((a, b) => 3 - a - 0.1 * b * b - 0.5 * b);
    const rough: Approximation = (at) => {
      const exact = smooth(at);
      return { ...exact, gradient: exact.gradient.map((slope, i) => slope + 1e-3 * Math.sin(1e9 * at[i])) };
    };
    const found = await search(rough, { threshold: 0 });
    expect(found.stop).toBe('noise');
    expect(found.iterations).toBeLessThan(25);
    expect(found.index).toBeCloseTo((await search(smooth, { threshold: 0 })).index, 4);
  });

  test('takes a few points among 5000 variables', async () => {
    const n = 5000;
    const f: Approximation = (at) => {
      const terms = at.map((u) => Math.exp(0.5 * u));
      return { at, value: sum(terms), gradient: terms.map((term) => 0.5 * term) };
    };
    const found = await search(f, { threshold: n * Math.exp((-0.5 * 4) / Math.sqrt(n)) }, n);
    expect(found.index).toBeCloseTo(4, 8);
    expect(found.iterations).toBeLessThan(5);
  });
});

test('secant updates recover the Hessian of a quadratic', () => {
  const f = expanded((a, b) => a * a - 3 * a * b - 2 * b * b);
  const [p, q, r] = [
    [0, 0],
    [1, 0.5],
    [0, 2],
  ].map((at) => f(Float64Array.from(at)));
  const column = new Curvature().after(p, q).after(q, r).times(Float64Array.of(1, 0));
  [2, -3].forEach((entry, i) => expect(column[i]).toBeCloseTo(entry, 6));
});

describe('the two-point approximation', () => {
  const points = [
    [1, 2],
    [1.5, 3],
    [2.5, 1.2],
  ].map((at) => Float64Array.from(at));
  const fitted = (f: Approximation): Approximation =>
    twoPoint(f(points[0]), f(points[1]), new Float64Array(2));

  test('is exact for a sum of powers', () => {
    const f = expanded((a, b) => 2 * a ** 3 - 5 / b);
    expect(fitted(f)(points[2]).value).toBeCloseTo(f(points[2]).value, 6);
  });

  test('matches both points of any function, and has the gradient of its own values', () => {
    const f = expanded((a, b) => a * b * b + Math.sin(a));
    const approximation = fitted(f);
    for (const at of points.slice(0, 2)) expect(approximation(at).value).toBeCloseTo(f(at).value, 9);
    const differenced = expanded((a, b) => approximation(Float64Array.of(a, b)).value)(points[2]).gradient;
    approximation(points[2]).gradient.forEach((slope, i) => expect(slope).toBeCloseTo(differenced[i], 6));
  });
});

describe('second-order integration', () => {
  test('finds the curvatures of a sphere', () => {
    const curvatures = principalCurvatures(
      Float64Array.of(2, 4, 4),
      Float64Array.of(2, 0, 0, 0, 2, 0, 0, 0, 2),
    );
    expect(curvatures.map((curvature) => curvature.toFixed(12))).toEqual([
      '0.333333333333',
      '0.333333333333',
    ]);
  });

  test.each([0.3, -0.05])(
    'is within a hundredth of quadrature for a parabola of curvature %d, on both sides',
    (curvature) => {
      const exact = sum(
        linspace(-8, 8, 161).map((v) => 0.1 * normalDensity(v) * normalCdf(-4 - (curvature * v * v) / 2)),
      );
      expect(Math.abs(normalCdf(-generalisedIndex(4, [curvature])) / exact - 1)).toBeLessThan(0.01);
      expect(generalisedIndex(-4, [-curvature])).toBeCloseTo(-generalisedIndex(4, [curvature]), 12);
      expect(indexForGeneralised(generalisedIndex(4, [curvature]), [curvature])).toBeCloseTo(4, 10);
    },
  );
});

describe('searches side by side', () => {
  test('share a batch in each round, in the order of the tasks', async () => {
    const batches: string[][] = [];
    const tasks = [2, 0, 3].map((steps, task) => async (ask: (question: string) => Promise<string>) => {
      let heard = '';
      for (const step of range(steps)) heard += await ask(`${task}.${step}`);
      return heard;
    });
    const results = await sideBySide(tasks, async (questions) => (batches.push(questions), questions));
    expect(batches).toEqual([['0.0', '2.0'], ['0.1', '2.1'], ['2.2']]);
    expect(results).toEqual(['0.00.1', '', '2.02.12.2']);
  });

  test('pass on the failure of a batch', async () => {
    const failing = sideBySide([(ask) => ask(1)], () => Promise.reject(new Error('lost')));
    await expect(failing).rejects.toThrow('lost');
  });
});
