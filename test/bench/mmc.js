// The examples of Wu and Li (2016), against bin probabilities found by quadrature.
import erfc from '@stdlib/math-base-special-erfc';
import { solve } from './support.js';

const tail = (z) => erfc(z / Math.SQRT2) / 2;
const density = (z) => Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);

function midpoint(f, low, high, count) {
  let total = 0;
  for (let i = 0; i < count; i++) total += f(low + ((i + 0.5) * (high - low)) / count);
  return (total * (high - low)) / count;
}

/** P(chi-square > x) for odd degrees of freedom, by the finite series. */
function chiSquareTail(x, degrees) {
  if (x <= 0) return 1;
  let total = 2 * tail(Math.sqrt(x));
  for (let k = 3, term = 2 * Math.sqrt(x) * density(Math.sqrt(x)); k <= degrees; term *= x / k, k += 2)
    total += term;
  return total;
}

const standard = (count) => `normal_uncertain ${count} means ${count}*0 std_deviations ${count}*1`;

const TWO_CENTRES = {
  variables: standard(2),
  bins: [-1, 54, 55],
  model: ([a, b]) => (a - 3) ** 2 + (Math.abs(b) - 3) ** 2 - 1,
  survival(y) {
    const across = (b) => Math.sqrt(Math.max(0, y + 1 - (b - 3) ** 2));
    return midpoint((b) => 2 * density(b) * (tail(across(b) - 3) + tail(across(b) + 3)), 0, 10, 20_000);
  },
};

/** The centres are at plus and minus (1, ..., 1). The paper gives no range; these hold all but 1e-3. */
function opposedCentres(count, bins) {
  return {
    variables: standard(count),
    bins,
    model: (x) =>
      x.reduce((total, u) => total + u * u, count - 1) - 2 * Math.abs(x.reduce((total, u) => total + u)),
    survival: (y) =>
      midpoint(
        (t) => 2 * density(t) * chiSquareTail(y + 1 - (t - Math.sqrt(count)) ** 2, count - 1),
        0,
        10,
        5000,
      ),
  };
}

const CANTILEVER = {
  variables: `normal_uncertain 5 means 4 4 500 1000 2.9e7 std_deviations ${0.001 ** 0.5} 0.01 10 10 ${1.45e6 ** 0.5}`,
  bins: [0.56, 0.66, 40],
  model: ([w, t, X, Y, E]) => (4e6 / (E * w * t)) * Math.hypot(Y / t ** 2, X / w ** 2),
  // Exact in Y. The modulus varies by 4e-5 of itself, which changes no bin by more than 2e-4 of itself.
  survival(y) {
    const over = (f, count) => midpoint((z) => density(z) * f(z), -8, 8, count);
    const given = (w, t, X) =>
      tail((t * t * Math.sqrt(((y * 2.9e7 * w * t) / 4e6) ** 2 - (X / w ** 2) ** 2) - 1000) / 10);
    return over(
      (a) => over((b) => over((c) => given(4 + 0.001 ** 0.5 * a, 4 + 0.01 * b, 500 + 10 * c), 16), 24),
      48,
    );
  },
};

async function row(label, { variables, bins: [low, high, count], model, survival }, steps, surrogate, paper) {
  const start = process.cpuUsage();
  const { responses, evaluations } = await solve(
    `method multicanonical seed 1 response_range ${low} ${high} bins ${count}
      iterations 10 samples_per_iteration ${steps}
      ${surrogate ? `local_gaussian_process initial_samples 50 max_misassignment ${surrogate}` : ''}
    variables ${variables}
    interface direct analysis_drivers 'model' deactivate evaluation_cache
    responses response_functions 1 no_gradients no_hessians`,
    { model },
  );
  const seconds = process.cpuUsage(start).user / 1e6;
  const bins = responses[0].density.map(({ lower, upper, density, standard_error }) => {
    const exact = (survival(lower) - survival(upper)) / (upper - lower);
    return { error: Math.abs(density / exact - 1), held: Math.abs(density - exact) < 2 * standard_error };
  });
  const error = bins.reduce((total, bin) => total + bin.error, 0) / count;
  return [
    label,
    10 * steps,
    evaluations.total,
    error,
    bins.filter(({ held }) => held).length / count,
    seconds,
    paper,
  ];
}

export default async function benchmark() {
  return [
    {
      title: 'Multicanonical Monte Carlo',
      method:
        "The examples of Wu and Li (2016) with the paper's settings, but for the default kernel and `bin_tolerance`; one seed. " +
        'The error is the mean relative error of the bins, against quadrature. Coverage is the share of bins within two ' +
        'standard errors. The paper gives no bins for 8 and 16 variables, and takes 500,000 steps there.',
      head: ['Problem', 'Steps', 'Runs', 'Error', 'Coverage', 'Processor s', "Paper's runs and error"],
      rows: [
        await row('Two centres', TWO_CENTRES, 1e5, undefined, '1000000, 0.0225'),
        await row('Two centres, surrogate', TWO_CENTRES, 1e5, 0.05, '926, 0.0333'),
        await row('Cantilever, surrogate', CANTILEVER, 1e5, 0.32, '4775, 0.038'),
        await row('8 variables, surrogate', opposedCentres(8, [1, 45, 22]), 2e4, 0.075, '3226, 0.0422'),
        await row('16 variables, surrogate', opposedCentres(16, [9, 69, 20]), 1e4, 0.075, '16886, 0.0665'),
      ],
    },
  ];
}
