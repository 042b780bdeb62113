import { describe, expect, test } from 'vitest';
import { LEGENDRE } from '../../src/numerics/polynomials/orthogonal.js';
import { gaussRule } from '../../src/numerics/quadrature/gauss.js';
import { normalCdf } from '../../src/numerics/standard-normal.js';
import { sum } from '../../src/numerics/vector.js';
import { expand, expectRelative, ISHIGAMI_DEVIATION, ROSENBROCK, UNIT_CUBE } from './support.js';

const LEVELS = 'samples 10000 response_levels .1 1 50 100 500 1000 variance_based_decomp';
const ISHIGAMI = { variables: UNIT_CUBE, driver: 'sobol_ishigami' };
const GENERALISED = 'p_refinement dimension_adaptive generalized convergence_tolerance 1e-6';

/** The published probabilities come from 10000 samples too. */
function expectProbabilities(levels: { probability: number }[], published: number[]) {
  published.forEach((p, i) =>
    expect(Math.abs(levels[i].probability - p)).toBeLessThan(4 * Math.sqrt((2 * p * (1 - p)) / 1e4)),
  );
}

describe("the Rosenbrock examples of Dakota's user manual", () => {
  test('polynomial chaos on a tensor grid', async () => {
    const { first, details, runs } = await expand(
      `polynomial_chaos quadrature_order 5 dimension_preference 5 3 ${LEVELS}`,
    );
    expect(runs).toBe(15);
    const [{ terms = [], local_sensitivities: slopes }] = details.responses;
    expect(
      Object.fromEntries(
        terms.map(({ degrees: { x1 = 0, x2 = 0 }, coefficient }) => [`${x1} ${x2}`, coefficient.toFixed(5)]),
      ),
    ).toEqual({
      '0 0': '455.66667',
      '1 0': '-4.00000',
      '2 0': '916.95238',
      '4 0': '365.71429',
      '0 1': '-533.33333',
      '2 1': '-1066.66667',
      '0 2': '266.66667',
    });
    const found = [
      first.std_dev,
      first.skewness,
      first.kurtosis,
      details.covariance![0][0],
      slopes.x1,
      first.sobol.main.x1,
      first.sobol.total!.x2,
      first.sobol.interactions![0].index,
    ];
    // The manual's skewness and kurtosis come from the 15 points, which are too few for them.
    const fine = gaussRule(LEGENDRE, 9);
    const moment = (k: number) =>
      sum(
        fine.nodes.flatMap((s, i) =>
          fine.nodes.map(
            (t, j) =>
              fine.weights[i] *
              fine.weights[j] *
              ((100 * (2 * t - 4 * s * s) ** 2 + (1 - 2 * s) ** 2 - ROSENBROCK.mean) /
                ROSENBROCK.deviation) **
                k,
          ),
        ),
      );
    [
      606.56024184,
      moment(3),
      moment(4) - 3,
      3.6791532698e5,
      -2,
      0.49746891383,
      0.50253108617,
      0.20616659946,
    ].forEach((truth, i) => expectRelative(found[i], truth, 1e-9));
    expectProbabilities(first.levels, [0.0019, 0.0136, 0.2439, 0.3423, 0.7109, 0.8524]);
  });

  test('collocation on an anisotropic sparse grid', async () => {
    const { first, runs } = await expand(
      `stoch_collocation sparse_grid_level 3 dimension_preference 2 1 ${LEVELS}`,
      {
        variables: "lognormal_uncertain 2 means 1 1 std_deviations .5 .5 descriptors 'x1' 'x2'",
      },
    );
    expect(runs).toBe(19);
    const found = [
      first.mean,
      first.std_dev,
      first.sobol.main.x1,
      first.sobol.main.x2,
      first.sobol.interactions![0].index,
    ];
    [256.71972656, 2048.4189184, 0.9939197871, 7.1275222945e-4, 5.3674606667e-3].forEach((truth, i) =>
      expectRelative(found[i], truth, 1e-8),
    );
    expectProbabilities(first.levels, [0.0181, 0.0878, 0.5841, 0.7233, 0.9201, 0.9566]);
  });
});

