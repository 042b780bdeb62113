import { median, overSeeds, solve } from './support.js';

const SEEDS = 5;
const COVERAGE_SEEDS = 100;

const ISHIGAMI = { mean: 3.5, deviation: Math.sqrt(49 / 8 + Math.PI ** 4 / 50 + Math.PI ** 8 / 1800 + 0.5) };

function ishigami(method, seed = 1) {
  return solve(`
    method ${method} seed ${seed} samples_on_emulator 10
    variables uniform_uncertain 3 lower_bounds 3*0 upper_bounds 3*1 descriptors 'x1' 'x2' 'x3'
    interface direct analysis_drivers 'sobol_ishigami'
    responses response_functions 1 no_gradients no_hessians`);
}

const ADAPTIVE = 'p_refinement dimension_adaptive generalized convergence_tolerance 1e-6';

async function accuracy([method, seeds]) {
  const results = await overSeeds(seeds, (seed) => ishigami(method, seed));
  const errors = results.map(({ responses }) => Math.abs(responses[0].std_dev - ISHIGAMI.deviation));
  const worst = seeds > 1 ? Math.max(...errors).toExponential(1) : '';
  return [`\`${method}\``, results[0].evaluations.new, median(errors).toExponential(1), worst];
}

async function coverage(keywords) {
  const results = await overSeeds(COVERAGE_SEEDS, (seed) => ishigami(`polynomial_chaos ${keywords}`, seed));
  const share = (field, truth) => {
    const held = results.filter(
      ({ responses: [found] }) => found[field][0] <= truth && truth <= found[field][1],
    );
    return `${Math.round((100 * held.length) / COVERAGE_SEEDS)} %`;
  };
  return [
    `\`${keywords}\``,
    share('mean_interval', ISHIGAMI.mean),
    share('std_dev_interval', ISHIGAMI.deviation),
  ];
}

async function inTurn(cases, measure) {
  const rows = [];
  for (const each of cases) rows.push(await measure(each));
  return rows;
}

export default async function () {
  return [
    {
      title: 'Polynomial chaos and collocation: runs for an accuracy',
      method: `The absolute error in the standard deviation of Ishigami's function, which is 3.7208. Regressions give the median and worst of ${SEEDS} seeds.`,
      head: ['method', 'runs', 'error', 'worst error'],
      rows: await inTurn(
        [
          ['polynomial_chaos expansion_order 12 collocation_points 75 omp cross_validation', SEEDS],
          ['polynomial_chaos expansion_order 12 collocation_points 75 lars cross_validation', SEEDS],
          ['polynomial_chaos expansion_order 4 basis_type adapted collocation_points 75', SEEDS],
          [`polynomial_chaos sparse_grid_level 2 ${ADAPTIVE}`, 1],
          [`polynomial_chaos sparse_grid_level 0 ${ADAPTIVE}`, 1],
          [`stoch_collocation sparse_grid_level 2 ${ADAPTIVE}`, 1],
          ['polynomial_chaos quadrature_order 10', 1],
        ],
        accuracy,
      ),
    },
    {
      title: 'Polynomial chaos: coverage of the intervals',
      method: `How often the 95 % intervals of a fit to scattered points hold the true moments of Ishigami's function, over ${COVERAGE_SEEDS} seeds.`,
      head: ['keywords', 'mean', 'standard deviation'],
      rows: await inTurn(
        [
          'expansion_order 3 collocation_ratio 3',
          'expansion_order 6 collocation_ratio 2',
          'expansion_order 6 collocation_points 40 omp cross_validation noise_only',
          'expansion_order 3 expansion_samples 200',
        ],
        coverage,
      ),
    },
  ];
}
