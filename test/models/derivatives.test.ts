import { describe, expect, it } from 'vitest';
import { fakeModel } from '../support/models.js';

const value = ([x, y]: number[]) => Math.exp(x) * y ** 3;
const gradient = ([x, y]: number[]) => [Math.exp(x) * y ** 3, 3 * Math.exp(x) * y ** 2];
const hessian = ([x, y]: number[]) =>
  [y ** 3, 3 * y ** 2, 3 * y ** 2, 6 * y].map((entry) => entry * Math.exp(x));

/** Two copies of one function, whose simulator returns only what the active set asks for. */
function twice(responses: string, options = '') {
  const variables = 'continuous_design 2 lower_bounds 0 1 upper_bounds 1 2';
  return fakeModel(
    { variables, responses: `response_functions 2 ${responses}`, interface: options },
    (x, { activeSet }) => ({
      values: [value(x), value(x)],
      gradients: activeSet.flatMap((bits) => gradient(x).map((entry) => (bits & 2 ? entry : NaN))),
      hessians: activeSet.flatMap((bits) => hessian(x).map((entry) => (bits & 4 ? entry : NaN))),
    }),
  );
}

const worstError = (found: Float64Array | undefined, exact: number[]) =>
  Math.max(...[...exact, ...exact].map((entry, i) => Math.abs(found![i] / entry - 1)));

describe.each([
  ['inside the bounds', [0.5, 1.5]],
  ['in the upper corner', [1, 2]],
  ['next to the lower bounds', [0.2, 1.0001]],
])('derivatives %s', (_, x) => {
  // With steps of 1e-3, first-order schemes err by about 1e-3 and second-order ones by about 1e-6.
  it.each([
    ['numerical_gradients', 3e-3, 3],
    ['numerical_gradients interval_type central', 3e-6, 5],
    ['numerical_gradients method_source dakota absolute fd_step_size 1e-6', 3e-6, 3],
    ['numerical_gradients dakota bounds fd_step_size 1e-6 1e-5', 3e-5, 3],
    ['mixed_gradients id_analytic_gradients 1 id_numerical_gradients 2', 3e-3, 3],
  ])('by %s', async (responses, tolerance, runCount) => {
    const { model, runs } = twice(responses);
    const { gradients } = await model.evaluate(Float64Array.from(x), { gradients: true });
    expect(worstError(gradients, gradient(x))).toBeLessThan(tolerance);
    expect(runs).toHaveLength(runCount);
    expect(runs.every(([a, b]) => a >= 0 && a <= 1 && b >= 1 && b <= 2)).toBe(true);
  });

  it.each([
    ['analytic_gradients numerical_hessians', 3],
    ['numerical_gradients numerical_hessians', 6],
    ['no_gradients numerical_hessians central', 9],
    ['analytic_gradients mixed_hessians id_analytic_hessians 1 id_numerical_hessians 2', 3],
  ])('by %s', async (responses, runCount) => {
    const { model, runs } = twice(responses);
    const { hessians } = await model.evaluate(Float64Array.from(x), { hessians: true });
    expect(worstError(hessians, hessian(x))).toBeLessThan(4e-3);
    expect(runs).toHaveLength(runCount);
    expect(runs.every(([a, b]) => a >= 0 && a <= 1 && b >= 1 && b <= 2)).toBe(true);
  });
});

describe('derivatives', () => {
  it('start all their runs before any has finished', async () => {
    const { model, batches } = twice('numerical_gradients');
    const pending = model.evaluate(Float64Array.of(0.1, 1.1, 0.2, 1.2), { gradients: true });
    expect(batches.map(({ ids }) => ids.length)).toEqual([2, 4]);
    await pending;
  });

  it('leave the bounds when told to', async () => {
    const { model, runs } = twice('numerical_gradients dakota ignore_bounds');
    await model.evaluate(Float64Array.of(1, 2), { gradients: true });
    expect(runs).toContainEqual([1.001, 2]);
  });

  it('are all asked for every time under deactivate active_set_vector, and then cost no second run', async () => {
    const { model, batches } = twice('analytic_gradients analytic_hessians', 'deactivate active_set_vector');
    await model.evaluate(Float64Array.of(1, 2));
    expect(
      worstError((await model.evaluate(Float64Array.of(1, 2), { hessians: true })).hessians, hessian([1, 2])),
    ).toBe(0);
    expect(batches.map(({ activeSet }) => activeSet)).toEqual([[7, 7]]);
  });

  it.each(['sr1', 'bfgs', 'bfgs damped'])("by %s updates find a quadratic's Hessian", async (update) => {
    const { model } = fakeModel(
      {
        variables: 'continuous_design 2',
        responses: `response_functions 1 analytic_gradients quasi_hessians ${update}`,
      },
      ([x, y]) => ({
        values: [2 * x * x + x * y + y * y],
        gradients: [4 * x + y, x + 2 * y],
      }),
    );
    const path = Float64Array.from({ length: 80 }, (_, i) => Math.sin(i * i));
    const { hessians } = await model.evaluate(path, { hessians: true });
    expect([...hessians!.slice(-4)]).toEqual([4, 1, 1, 2].map((entry) => expect.closeTo(entry, 4)));
  });
});
