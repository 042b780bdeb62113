import { describe, expect, it } from 'vitest';
import type { ParameterStudyDetails } from '../../src/results/methods/parameter-study.js';
import { deck, pointsOf, uniform } from '../sampling/decks.js';
import { refusal, solve } from '../support/study.js';

const MIXED = `continuous_design 1 initial_point 1 lower_bounds 0 upper_bounds 4 descriptors 'x'
  discrete_design_range 1 initial_point 2 lower_bounds 0 upper_bounds 4 descriptors 'n'
  discrete_design_set
    string 1 elements 'a' 'b' 'c' initial_point 'b' descriptors 's'
    real 1 elements 0.5 1.5 9.5 initial_point 1.5 descriptors 'r'`;

async function study(method: string, files = {}) {
  const results = await solve(deck(method, MIXED), { files, model: ([x, n]: Float64Array) => x - n });
  return { ...(results.details as ParameterStudyDetails), results };
}

async function rows(method: string, files = {}): Promise<string[]> {
  return (await study(method, files)).points.map(({ variables }) => variables.join(' '));
}

describe('the points', () => {
  it.each(['step_vector 0.5 -1 1 -1', 'final_point 1.5 1 2 0', 'final_point 1.5 1 2 0.5'])(
    'of a vector study by %s',
    async (words) => {
      expect(await rows(`vector_parameter_study ${words} num_steps 1`)).toEqual(['1 2 b 1.5', '1.5 1 c 0.5']);
    },
  );

  it('of a centred study', async () => {
    expect(await rows('centered_parameter_study step_vector 0.25 1 1 1 steps_per_variable 2 0 1 0')).toEqual([
      '1 2 b 1.5',
      '0.5 2 b 1.5',
      '0.75 2 b 1.5',
      '1.25 2 b 1.5',
      '1.5 2 b 1.5',
      '1 2 a 1.5',
      '1 2 c 1.5',
    ]);
  });

  it('of a grid, the first variable fastest', async () => {
    expect(await rows('multidim_parameter_study partitions 1 0 0 2')).toEqual([
      '0 2 b 0.5',
      '4 2 b 0.5',
      '0 2 b 1.5',
      '4 2 b 1.5',
      '0 2 b 9.5',
      '4 2 b 9.5',
    ]);
  });

  it('of a grid, continuous variables before discrete ones', async () => {
    const variables = `discrete_design_range 1 lower_bounds 7 upper_bounds 8 ${uniform(1)}`;
    expect((await pointsOf('multidim_parameter_study partitions 1', variables)).join(' ')).toBe(
      '7,0 7,1 8,0 8,1',
    );
  });

  it('of a grid over unbounded distributions, to three deviations', async () => {
    const variables = 'normal_uncertain 1 means 10 std_deviations 2 exponential_uncertain 1 betas 1';
    expect(await pointsOf('multidim_parameter_study partitions 1', variables)).toEqual([
      [4, 0],
      [16, 0],
      [4, 4],
      [16, 4],
    ]);
  });

  it('of a list, or of a table by its labels', async () => {
    const expected = ['3 4 a 9.5', '0.1 0 c 0.5'];
    expect(await rows('list_parameter_study list_of_points 3 4 0 2  0.1 0 2 0')).toEqual(expected);
    const files = { 'points.csv': 'r,s,n,x\n9.5,a,4,3\n0.5,c,0,0.1\n' };
    expect(await rows("list_parameter_study import_points_file 'points.csv'", files)).toEqual(expected);
  });
});

it('finds the extremes, and the correlations on a grid', async () => {
  const { extremes, correlations, results } = await study('multidim_parameter_study partitions 2 2 0 0');
  expect(results.responses[0].interval).toEqual([-4, 4]);
  expect(extremes[0].map(({ variables }) => variables.slice(0, 2))).toEqual([
    [0, 4],
    [4, 0],
  ]);
  expect(correlations!.linear.simple[0]).toEqual([
    expect.closeTo(Math.SQRT1_2, 12),
    expect.closeTo(-Math.SQRT1_2, 12),
    NaN,
    NaN,
  ]);
});

it('varies only the design variables of objectives, and records their derivatives', async () => {
  const results = await solve(`method vector_parameter_study step_vector 1 num_steps 2
    variables continuous_design 1 descriptors 'x' continuous_state 1 initial_state 3 descriptors 'c'
    interface formulas 'c * x^2'
    responses objective_functions 1 analytic_gradients analytic_hessians`);
  expect((results.details as ParameterStudyDetails).points[2]).toEqual({
    number: 3,
    variables: [2],
    responses: [12],
    gradients: [[12]],
    hessians: [[6]],
  });
});

it('goes on past failed points, and beyond the bounds, with warnings', async () => {
  const model = ([x]: Float64Array) => {
    if (x === 1.5) throw new Error('diverged');
    return x;
  };
  const results = await solve(
    deck('vector_parameter_study step_vector 1 num_steps 2', uniform(1), 1, 'failure_capture skip'),
    { model },
  );
  expect(results.responses[0].interval).toEqual([0.5, 2.5]);
  expect(results.warnings.join()).toMatch(/beyond its bounds[^]*1 of the 3 points/);
});

it.each([
  ['vector_parameter_study step_vector 1 1 num_steps 1', /2 values, for 4 active variables/],
  ['vector_parameter_study step_vector 0 0 1 0 num_steps 2', /'s' has no element at position 3/],
  [
    'vector_parameter_study final_point 1 3 1 1 num_steps 2',
    /'n' is discrete, and cannot move in steps of 0.5/,
  ],
  ['multidim_parameter_study partitions 3', /'n' is discrete/],
  ['multidim_parameter_study partitions 9999', /1.00e\+16 points/],
  ['list_parameter_study list_of_points 1 2 3', /do not make whole points/],
  ['list_parameter_study list_of_points 1 2.5 0 0', /'n' cannot take the value 2.5/],
])('refuses %s', async (method, message) => {
  expect(await refusal(deck(method, MIXED), { model: () => 0 })).toMatch(message);
});
