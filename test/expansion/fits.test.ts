import { describe, expect, test } from 'vitest';
import { read, scratch } from '../support/study.js';
import { expand, expectRelative, ISHIGAMI_DEVIATION, ROSENBROCK, UNIT_CUBE } from './support.js';

const ISHIGAMI = { variables: UNIT_CUBE, driver: 'sobol_ishigami' };

describe('regression', () => {
  test.each([
    ['expansion_order 4 collocation_ratio 2', 30],
    ['expansion_order 4 collocation_ratio .1 ratio_order 2', 23],
    [
      'expansion_order 4 dimension_preference 2 1 basis_type tensor_product collocation_ratio 1 tensor_grid',
      15,
    ],
    ['expansion_order 4 collocation_ratio 2 use_derivatives', 10],
    ['expansion_order 4 collocation_ratio 2 use_derivatives least_squares svd', 10],
    ['expansion_order 9 collocation_points 20 least_squares cross_validation', 20],
    ['expansion_order 6 collocation_points 24 omp', 24],
    ['expansion_order 6 collocation_points 24 bp', 24],
    ['expansion_order 6 collocation_points 24 lars', 24],
    ['expansion_order 6 collocation_points 18 bpdn cross_validation', 18],
    ['expansion_order 1 basis_type adapted collocation_points 20', 20],
    ['expansion_order 0 collocation_ratio 2 p_refinement uniform', 30],
    ['oli collocation_points 18', 18],
    ['oli collocation_points 15 tensor_grid 5 3', 15],
  ])('%s is exact for Rosenbrock from %i runs', async (keywords, count) => {
    const { first, runs } = await expand(`polynomial_chaos ${keywords}`, { gradients: true });
    expect(runs).toBe(count);
    expectRelative(first.mean, ROSENBROCK.mean, 1e-9);
    expectRelative(first.std_dev, ROSENBROCK.deviation, 1e-9);
  });

  test.each([
    'expansion_order 12 collocation_points 75 omp cross_validation',
    'expansion_order 4 basis_type adapted collocation_points 75',
  ])("%s gets Ishigami's deviation to 1e-4", async (keywords) => {
    const { first } = await expand(`polynomial_chaos ${keywords}`, ISHIGAMI);
    expect(Math.abs(first.std_dev - ISHIGAMI_DEVIATION)).toBeLessThan(1e-4);
  });

  test('a sixth-order fit of x with a small spread loses no digits', async () => {
    const { first } = await expand('polynomial_chaos expansion_order 6 collocation_ratio 2', {
      variables: "normal_uncertain 1 means 10 std_deviations .1 descriptors 'x'",
      driver: ['x'],
    });
    expect(first.mean).toBeCloseTo(10, 10);
    expect(first.std_dev).toBeCloseTo(0.1, 10);
  });

  test('the leave-one-out error measures the part that the basis lacks', async () => {
    const { details, warned, first } = await expand(
      'polynomial_chaos expansion_order 1 collocation_points 2000',
      { driver: ['x1 + x1 * x2'] },
    );
    const { error } = details.responses[0];
    expect(error!.kind).toBe('leave_one_out');
    // The square of x1 x2 has a coefficient of variation of 1.5.
    expectRelative(error!.root_mean_square ** 2, 16 / 9, (4 * 1.5) / Math.sqrt(2000));
    expect(warned).toMatch(/predicts 'response_fn_1' poorly/);
    expect(first.std_dev_interval[1]).toBeGreaterThan(Math.sqrt(28 / 9));
  });

  test.each(['omp', 'lasso', 'least_squares'])(
    '%s is not flattered by fitting noise exactly',
    async (solver) => {
      const { details } = await expand(`polynomial_chaos expansion_order 8 collocation_points 25 ${solver}`, {
        driver: ['sin(1e4 * x1 * x2)'],
      });
      expect(details.responses[0].error!.relative).toBeGreaterThan(0.8);
    },
  );

  test('cross-validation does not keep a term for each run', async () => {
    const { details } = await expand(
      'polynomial_chaos expansion_order 14 collocation_points 40 omp cross_validation noise_only',
      { driver: ['x1 + .01 * sin(1e4 * x1 * x2)'] },
    );
    expect(details.terms).toBeLessThan(6);
  });

  test("'noise_tolerance', 'max_solver_iterations' and 'l2_penalty' each hold a solver back", async () => {
    const fit = (keywords: string) =>
      expand(`polynomial_chaos expansion_order 3 collocation_points 30 ${keywords}`, {
        driver: ['100 * x1 + x2'],
      });
    for (const [keywords, terms] of [
      ['omp', 3],
      ['omp noise_tolerance 10', 2],
      ['omp noise_tolerance .1 response_scaling', 2],
      ['omp max_solver_iterations 1', 2],
    ] as const) {
      expect((await fit(keywords)).details.terms, keywords).toBe(terms);
    }
    // A penalty equal to the number of points halves a coefficient of an orthonormal column.
    expectRelative((await fit('lasso l2_penalty 30')).first.std_dev, 100 / Math.sqrt(3), 0.2);
  });

  test('projection by sampling is within its standard error', async () => {
    const { first } = await expand(
      'polynomial_chaos expansion_order 1 expansion_samples 4000 sample_type random',
      { driver: ['x1'] },
    );
    expectRelative(first.std_dev, 2 / Math.sqrt(3), 4 * Math.sqrt(0.8 / 4000));
  });

  test('failed runs are left out, with a warning', async () => {
    const model = ([x, y]: number[]) => (x > 1.5 ? [NaN, y] : [x * y, y]);
    const { responses, warned } = await expand('polynomial_chaos expansion_order 2 collocation_points 16', {
      model,
      responses: 2,
    });
    expectRelative(responses[0].std_dev!, 4 / 3, 1e-12);
    expectRelative(responses[1].std_dev!, 2 / Math.sqrt(3), 1e-12);
    expect(warned).toMatch(/'response_fn_1' failed or was not finite in 2 of 16 runs/);
  });
});

