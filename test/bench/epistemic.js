import { median, overSeeds, solve } from './support.js';

const SEEDS = 10;

function cantilever([w, t]) {
  const stress = 6e5 / (w * t * t) + 3e5 / (w * w * t);
  const displacement = (4e6 / (2.9e7 * w * t)) * Math.hypot(1000 / t ** 2, 500 / w ** 2);
  return [w * t, stress / 40000 - 1, displacement / 2.2535 - 1];
}

function branin([x, y]) {
  const valley = y - (5.1 * x * x) / (4 * Math.PI ** 2) + (5 * x) / Math.PI - 6;
  return valley ** 2 + 10 * (1 - 1 / (8 * Math.PI)) * Math.cos(x) + 10;
}

const camel = ([x, y]) => (4 - 2.1 * x * x + x ** 4 / 3) * x * x + x * y + 4 * (y * y - 1) * y * y;
const ishigami = ([x, y, z]) => Math.sin(x) * (1 + 0.1 * z ** 4) + 7 * Math.sin(y) ** 2;
const bowl = (x) => x.reduce((total, value, i) => total + (i + 1) * (value - 0.3) ** 2, 0);
const hills = ([x, y]) =>
  Math.exp(-30 * ((x - 0.7) ** 2 + (y - 0.6) ** 2)) + 0.6 * Math.exp(-10 * ((x - 0.2) ** 2 + (y - 0.2) ** 2));

const PEAK = 1 + 0.1 * Math.PI ** 4;
const ends = (least, greatest) => least.map((value, k) => [value, greatest[k]].sort((a, b) => a - b));

/** Name, model, lower and upper bounds of the inputs, and the exact interval of each response. */
const PROBLEMS = [
  ['Cantilever, 3 responses', cantilever, [1, 1], [10, 10], ends(cantilever([1, 1]), cantilever([10, 10]))],
  ['Branin', branin, [-5, 0], [10, 15], [[5 / (4 * Math.PI), branin([-5, 0])]]],
  ['Six-hump camel', camel, [-2, -1], [2, 1], [[-1.0316284535, camel([2, 1])]]],
  ['Two hills', hills, [0, 0], [1, 1], [[hills([1, 1]), 1.0100820713]]],
  ['Ishigami', ishigami, Array(3).fill(-Math.PI), Array(3).fill(Math.PI), [[-PEAK, PEAK + 7]]],
  ['Bowl in 6 variables', bowl, Array(6).fill(0), Array(6).fill(1), [[0, 21 * 0.49]]],
];

async function row([name, model, lower, upper, exact], search) {
  const deck = `
    method ${search}
    variables continuous_interval_uncertain ${lower.length}
      lower_bounds ${lower.join(' ')} upper_bounds ${upper.join(' ')}
    interface direct analysis_drivers 'model'
    responses response_functions ${exact.length} numerical_gradients fd_step_size 1e-6`;
  const runs = await overSeeds(search.startsWith('local') ? 1 : SEEDS, async (seed) => {
    const before = process.cpuUsage();
    const { responses, evaluations } = await solve(deck, { model, seed });
    const errors = exact.flatMap(([least, greatest], k) =>
      [responses[k].interval[0] - least, greatest - responses[k].interval[1]].map(
        (gap) => Math.abs(gap) / (greatest - least),
      ),
    );
    return {
      runs: evaluations.new,
      error: Math.max(...errors),
      seconds: process.cpuUsage(before).user / 1e6,
    };
  });
  const all = (field) => runs.map((run) => run[field]);
  return [
    name,
    `\`${search}\``,
    median(all('runs')),
    Math.max(...all('runs')),
    median(all('error')).toExponential(0),
    Math.max(...all('error')).toExponential(0),
    median(all('seconds')).toFixed(2),
  ];
}

export default async function epistemic() {
  const searches = ['global_interval_est ego', 'global_interval_est lhs samples 1000', 'local_interval_est'];
  const rows = [];
  for (const problem of PROBLEMS) for (const search of searches) rows.push(await row(problem, search));
  return [
    {
      title: 'Interval analysis',
      method: `Bounds that are known exactly, over ${SEEDS} seeds. The error is the greatest in any bound, as a share of that response's range. Local searches use forward differences, whose runs are counted. Dakota 6.20's \`ego\` takes 93 runs on the cantilever.`,
      head: [
        'Problem',
        'Method',
        'Median runs',
        'Most runs',
        'Median error',
        'Worst error',
        'Processor seconds',
      ],
      rows,
    },
  ];
}
