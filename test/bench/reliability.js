import oscillator, { peakDisplacement } from '../../examples/oscillator/oscillator.mjs';
import { median, overSeeds, solve } from './support.js';

const share = (flags) => `${Math.round((100 * flags.filter(Boolean).length) / flags.length)} %`;
const holds = ([low, high], truth) => low <= truth && truth <= high;
const rms = (values) => Math.sqrt(values.reduce((total, value) => total + value * value, 0) / values.length);
const normals = (count) => `normal_uncertain ${count} means ${count}*0 std_deviations ${count}*1`;

function deck(method, variables, responses = '') {
  return `method ${method} variables ${variables}
    interface direct analysis_drivers 'model' responses response_functions 1 ${responses}`;
}

async function localSearches() {
  const levels = [
    0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 1, 1.05, 1.15, 1.2, 1.25, 1.3, 1.35, 1.4, 1.5, 1.55,
    1.6, 1.65, 1.7, 1.75,
  ];
  const indices = levels.map((level) => -Math.log(level) / Math.sqrt(2 * Math.log(1.25 / 1.075)));
  const run = (search, request) =>
    solve(`method local_reliability mpp_search ${search} ${request}
      variables lognormal_uncertain 2 means 1 1 std_deviations 0.5 0.5 uncertain_correlation_matrix 1 0.3 0.3 1
      interface direct analysis_drivers 'log_ratio'
      responses response_functions 1 numerical_gradients interval_type central fd_step_size 1e-4`);
  const dakota = { no_approx: [480, 520], x_taylor_mpp: [505, 425] };
  const rows = [];
  for (const search of [
    'no_approx',
    'x_taylor_mpp',
    'u_taylor_mpp',
    'x_two_point',
    'u_two_point',
    'x_multi_point',
  ]) {
    const forward = await run(search, `response_levels ${levels.join(' ')}`);
    const inverse = await run(search, `reliability_levels ${indices.join(' ')}`);
    const errors = forward.responses[0].levels.map(({ reliability }, i) =>
      Math.abs(reliability - indices[i]),
    );
    const [theirForward, theirInverse] = dakota[search] ?? ['-', '-'];
    rows.push([
      `\`${search}\``,
      forward.evaluations.new,
      theirForward,
      inverse.evaluations.new,
      theirInverse,
      Math.max(...errors).toExponential(0),
    ]);
  }
  return {
    title: 'Design point searches',
    method:
      "Runs for the 24 levels of the log-ratio problem in Dakota's manual, with central differences (five runs a gradient). The error is the largest in the reliability index, against the closed form. Dakota's counts are from version 6.20.",
    head: ['Search', 'Forward', 'Dakota', 'Inverse', 'Dakota', 'Error'],
    rows,
  };
}

const PROBLEMS = [
  ['plane, 10 variables', 10, (u) => 5.997807 - u.reduce((a, b) => a + b) / Math.sqrt(10), 1e-9],
  ['two opposite regions', 2, ([a]) => 4 - Math.abs(a), 6.334248e-5],
  ['outside a circle', 2, ([a, b]) => 20 - a * a - b * b, Math.exp(-10)],
];

async function sampledTails() {
  const rows = [];
  for (const [name, dimension, model, truth] of PROBLEMS) {
    for (const method of [
      'subset_simulation samples_per_level 500',
      'importance_sampling mm_adapt_import samples 250 refinement_samples 250 convergence_tolerance 0.1',
    ]) {
      const runs = await overSeeds(100, (seed) =>
        solve(deck(`${method} response_levels 0`, normals(dimension)), { model, seed }),
      );
      const levels = runs.map(({ responses }) => responses[0].levels[0]);
      rows.push([
        name,
        truth.toExponential(1),
        `\`${method.split(' ')[0]}\``,
        median(runs.map(({ evaluations }) => evaluations.new)),
        rms(levels.map(({ probability }) => Math.log(probability / truth))).toFixed(2),
        median(levels.map((level) => level.coefficient_of_variation)).toFixed(2),
        share(levels.map((level) => holds(level.probability_interval, truth))),
      ]);
    }
  }
  return {
    title: 'Small probabilities by sampling',
    method:
      'Over 100 seeds, against closed forms: subset simulation with 500 samples a level, and `mm_adapt_import` in batches of 250 to a tolerance of 0.1. The error is the root mean square of the log of estimate over truth.',
    head: ['Problem', 'Probability', 'Method', 'Runs', 'Error', 'Stated error', '95 % interval holds'],
    rows,
  };
}

