import { readFileSync } from 'node:fs';
import { problems } from './problems/rare-events.js';
import { median, overSeeds, solve } from './support.js';

const references = JSON.parse(readFileSync(new URL('problems/rare-events.json', import.meta.url), 'utf8'));
const SEEDS = 5;
/** Studies with more inputs than this take a minute or so each, and are run once. */
const FEW_INPUTS = 10;
const COMPARED = ['four branches', 'resistance and load', 'three regions', 'decoy', 'wedge'];

async function study(method, name, seed) {
  const { inputs, g } = problems[name];
  const exact = references[name].probability;
  const start = process.cpuUsage();
  const deck = `
    method ${method} seed ${seed} response_levels 0
    variables ${inputs.deck}
    interface direct analysis_drivers 'model'
    responses response_functions 1 no_gradients no_hessians`;
  const { responses, evaluations, converged, details } = await solve(deck, { model: (x) => g([...x]) });
  const [{ probability, probability_interval: interval }] = responses[0].levels;
  return {
    error: Math.abs(probability / exact - 1),
    runs: evaluations.total,
    rounds: details.levels[0].history?.length,
    covered: interval[0] <= exact && exact <= interval[1],
    converged,
    seconds: process.cpuUsage(start).user / 1e6,
  };
}

const middle = (studies, field) => median(studies.map((one) => one[field]));
const share = (studies, field) => `${studies.filter((one) => one[field]).length} of ${studies.length}`;
const figures = (studies) => [
  middle(studies, 'runs'),
  `${(100 * middle(studies, 'error')).toFixed(1)} %`,
  share(studies, 'covered'),
  share(studies, 'converged'),
];
const HEAD = ['Runs', 'Error', 'Covered', 'Converged'];

async function activeTable() {
  const found = [];
  for (const [name, { inputs }] of Object.entries(problems)) {
    const count = inputs.maps.length;
    const studies = await overSeeds(count > FEW_INPUTS ? 1 : SEEDS, (seed) =>
      study('active_reliability', name, seed),
    );
    found.push({ name, count, studies });
  }
  const all = found.flatMap(({ studies }) => studies);
  return {
    title: '`active_reliability` on rough limit states',
    method:
      `Medians over ${SEEDS} seeds, or one seed above ${FEW_INPUTS} inputs, with the default settings. ` +
      'The problems are in `test/bench/problems/rare-events.js`, which also computes the references, to 2 % or better. ' +
      'The method was developed on these problems. "Covered" counts the 95 % intervals that hold the reference; ' +
      'seconds are processor time.',
    head: ['Problem', 'Inputs', 'Probability', ...HEAD, 'Seconds'],
    rows: [
      ...found.map(({ name, count, studies }) => [
        name,
        count,
        references[name].probability.toExponential(2),
        ...figures(studies),
        middle(studies, 'seconds').toFixed(1),
      ]),
      ['all', '', '', ...figures(all), middle(all, 'seconds').toFixed(1)],
    ],
  };
}

async function batchTable() {
  const rows = [];
  for (const width of [1, 4, 16]) {
    const studies = await overSeeds(SEEDS, (seed) =>
      study(`active_reliability batch_size ${width}`, 'four branches', seed),
    );
    rows.push([width, middle(studies, 'rounds'), ...figures(studies)]);
  }
  return {
    title: 'Batches in `active_reliability`',
    method: 'The four-branch system. A round is one batch of runs, the first design included.',
    head: ['Batch', 'Rounds', ...HEAD],
    rows,
  };
}

async function dakotaTable() {
  const cases = [
    ...COMPARED.map((name) => ['global_reliability u_gaussian_process', name]),
    ['gpais build_samples 20 max_iterations 60', 'four branches'],
    ['pof_darts build_samples 100 samples_on_emulator 100000', 'bands'],
  ];
  const rows = [];
  for (const [method, name] of cases)
    rows.push([
      `\`${method}\``,
      name,
      ...figures(await overSeeds(SEEDS, (seed) => study(method, name, seed))),
    ]);
  return {
    title: "Dakota's adaptive methods in uqx",
    method: 'The same problems and measures.',
    head: ['Method', 'Problem', ...HEAD],
    rows,
  };
}

export default async function adaptive() {
  return [await activeTable(), await batchTable(), await dakotaTable()];
}