describe('fixed grids', () => {
  test.each([
    ['polynomial_chaos sparse_grid_level 2', 17],
    ['polynomial_chaos sparse_grid_level 2 non_nested', 17],
    ['polynomial_chaos sparse_grid_level 4 restricted', 97],
    ['polynomial_chaos sparse_grid_level 4 unrestricted', 129],
    ['polynomial_chaos quadrature_order 5 nested', 49],
    ['stoch_collocation sparse_grid_level 2 hierarchical', 17],
    ['stoch_collocation quadrature_order 3 use_derivatives', 9],
  ])('%s is exact for Rosenbrock from %i runs', async (method, count) => {
    const { first, runs } = await expand(method, { gradients: true });
    expect(runs).toBe(count);
    expectRelative(first.mean, ROSENBROCK.mean, 1e-12);
    expectRelative(first.std_dev, ROSENBROCK.deviation, 1e-10);
  });

  test.each([
    ['piecewise', 2],
    ['piecewise use_derivatives', 4],
  ])('%s converges at order %i, on cells that are no power of two', async (basis, order) => {
    const error = async (points: number) => {
      const { first } = await expand(`stoch_collocation quadrature_order ${points} ${basis}`, {
        driver: ['exp(x1 + x2 / 2)'],
        gradients: true,
      });
      const [mean, square] = [(Math.sinh(2) / 2) * Math.sinh(1), ((Math.sinh(4) / 4) * Math.sinh(2)) / 2];
      return Math.abs(first.std_dev - Math.sqrt(square - mean ** 2));
    };
    expect(Math.log2((await error(11)) / (await error(21)))).toBeCloseTo(order, 0);
  });

  test('nodal and hierarchical splines agree, and reproduce a kink at a node', async () => {
    for (const form of ['nodal', 'hierarchical']) {
      const { first } = await expand(`stoch_collocation sparse_grid_level 2 ${form} piecewise`, {
        driver: ['abs(x1) * (1 + x2)'],
      });
      expectRelative(first.std_dev ** 2, (4 / 3) * (7 / 3) - 1, 1e-12);
      expectRelative(first.sobol.main.x1, 1 / 3 / (19 / 9), 1e-12);
    }
  });

  test.each([2, 3, 5])('cubature of degree %i is exact for its order', async (degree) => {
    const { first } = await expand(`polynomial_chaos cubature_integrand ${degree}`, {
      driver: [degree < 5 ? '1 + x1 - 2 * x2' : '1 + x1 * x2'],
    });
    expectRelative(first.std_dev ** 2, degree < 5 ? 20 / 3 : 16 / 9, 1e-12);
  });

  test('a coarse grid says so', async () => {
    expect((await expand('polynomial_chaos quadrature_order 3', ISHIGAMI)).warned).toMatch(/finest terms/);
    expect((await expand('polynomial_chaos quadrature_order 9', ISHIGAMI)).warned).toBe('');
  });
});

describe('refinement', () => {
  test.each(['polynomial_chaos', 'stoch_collocation'])(
    "%s gets Ishigami's deviation to 1e-10 from 207 runs",
    async (method) => {
      const { first, runs, converged } = await expand(
        `${method} sparse_grid_level 2 ${GENERALISED}`,
        ISHIGAMI,
      );
      expect([runs, converged]).toEqual([207, true]);
      expect(Math.abs(first.std_dev - ISHIGAMI_DEVIATION)).toBeLessThan(1e-10);
    },
  );

  test.each([0, 1])('from level %i it finds variables that do nothing along their axes', async (level) => {
    const method = `polynomial_chaos sparse_grid_level ${level} ${GENERALISED}`;
    expectRelative((await expand(method, ISHIGAMI)).first.std_dev, ISHIGAMI_DEVIATION, 1e-9);
    const { first } = await expand(method, {
      variables: UNIT_CUBE,
      driver: ['(x1 - .5) * (x2 - .5) * (x3 - .5)'],
    });
    expectRelative(first.std_dev, 12 ** -1.5, 1e-12);
  });

  test.each([
    'polynomial_chaos sparse_grid_level 0 p_refinement uniform',
    'polynomial_chaos sparse_grid_level 1 p_refinement dimension_adaptive sobol',
    'polynomial_chaos sparse_grid_level 1 non_nested p_refinement dimension_adaptive decay',
    'polynomial_chaos quadrature_order 1 p_refinement dimension_adaptive decay',
    'polynomial_chaos quadrature_order 2 non_nested p_refinement uniform',
    'stoch_collocation quadrature_order 3 p_refinement dimension_adaptive sobol',
  ])('%s does not stop early', async (method) => {
    const { first, converged } = await expand(method, ISHIGAMI);
    expect(converged).toBe(true);
    expectRelative(first.std_dev, ISHIGAMI_DEVIATION, 5e-4);
  });

  test('a response on a small scale is refined too', async () => {
    const { responses } = await expand(`polynomial_chaos sparse_grid_level 0 ${GENERALISED}`, {
      driver: ['1e9 * x1', 'exp(x2)'],
    });
    expectRelative(responses[1].std_dev! ** 2, Math.sinh(4) / 4 - (Math.sinh(2) / 2) ** 2, 1e-4);
  });

  test('local refinement closes in on a jump', async () => {
    const { first, runs, converged } = await expand(
      'stoch_collocation sparse_grid_level 1 h_refinement local_adaptive convergence_tolerance 1e-7',
      {
        model: ([x, y]: number[]) => (x > 0.3 ? 1 : 0) + y,
      },
    );
    expect(converged).toBe(true);
    expect(runs).toBeLessThan(150);
    expectRelative(first.mean, 0.425, 1e-6);
    expectRelative(first.std_dev ** 2, 0.425 * 0.575 + 4 / 3, 1e-6);
  });

  test.each(['', 'use_derivatives'])('local refinement %s follows a kink across the axes', async (slopes) => {
    const { first } = await expand(
      `stoch_collocation sparse_grid_level 2 h_refinement local_adaptive convergence_tolerance 3e-5 ${slopes}`,
      {
        variables: "uniform_uncertain 2 lower_bounds 0 .2 upper_bounds 1 .4 descriptors 'x' 'gap'",
        driver: ['max(x - gap, 0)'],
        gradients: true,
      },
    );
    expectRelative(first.mean, (0.49 + 0.04 / 12) / 2, 1e-3);
  });

  test.each([
    ['max_refinement_iterations 2', /after 2 steps/],
    ['max_function_evaluations 40', /exceed 40 runs/],
  ])('stopping at %s is reported', async (limit, reason) => {
    for (const design of [
      `sparse_grid_level 0 ${GENERALISED}`,
      'sparse_grid_level 0 p_refinement uniform',
      'quadrature_order 1 p_refinement uniform',
      'expansion_order 1 collocation_ratio 2 p_refinement uniform',
    ]) {
      const { converged, warned, runs } = await expand(`polynomial_chaos ${design} ${limit}`, ISHIGAMI);
      expect(converged).toBe(false);
      expect(warned).toMatch(reason);
      if (limit.includes('evaluations')) expect(runs).toBeLessThanOrEqual(40);
    }
  });
});