describe('files', () => {
  test('exported samples fit the same expansion again with no run', async () => {
    const directory = scratch();
    await expand("polynomial_chaos quadrature_order 5 export_approx_points_file 'points.dat'", { directory });
    const { first, runs } = await expand(
      "polynomial_chaos expansion_order 4 collocation_points 0 import_build_points_file 'points.dat'",
      { directory },
    );
    expect(runs).toBe(0);
    expectRelative(first.std_dev, ROSENBROCK.deviation, 1e-9);
  });

  test('imported runs count towards the points, unless they are out of range', async () => {
    const { runs, warned } = await expand(
      "polynomial_chaos expansion_order 1 collocation_points 6 import_build_points_file 'runs.dat' freeform",
      {
        driver: ['x1'],
        files: { 'runs.dat': '1 1 1\n0 1 0\n5 0 5\n' },
      },
    );
    expect(runs).toBe(4);
    expect(warned).toMatch(/leaves out 1 of 3 imported runs/);
  });

  test.each(['', 'normalized'])('%s coefficients are imported as they were exported', async (scaling) => {
    const scene = {
      directory: scratch(),
      variables:
        "lognormal_uncertain 1 means 1 std_deviations .3 descriptors 'a' beta_uncertain 1 alphas 2 betas 3 lower_bounds 0 upper_bounds 1 descriptors 'b'",
      driver: ['a^2 * b', 'b^3'],
    };
    const built = await expand(
      `polynomial_chaos sparse_grid_level 2 ${scaling} export_expansion_file 'chaos.dat'`,
      scene,
    );
    const imported = await expand(`polynomial_chaos import_expansion_file 'chaos.dat' ${scaling}`, scene);
    expect(imported.runs).toBe(0);
    expectRelative(imported.details.covariance![0][1], built.details.covariance![0][1], 1e-13);
  });

  test.each([
    ['normal_uncertain 1 means 0 std_deviations 1', 'x^2 - 1'],
    ['gamma_uncertain 1 alphas 3 betas 1', 'x^2 / 2 - 4 * x + 6'],
    ['beta_uncertain 1 alphas 1 betas 2 lower_bounds -1 upper_bounds 1', '(5 * x^2 + 2 * x - 1) / 2'],
    ['triangular_uncertain 1 modes 0 lower_bounds -1 upper_bounds 1', 'x^2 - 1 / 6'],
  ])('the textbook polynomial of degree 2 for %s has the coefficient 1', async (kind, polynomial) => {
    const directory = scratch();
    await expand("polynomial_chaos quadrature_order 3 export_expansion_file 'chaos.dat'", {
      directory,
      variables: `${kind} descriptors 'x'`,
      driver: [polynomial],
    });
    const numbers = read(directory, 'chaos.dat').trim().split(/\s+/).map(Number);
    expect(numbers).toEqual([0, 0, 0, 1, 1, 2].map((value) => expect.closeTo(value, 12)));
  });

  test('imported points get statistics of their own', async () => {
    const { responses } = await expand(
      "polynomial_chaos quadrature_order 5 import_approx_points_file 'chain.dat' freeform response_levels 2",
      {
        files: { 'chain.dat': '1 1\n0 0\n-1 1\n2 2\n' },
      },
    );
    expectRelative(responses[0].mean!, ROSENBROCK.mean, 1e-12);
    expect(responses[1].descriptor).toBe('response_fn_1 at imported points');
    expectRelative(responses[1].mean!, (0 + 1 + 4 + 401) / 4, 1e-12);
    expect(responses[1].levels![0].probability).toBe(0.5);
  });
});
