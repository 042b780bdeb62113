import { join } from 'node:path';
import { expect, test } from 'vitest';
import { read, ROOT, scratch, uqx } from '../support/study.js';

test('the ngspice example gives the response of a second-order filter', () => {
  const folder = scratch();
  const deck = join(ROOT, 'examples/ngspice-filter/study.in');
  expect(uqx(folder, '-i', deck, '--tabular', 'runs.dat').status).toBe(0);
  const rows = read(folder, 'runs.dat').trim().split('\n').slice(1);
  expect(rows).toHaveLength(200);
  for (const row of rows) {
    const [r1, r2, c1, c2, corner, peak] = row.trim().split(/\s+/).slice(2).map(Number);
    const root = Math.sqrt(r1 * r2 * c1 * c2);
    // |H|^-2 = 1 - 2 k w^2 + w^4, with w in units of the natural frequency and k = 1 - 1 / (2 Q^2).
    const k = 1 - ((c2 * (r1 + r2)) / root) ** 2 / 2;
    expect(corner / (Math.sqrt(k + Math.hypot(k, 1)) / (2 * Math.PI * root))).toBeCloseTo(1, 4);
    expect(peak).toBeCloseTo(k > 0 ? -10 * Math.log10(1 - k * k) : 0, 3);
  }
});