describe('variables', () => {
  test.each(['', 'askey', 'wiener'])(
    'each kind has its own moments and slope under the basis "%s"',
    async (basis) => {
      const kinds: [string, number, number][] = [
        ['normal_uncertain 1 means 10 std_deviations .1', 10, 0.1],
        ['lognormal_uncertain 1 means 2 std_deviations 1', 2, 1],
        ['gamma_uncertain 1 alphas 4 betas 3', 12, 6],
        ['exponential_uncertain 1 betas 3', 3, 3],
        ['beta_uncertain 1 alphas 2 betas 3 lower_bounds 0 upper_bounds 10', 4, 2],
        ['histogram_bin_uncertain 1 abscissas 0 1 3 counts 1 1 0', 1.25, Math.sqrt(7 / 3 - 1.25 ** 2)],
      ];
      for (const [kind, mean, deviation] of kinds) {
        const { first, details } = await expand(`polynomial_chaos quadrature_order 25 ${basis}`, {
          variables: `${kind} descriptors 'x'`,
          driver: ['x'],
        });
        const [{ transformed }] = details.variables;
        const kinked = kind.startsWith('histogram');
        const tolerance = transformed ? (kinked ? 2e-2 : 1e-6) : 1e-10;
        expectRelative(first.mean, mean, tolerance);
        expectRelative(first.std_dev, deviation, tolerance);
        if (!kinked) expectRelative(details.responses[0].local_sensitivities.x, 1, 1e-4);
      }
    },
  );

  test('correlated variables, with gradients', async () => {
    const { first, details } = await expand('stoch_collocation quadrature_order 5 use_derivatives', {
      variables:
        "lognormal_uncertain 2 means 1 1 std_deviations .2 .2 descriptors 'a' 'b' uncertain_correlation_matrix 1 .5 .5 1",
      driver: ['a + 2 * b'],
      gradients: true,
    });
    expectRelative(first.std_dev ** 2, 0.04 * 7, 1e-8);
    expectRelative(details.responses[0].local_sensitivities.a, 1, 1e-5);
    expectRelative(details.responses[0].local_sensitivities.b, 2, 1e-5);
  });

  test('a heavy tail is transformed, with a warning', async () => {
    const { first, warned } = await expand('polynomial_chaos quadrature_order 15', {
      variables: "frechet_uncertain 1 alphas 3 betas 1 descriptors 'x'",
      driver: ['log(x)'],
    });
    expect(warned).toMatch(/high moments are infinite/);
    expectRelative(first.std_dev, Math.PI / Math.sqrt(6) / 3, 1e-6);
  });

  test("under 'active all', moments are at the design and Sobol indices over its range", async () => {
    const { first, details } = await expand(
      'polynomial_chaos quadrature_order 3 samples 4000 response_levels 3.5',
      {
        variables:
          "active all continuous_design 1 initial_point 1.5 lower_bounds 0 upper_bounds 2 descriptors 'd' normal_uncertain 1 means 2 std_deviations 1 descriptors 'x'",
        driver: ['d * x'],
      },
    );
    expectRelative(first.mean, 3, 1e-13);
    expectRelative(first.std_dev, 1.5, 1e-13);
    expectRelative(first.sobol.main.d, 0.5, 1e-13);
    expect(first.levels[0].probability).toBeCloseTo(normalCdf(1 / 3), 3);
    expect(details.variables[0].held_at).toBe(1.5);
  });
});