/**
 * P(peak > limit) by importance sampling. The displacement at each step is linear in the loads, so each exceedance
 * alone has a known probability: draw one, condition the loads on it, and divide by how many then occur.
 */
function exactOscillator(omegaSquared, limit, count = 1500) {
  let state = 1;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const path = (loads) => {
    const steps = [];
    peakDisplacement(omegaSquared, 0.05, loads, (displacement) => steps.push(displacement));
    return steps;
  };
  const impulse = path(Float64Array.from({ length: 1000 }, (_, i) => (i === 0 ? 1 : 0)));
  let variance = 0;
  const deviations = impulse.map((value) => Math.sqrt((variance += value * value)));
  let total = 0;
  for (let k = 0; k < count; k++) {
    const step = Math.floor(((k + 0.5) * 1000) / count);
    const index = limit / deviations[step];
    const score = index - Math.log(uniform()) / index;
    const loads = Float64Array.from({ length: 1000 }, normal);
    const shortfall = (score * deviations[step] - path(loads)[step]) / deviations[step] ** 2;
    for (let i = 0; i <= step; i++) loads[i] += shortfall * impulse[step - i];
    const weight = Math.exp(index * (score - index) - (score * score) / 2) / (index * Math.sqrt(2 * Math.PI));
    if (weight > 0) total += weight / path(loads).filter((value) => Math.abs(value) > limit).length;
  }
  return (2 * 1000 * total) / count;
}

async function designSurfaces() {
  const points = [800, 850, 900, 950, 1000, 1100, 1200];
  const truths = points.map((point) => exactOscillator(point, 0.006));
  const variables = `continuous_design 1 lower_bounds 800 upper_bounds 1200 ${normals(1000)}`;
  const rows = [];
  for (const classifier of ['linear', 'kernel', 'linear independent_levels']) {
    const method = `design_reliability samples_per_level 500 classifier ${classifier}
      response_levels 0.006 distribution complementary design_points ${points.join(' ')}`;
    const runs = await overSeeds(30, (seed) => solve(deck(method, variables), { model: oscillator, seed }));
    const designs = runs.map(({ responses }) => responses[0].levels[0].designs);
    const errors = designs.map((found) =>
      found.map(({ probability }, i) => Math.log(probability / truths[i])),
    );
    rows.push([
      `\`${classifier}\``,
      median(runs.map(({ evaluations }) => evaluations.new)),
      median(errors.map((logs) => rms(logs.slice(0, 5)))).toFixed(2),
      median(errors.map((logs) => rms(logs))).toFixed(2),
      share(
        designs.flatMap((found) => found.map((design, i) => holds(design.probability_interval, truths[i]))),
      ),
    ]);
  }
  return {
    title: 'Failure probability over a design space',
    method: `The oscillator of Koutsourelakis (2007), who spends 1500 runs on it, over 30 seeds. The probability falls from ${truths[0].toExponential(1)} at a stiffness of 800 to ${truths[6].toExponential(1)} at 1200, by importance sampling of each design. The error is the median, over seeds, of the root mean square log error over designs. \`independent_levels\` is the paper's model.`,
    head: ['Classifier', 'Runs', 'Error, 800 to 1000', 'Error, 800 to 1200', '95 % interval holds'],
    rows,
  };
}

export default async () => [await localSearches(), await sampledTails(), await designSurfaces()];
