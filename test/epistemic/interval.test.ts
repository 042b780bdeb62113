import { describe, expect, test } from 'vitest';
import type { IntervalDetails } from '../../src/results/methods/epistemic.js';
import { read, refusal, scratch, solve } from '../support/study.js';

function deck(
  method: string,
  variables: string,
  formulas: string[],
  gradients = 'analytic_gradients',
): string {
  return `method ${method}
    variables ${variables}
    interface formulas ${formulas.map((formula) => `'${formula}'`).join(' ')}
    responses response_functions ${formulas.length} ${gradients}`;
}

const SQUARE = "continuous_interval_uncertain 2 lower_bounds -1 0 upper_bounds 2 1 descriptors 'x' 'y'";
const BOWL = '(x - 0.3)^2 + 2 * (y - 0.6)^2';
const SEARCHES = [
  'global_interval_est seed 1',
  'global_interval_est sbgo seed 1',
  'global_interval_est ea',
  'local_interval_est',
];

describe.each(SEARCHES)('%s', (method) => {
  test('finds bounds inside the box and at its corners, and says where', async () => {
    const { responses, details, converged } = await solve(deck(method, SQUARE, [BOWL, 'x * exp(y)', '7']));
    const [bowl] = (details as IntervalDetails).bounds;
    expect(responses.map(({ interval }) => interval)).toEqual([
      [expect.closeTo(0, 2), expect.closeTo(3.61, 3)],
      [expect.closeTo(-Math.E, 3), expect.closeTo(2 * Math.E, 3)],
      [7, 7],
    ]);
    expect(bowl.minimum_at).toEqual([expect.closeTo(0.3, 1), expect.closeTo(0.6, 1)]);
    expect(bowl.maximum_at).toEqual([expect.closeTo(2, 3), expect.closeTo(0, 3)]);
    expect(converged).toBe(true);
  });

  test('keeps out of gaps, and to the values of discrete variables', async () => {
    const variables = `
      continuous_interval_uncertain 1 lower_bounds -3 1 upper_bounds -2 4 descriptors 'x'
      discrete_interval_uncertain 1 lower_bounds 0 upper_bounds 5 descriptors 'n'
      discrete_uncertain_set real 1 elements -1 0.5 9 descriptors 's'`;
    const { responses } = await solve(deck(method, variables, ['x^2 + (n - 2.4)^2 + s^2']));
    expect(responses[0].interval).toEqual([expect.closeTo(1.41, 2), expect.closeTo(16 + 6.76 + 81, 2)]);
  });
});

test('the history holds each point that widened the bounds', async () => {
  const values = [NaN, 3, 3, 5, 4, 1, 2, 5];
  let calls = 0;
  const { details } = await solve(
    `method global_interval_est lhs samples 8 seed 1 variables ${SQUARE}
     interface direct analysis_drivers 'model' responses response_functions 1`,
    { model: () => values[calls++] },
  );
  expect((details as IntervalDetails).history).toEqual([
    [
      { points: 2, interval: [3, 3] },
      { points: 4, interval: [3, 5] },
      { points: 6, interval: [1, 5] },
    ],
  ]);
});

test('a sample gives inner estimates, and names strings', async () => {
  const { responses, details } = await solve(
    `method global_interval_est lhs samples 500 seed 1
     variables ${SQUARE} discrete_uncertain_set string 1 elements 'oak' 'ash' descriptors 'wood'
     interface direct analysis_drivers 'model'
     responses response_functions 1`,
    { model: (_: unknown, { variables: { x, wood } }: any) => x + (wood === 'oak' ? 10 : 0) },
  );
  const [least, greatest] = responses[0].interval!;
  expect(least + 1).toSatisfy((gap: number) => gap > 0 && gap < 0.06);
  expect(12 - greatest).toSatisfy((gap: number) => gap > 0 && gap < 0.06);
  expect((details as IntervalDetails).bounds[0].maximum_at[2]).toBe('oak');
});

test('ego finds the lowest of several valleys, where a local search does not', async () => {
  const variables = "continuous_interval_uncertain 1 lower_bounds 0 upper_bounds 0.9 descriptors 'x'";
  const least = async (method: string) =>
    (await solve(deck(method, variables, ['(6 * x - 2)^2 * sin(12 * x - 4)']))).responses[0].interval![0];
  expect(await least('global_interval_est seed 2')).toBeCloseTo(-6.02074, 2);
  expect(await least('local_interval_est')).toBeGreaterThan(-2);
});

test('a sharp peak at a corner costs ego few runs', async () => {
  const variables = "continuous_interval_uncertain 2 lower_bounds 1 1 upper_bounds 10 10 descriptors 'w' 't'";
  const { responses, evaluations } = await solve(
    deck('global_interval_est seed 3', variables, ['1 / (w * t^3)']),
  );
  expect(responses[0].interval).toEqual([1e-4, 1]);
  expect(evaluations.new).toBeLessThan(30);
});

test('use_derivatives refines the bounds beyond the tolerance of the process', async () => {
  const method = 'global_interval_est seed 1 max_iterations 0 ego use_derivatives';
  expect((await solve(deck(method, SQUARE, [BOWL]))).responses[0].interval![0]).toBeLessThan(1e-7);
});

test('a search that is cut short says so', async () => {
  const method = 'global_interval_est seed 1 max_function_evaluations 15';
  const { converged, warnings, evaluations } = await solve(deck(method, SQUARE, ['sin(5 * x) * cos(7 * y)']));
  expect([converged, evaluations.new]).toEqual([false, 15]);
  expect(warnings.join()).toMatch(/could still move/);
});

test.each(['global_interval_est seed 1', 'global_interval_est lhs samples 2000 seed 1'])(
  '%s bounds what is left where the response is undefined',
  async (method) => {
    const { responses, warnings, evaluations } = await solve(deck(method, SQUARE, ['x + 0 * sqrt(x)']));
    expect(responses[0].interval).toEqual([expect.closeTo(0, 1), expect.closeTo(2, 2)]);
    expect(warnings.join()).toMatch(/has no value at/);
    expect(evaluations.new).toBeLessThan(method.includes('lhs') ? 2001 : 120);
  },
);

test('imported runs count as runs, and predictions can be exported', async () => {
  const rows = [-1, 0, 1, 2].flatMap((x) =>
    [0, 0.5, 1].map((y) => `${x} ${y} ${(x - 0.3) ** 2 + 2 * (y - 0.6) ** 2}`),
  );
  const directory = scratch({ 'runs.dat': rows.join('\n') });
  const method = `global_interval_est seed 1 ego import_build_points_file 'runs.dat' freeform
    export_approx_points_file 'chosen.csv'`;
  const { responses, evaluations } = await solve(deck(method, SQUARE, [BOWL]), { directory });
  expect(responses[0].interval).toEqual([expect.closeTo(0, 3), expect.closeTo(3.61, 12)]);
  expect(read(directory, 'chosen.csv').trim().split('\n')).toHaveLength(evaluations.new + 1);
});

test.each([
  [deck('local_interval_est', SQUARE, ['x'], ''), /needs gradients/],
  [
    deck('global_interval_est', 'continuous_design 1 descriptors "x"', ['x']),
    /varies the epistemic variables/,
  ],
  [deck('global_interval_est', SQUARE, ['sqrt(-5 - x)']), /none of the \d+ points gave a value/],
  [
    deck('local_interval_est', 'discrete_interval_uncertain 1 lower_bounds 1 upper_bounds 1e9', ['diuv_1']),
    /1,000,000,000 ways/,
  ],
])('refuses %s', async (text, message) => {
  expect(await refusal(text)).toMatch(message);
});
