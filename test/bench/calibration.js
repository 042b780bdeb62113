import { median, overSeeds, solve } from './support.js';

/** Standard normal priors, seen through a chain of differences and a sum: a narrow, strongly correlated posterior. */
function problem(dimension) {
  const model = (x) =>
    Array.from(x, (value, i) => (i === 0 ? x.reduce((a, b) => a + b) - dimension : 10 * (value - x[i - 1])));
  // The differences leave the direction of equal parameters alone, so their common mean is that of a scalar problem.
  return { model, mean: dimension ** 2 / (dimension ** 2 + dimension) };
}

function calibrate(method, dimension, seed) {
  return solve(
    `method bayes_calibration ${method} seed ${seed}
     variables normal_uncertain ${dimension} means ${dimension}*0 std_deviations ${dimension}*1
     interface direct analysis_drivers 'model'
     responses calibration_terms ${dimension}`,
    { model: problem(dimension).model },
  );
}

const SAMPLERS = {
  metropolis_hastings: (n) =>
    `queso metropolis_hastings proposal_covariance derivatives chain_samples ${n} burn_in_samples ${n / 4}`,
  adaptive_metropolis: (n) => `queso adaptive_metropolis chain_samples ${n} burn_in_samples ${n / 4}`,
  dram: (n) => `queso dram chain_samples ${n} burn_in_samples ${n / 4}`,
  dream: (n) => `dream chains 4 chain_samples ${n} burn_in_samples ${n / 4}`,
  multilevel: (n) => `queso multilevel chain_samples ${n / 4}`,
};

async function accuracy(name, dimension, samples, seeds) {
  const exact = problem(dimension).mean;
  const studies = await overSeeds(seeds, async (seed) => {
    const { posterior, details, evaluations } = await calibrate(SAMPLERS[name](samples), dimension, seed);
    const size = Math.min(...posterior.map((parameter) => parameter.effective_sample_size));
    const covered = Math.abs(posterior[0].mean - exact) <= 1.96 * details.marginals[0].standard_error;
    return { runs: evaluations.new, cost: evaluations.new / size, covered };
  });
  const [runs, cost] = ['runs', 'cost'].map((key) => median(studies.map((study) => study[key])));
  return [
    `\`${name}\``,
    dimension,
    Math.round(runs),
    cost.toFixed(0),
    `${studies.filter(({ covered }) => covered).length} of ${seeds}`,
  ];
}

/** A decay of unknown size and rate, seen at four times. The reference is the trapezoidal rule on a fine grid. */
async function emulators() {
  const model = ([size, rate]) =>
    [0.5, 1, 2, 4].map((t) => (size * Math.exp(-rate * t) - 2 * Math.exp(-0.7 * t)) / 0.02);
  const sums = [0, 0, 0];
  for (let size = 1.7; size < 2.3; size += 0.002) {
    for (let rate = 0.55; rate < 0.85; rate += 0.001) {
      const density = Math.exp(-model([size, rate]).reduce((total, r) => total + r * r, 0) / 2);
      sums.forEach((_, power) => (sums[power] += density * rate ** power));
    }
  }
  const mean = sums[1] / sums[0];
  const deviation = Math.sqrt(sums[2] / sums[0] - mean ** 2);
  const rows = [];
  for (const emulator of [
    '',
    'emulator gaussian_process build_samples 10',
    'emulator gaussian_process build_samples 10 posterior_adaptive',
    'emulator gaussian_process build_samples 40',
    'emulator pce sparse_grid_level 1',
    'emulator pce sparse_grid_level 1 posterior_adaptive',
  ]) {
    const studies = await overSeeds(5, (seed) =>
      solve(
        `method bayes_calibration queso seed ${seed} chain_samples 6000 burn_in_samples 1000 ${emulator}
         variables uniform_uncertain 2 lower_bounds 0.5 0.1 upper_bounds 5 3
         interface direct analysis_drivers 'model'
         responses calibration_terms 4`,
        { model },
      ),
    );
    rows.push([
      emulator ? `\`${emulator.replace('emulator ', '')}\`` : 'none',
      median(studies.map(({ evaluations }) => evaluations.new)),
      median(studies.map(({ posterior }) => Math.abs(posterior[1].mean - mean) / deviation)).toFixed(2),
      `${studies.filter(({ converged }) => !converged).length} of 5`,
    ]);
  }
  return rows;
}

export default async function () {
  const rows = [];
  for (const name of Object.keys(SAMPLERS)) rows.push(await accuracy(name, 2, 2400, 30));
  for (const name of Object.keys(SAMPLERS)) rows.push(await accuracy(name, 10, 24_000, 20));
  return [
    {
      title: 'Bayesian calibration: cost and coverage of the samplers',
      method:
        'A linear model with a narrow, correlated Gaussian posterior. Chains start from the prior and drop their first quarter; `metropolis_hastings` takes its proposal from derivatives. Runs are medians over seeds, burn-in included, and the effective size is the least of any parameter. The last column counts the seeds for which the mean of the first parameter lies within 1.96 reported standard errors of the exact one.',
      head: ['sampler', 'parameters', 'runs', 'runs for each effective sample', '95 % interval covers'],
      rows,
    },
    {
      title: 'Bayesian calibration: emulators',
      method:
        'An exponential decay with two parameters, whose posterior is far narrower than the prior. The error is that of the mean rate against quadrature, in posterior standard deviations. Medians over 5 seeds.',
      head: ['emulator', 'runs', 'error', 'marked as not converged'],
      rows: await emulators(),
    },
  ];
}
