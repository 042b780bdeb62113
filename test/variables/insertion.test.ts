import { expect, test } from 'vitest';
import { insert } from '../../src/models/variables/insertion.js';
import type { Variable } from '../../src/models/variables/variable.js';
import { withParameters } from '../../src/models/variables/with-parameters.js';

function variable(type: string, parameters: Variable['parameters']): Variable {
  return withParameters({ descriptor: 'x', type, role: 'aleatory' } as Variable, parameters);
}

test('the initial value follows the parameters, unless the deck gave it', () => {
  const normal = variable('normal_uncertain', { means: 1, std_deviations: 2 });
  expect(withParameters(normal, { means: 3 })).toMatchObject({ initial: 3, distribution: { mean: 3 } });
  expect(withParameters({ ...normal, initialGiven: true }, { means: 3 }).initial).toBe(1);
  expect(() => withParameters(normal, { std_deviations: -1 })).toThrow("'x' has -1 in 'std_deviations'");
});

test('a lognormal takes any parameter, and keeps the partner of that one', () => {
  const byLogs = variable('lognormal_uncertain', { lambdas: 0, zetas: 0.5 });
  const { standardDeviation } = byLogs.distribution!;
  expect(insert(byLogs, { mean: 4 }).distribution).toMatchObject({
    mean: expect.closeTo(4, 12),
    standardDeviation: expect.closeTo(standardDeviation, 12),
  });
  const byMoments = variable('lognormal_uncertain', {
    means: Math.exp(0.125),
    std_deviations: standardDeviation,
  });
  expect(insert(byMoments, { lambda: 2 }).parameters).toEqual({ lambdas: 2, zetas: expect.closeTo(0.5, 12) });
});

test('location and scale move the bounds too, and bounds change together', () => {
  const triangle = variable('triangular_uncertain', { lower_bounds: 0, modes: 1, upper_bounds: 4 });
  expect(insert(triangle, { location: 10, scale: 8 }).parameters).toEqual({
    lower_bounds: 8,
    modes: 10,
    upper_bounds: 16,
  });
  const normal = variable('normal_uncertain', { means: 1, std_deviations: 2, lower_bounds: 0 });
  expect(insert(normal, { scale: 4 }).parameters).toEqual({ means: 1, std_deviations: 4, lower_bounds: -1 });
  const uniform = variable('uniform_uncertain', { lower_bounds: 0, upper_bounds: 1 });
  expect(insert(uniform, { lower_bound: 5, upper_bound: 7 })).toMatchObject({
    lower: 5,
    upper: 7,
    initial: 6,
  });
});
