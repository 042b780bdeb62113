import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Bundle } from '../../src/engines/epce/bundle.js';
import { normalCdf, normalQuantile } from '../../src/numerics/standard-normal.js';
import { range } from '../../src/numerics/vector.js';

const STRATA = range(2000).map((i) => normalQuantile((i + 0.5) / 2000));

test('the distribution of any polynomial agrees with counting, and its density with the slope of that', () => {
  const powers = fc.array(fc.integer({ min: -4, max: 4 }), { minLength: 2, maxLength: 6 });
  const property = fc.property(powers, fc.integer({ min: -30, max: 30 }), (given, tenths) => {
    const x = tenths / 10 + 0.0317;
    const bundle = new Bundle(Float64Array.from(given), given.length);
    const below = (level: number) => bundle.probability(0, level, 'cumulative');
    const counted = STRATA.filter((t) => given.reduce((total, a, k) => total + a * t ** k, 0) <= x).length;
    expect(Math.abs(below(x) - counted / 2000)).toBeLessThan(given.length / 2000);
    expect(below(x) + bundle.probability(0, x, 'complementary')).toBeCloseTo(1, 12);
    expect(bundle.density(0, x, 0)).toBeCloseTo((below(x + 1e-5) - below(x - 1e-5)) / 2e-5, 2);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a far tail keeps its digits', () => {
  const cube = new Bundle(Float64Array.of(0, 1, 0, 1), 4);
  expect(cube.probability(0, 7 + 7 ** 3, 'complementary') / normalCdf(-7)).toBeCloseTo(1, 7);
});
