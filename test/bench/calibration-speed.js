import { inFolder, measure, PYTHON, UQX } from './support.js';

const MODEL = 'export default ([a, b]) => [a, a + b, a + 3 * b];\n';
const DATA = '1.2 2.6 7.3 .25 .25 .25\n0.7 3.3 6.6 .25 .25 .25\n';

const EMCEE = `
import sys, emcee, numpy as np
samples, vectorised = int(sys.argv[1]), sys.argv[2] == 'vectorised'
t, y = np.array([0., 1, 3, 0, 1, 3]), np.array([1.2, 2.6, 7.3, .7, 3.3, 6.6])
def one(p):
    r = p[0] + p[1] * t - y
    return -2 * (r @ r) - p[0] ** 2 / 8 - (p[1] - 1.5) ** 2 / 2
def many(p):
    r = p[:, :1] + p[:, 1:] * t - y
    return -2 * (r * r).sum(1) - p[:, 0] ** 2 / 8 - (p[:, 1] - 1.5) ** 2 / 2
np.random.seed(1)
sampler = emcee.EnsembleSampler(32, 2, many if vectorised else one, vectorize=vectorised)
sampler.run_mcmc(np.random.randn(32, 2) * [2, 1] + [0, 1.5], samples // 32)
print(32 * (samples // 32 - 100) / sampler.get_autocorr_time(discard=100, tol=0).max())
`;

function deck(method, samples) {
  return `method bayes_calibration queso ${method} chain_samples ${samples} burn_in_samples 3200 seed 1
variables normal_uncertain 2 means 0 1.5 std_deviations 2 1
interface direct analysis_drivers 'model.mjs'
responses calibration_terms 3 calibration_data_file 'data.dat' freeform num_experiments 2 variance_type 'scalar'
`;
}

function row(name, samples, size, { processorSeconds, megabytes }) {
  return [
    name,
    samples,
    Math.round(size),
    processorSeconds.toFixed(2),
    Math.round(size / processorSeconds),
    Math.round(megabytes),
  ];
}

function ours(method, samples) {
  return inFolder({ 'study.in': deck(method, samples), 'model.mjs': MODEL, 'data.dat': DATA }, (folder) => {
    const run = measure([...UQX, '-i', 'study.in', '--json', '-', '--quiet'], folder, 3);
    const size = Math.min(
      ...JSON.parse(run.stdout).posterior.map((parameter) => parameter.effective_sample_size),
    );
    return row(`uqx \`${method}\``, samples, size, run);
  });
}

function theirs(mode, samples) {
  return inFolder({ 'line.py': EMCEE }, (folder) => {
    const run = measure([PYTHON, 'line.py', String(samples), mode], folder, 3);
    return row(`emcee, 32 walkers, ${mode}`, samples, Number(run.stdout), run);
  });
}

export default async function () {
  const rows = [];
  for (const samples of [24_000, 240_000]) {
    for (const method of ['adaptive_metropolis', 'adaptive_metropolis chains 32'])
      rows.push(await ours(method, samples));
    for (const mode of ['point by point', 'vectorised']) rows.push(await theirs(mode, samples));
  }
  return [
    {
      title: 'Bayesian calibration: effective samples a second, against emcee',
      method:
        "A straight line through six observations. Each figure is for the whole process, the median of 3. uqx calls a JavaScript module point by point, and also writes its restart file, chain file and summaries. The effective size is the least of any parameter, by each program's own estimate, after 3200 samples of burn-in.",
      head: [
        'sampler',
        'samples',
        'effective size',
        'processor seconds',
        'effective samples a second',
        'peak MB',
      ],
      rows,
    },
  ];
}
