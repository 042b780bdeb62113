import erfc from '@stdlib/math-base-special-erfc';
import { median, overSeeds, solve } from './support.js';

/** The exact response is curve(x) + noise(x) e, and the approximate one is x, for standard normal x and e. */
const BENT = { curve: (x) => x - 0.05 * x * x, noise: (x) => 0.25 - 0.075 * Math.tanh(x - 1), level: 2.8 };
const VARIANTS = {
  active: '',
  spread: 'selection spread',
  random: 'selection random',
  "random, the paper's model":
    'selection random trend constant noise_variation 0 warp none input_trend none noise_distribution normal likelihood_power 1 noise_shape 2',
};

export function deck(method, variables, [fine, coarse] = ['', '']) {
  return `
    method smc_regression truth_model_pointer 'fine' approximate_model_pointers 'coarse'
      credible_level 0.98 distribution complementary ${method}
    model id_model 'fine' single interface_pointer 'fine'
    model id_model 'coarse' single interface_pointer 'coarse'
    variables ${variables}
    interface id_interface 'fine' direct analysis_drivers 'fine' ${fine}
    interface id_interface 'coarse' direct analysis_drivers 'coarse' ${coarse} deactivate evaluation_cache
    responses response_functions 1 no_gradients no_hessians`;
}

/** The estimate after each batch, by the number of pairs. It is what a study with that budget reports. */
export async function history(text, functions) {
  const { details } = await solve(text, { functions });
  return Object.fromEntries(
    details.regressions[0].history.map(({ pairs, estimates }) => [pairs, estimates[0]]),
  );
}

export function figures(estimates, truth) {
  return [
    Math.exp(median(estimates.map(({ mean }) => Math.abs(Math.log(mean / truth))))).toFixed(2),
    median(estimates.map(({ interval: [low, high] }) => high / low)).toPrecision(3),
    `${estimates.filter(({ interval: [low, high] }) => low <= truth && truth <= high).length} of ${estimates.length}`,
  ];
}

function exceedance({ curve, noise, level }) {
  let total = 0;
  for (let x = -9; x < 9; x += 0.01)
    total += Math.exp((-x * x) / 2) * erfc((level - curve(x)) / noise(x) / Math.SQRT2);
  return (0.01 * total) / (2 * Math.sqrt(2 * Math.PI));
}

async function selections() {
  const functions = { fine: ([x, e]) => BENT.curve(x) + BENT.noise(x) * e, coarse: ([x]) => x };
  const sizes = `truth_samples 50 approximate_samples 6000 particles 100 response_levels ${BENT.level}`;
  const rows = [];
  for (const [variant, keywords] of Object.entries(VARIANTS)) {
    const runs = await overSeeds(variant === 'active' ? 50 : 20, (seed) =>
      history(
        deck(`seed ${seed} ${sizes} ${keywords}`, 'normal_uncertain 2 means 0 0 std_deviations 1 1'),
        functions,
      ),
    );
    rows.push([
      variant,
      ...figures(
        runs.map((run) => run[50]),
        exceedance(BENT),
      ),
    ]);
  }
  return {
    title: 'SMC regression: where the exact runs go',
    method: `A probability of 5.6e-4, known by quadrature, from 50 exact and 6000 approximate runs with 100 particles. The curve bends, and the noise varies along it. The factor by which the estimate is off, and the ratio of the ends of its 98 % interval, are medians over the seeds. The last row is the paper's method.`,
    head: ['Selection', 'Factor', 'Interval ratio', 'Covered'],
    rows,
  };
}

export default async () => [await selections()];
