import { describe, expect, test } from 'vitest';
import { normalCdf } from '../../src/numerics/standard-normal.js';
import { refusal } from '../support/study.js';
import { deck, expand, expectRelative, type Case } from './support.js';

const normals = (count: number) => `normal_uncertain ${count} means ${count}*0 std_deviations ${count}*1`;
const DESIGNS = [
  'polynomial_chaos sparse_grid_level 3',
  'polynomial_chaos expansion_order 5 collocation_points 15 lasso',
  'stoch_collocation quadrature_order 4 piecewise',
];

describe('statistics', () => {
  test.each(DESIGNS)('%s gives f and f + 1e6 the same Sobol indices, and a constant none', async (method) => {
    const { responses, warned } = await expand(`${method} variance_based_decomp`, {
      driver: ['exp(x1) * x2', 'exp(x1) * x2 + 1e6', '0.1'],
    });
    expect(responses[1].sobol!.main.x2).toBeCloseTo(responses[0].sobol!.main.x2, 8);
    expect([responses[2].mean, responses[2].std_dev, responses[2].sobol!.main.x1]).toEqual([0.1, 0, NaN]);
    expect(warned).toMatch(/Sobol indices of 'response_fn_3' are undefined/);
  });

  test.each([2, 12])('a sum of %i squares has the higher moments of chi-square', async (count) => {
    const { first, details } = await expand('polynomial_chaos sparse_grid_level 1 final_moments central', {
      variables: normals(count),
      model: (x: Float64Array) => x.reduce((total, value) => total + value ** 2, 0),
    });
    expect(details.responses[0].higher_moments).toBe('exact');
    [2 * count, 8 * count, 12 * count * (count + 4)].forEach((truth, i) =>
      expectRelative(first.central_moments[i], truth, 1e-11),
    );
  });

  test("'interaction_order' and 'drop_tolerance' thin the indices", async () => {
    const { first } = await expand(
      'polynomial_chaos quadrature_order 2 variance_based_decomp interaction_order 2 drop_tolerance .01',
      {
        variables: `${normals(4)} descriptors 'a' 'b' 'c' 'd'`,
        driver: ['a * b + a * b * c + .01 * a * c + .01 * d'],
      },
    );
    expect(Object.keys(first.sobol.total!)).toEqual(['a', 'b', 'c']);
    expect(first.sobol.interactions!.map(({ variables }) => variables)).toEqual([['a', 'b']]);
  });

  test.each([
    ['import', 'cumulative'],
    ['adapt_import', 'complementary'],
    ['mm_adapt_import', 'cumulative'],
  ])("'%s' reaches both far tails of the %s distribution", async (scheme, tail) => {
    const { first } = await expand(
      `polynomial_chaos quadrature_order 2 probability_refinement ${scheme} refinement_samples 2000 distribution ${tail} response_levels -25 25 probability_levels 1e-8`,
      { variables: `${normals(2)} descriptors 'a' 'b'`, driver: ['3 * a + 4 * b'] },
    );
    const [near, far] = tail === 'cumulative' ? first.levels : [first.levels[1], first.levels[0]];
    expect(near.coefficient_of_variation).toBeLessThan(0.15);
    expectRelative(near.probability, normalCdf(-5), 4 * near.coefficient_of_variation!);
    expectRelative(1 - far.probability, normalCdf(-5), 0.5);
    expectRelative(first.levels[2].response, (tail === 'cumulative' ? -5 : 5) * 5.612, 0.02);
  });
});

describe('refusals', () => {
  test.each<[string, Case, RegExp]>([
    [
      'polynomial_chaos quadrature_order 10',
      { variables: normals(20) },
      /100(,000){6} points[^]*sparse_grid_level/,
    ],
    [
      'stoch_collocation sparse_grid_level 8',
      { variables: normals(200) },
      /sparse grid has about .* points[^]*generalized/,
    ],
    [
      'polynomial_chaos expansion_order 10 collocation_points 9',
      { variables: normals(30) },
      /847,660,528 terms[^]*adapted/,
    ],
    [
      'polynomial_chaos expansion_order 5 collocation_ratio 2',
      { variables: normals(20) },
      /53,130 terms has .* numbers/,
    ],
    ['polynomial_chaos cubature_integrand 9', { variables: normals(100) }, /this rule has about/],
    ['polynomial_chaos quadrature_order 600', {}, /finer rule for 'x1'/],
    ['polynomial_chaos sparse_grid_level 9000', {}, /finer rule for 'x1'/],
    ['polynomial_chaos sparse_grid_level 2 dimension_preference 1', {}, /1 value for 2 active variables/],
    ['polynomial_chaos expansion_order 2 collocation_points 0', {}, /no points to fit/],
    ['polynomial_chaos expansion_order 2 collocation_ratio 2 use_derivatives', {}, /needs gradients/],
    [
      'polynomial_chaos expansion_order 2 collocation_ratio 2 omp noise_tolerance 1 2',
      {},
      /2 values for 1 response/,
    ],
    ['polynomial_chaos cubature_integrand 2 p_refinement uniform', {}, /only grids and regression/],
    [
      'polynomial_chaos quadrature_order 2 p_refinement dimension_adaptive generalized',
      {},
      /needs a sparse grid/,
    ],
    [
      'stoch_collocation sparse_grid_level 1 piecewise p_refinement uniform',
      {},
      /cannot be used with 'piecewise'/,
    ],
    [
      'stoch_collocation sparse_grid_level 1',
      { variables: 'poisson_uncertain 1 lambdas 2' },
      /needs continuous variables/,
    ],
    [
      "polynomial_chaos import_expansion_file 'c.dat'",
      { files: { 'c.dat': '1 0 0\n2 0.5 0\n' } },
      /degree 0.5 on line 2/,
    ],
    [
      "polynomial_chaos import_expansion_file 'c.dat'",
      { files: { 'c.dat': '1 0 1\n2 0 1\n' } },
      /repeats a term on line 2/,
    ],
  ])('%s is refused before any run', async (method, scene, message) => {
    let calls = 0;
    const counting = { ...scene, model: () => calls++ };
    expect(await refusal(deck(method, counting), counting)).toMatch(message);
    expect(calls).toBe(0);
  });

  test('a grid with a failed run names it and the way out', async () => {
    const scene = { model: ([x]: number[]) => (x > 1 ? NaN : x) };
    expect(await refusal(deck('stoch_collocation quadrature_order 3', scene), scene)).toMatch(
      /no finite value at x1 = 1.54919[^]*3 of 9 runs[^]*collocation_ratio/,
    );
  });
});
