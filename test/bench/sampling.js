import { median, overSeeds, solve } from './support.js';

const SEEDS = 200;
const PARTS = [(1 + Math.PI ** 4 / 50) ** 2 / 2, 49 / 8, (0.08 * Math.PI ** 8) / 225];
const VARIANCE = PARTS[0] + PARTS[1] + PARTS[2];
const [first, second, joint] = PARTS.map((part) => part / VARIANCE);
const INDICES = { main: [first, second, 0], total: [first + joint, second, joint] };

async function ishigami(words, seed) {
  const results = await solve(`method sampling seed ${seed} ${words}
    variables uniform_uncertain 3 lower_bounds 3*0 upper_bounds 3*1 descriptors 'x1' 'x2' 'x3'
    interface direct analysis_drivers 'sobol_ishigami' deactivate evaluation_cache
    responses response_functions 1 no_gradients no_hessians`);
  return { ...results.responses[0], runs: results.evaluations.total };
}

/** Of estimates given as [value, interval, exact]: their root-mean-square error, and the share that hold. */
function judge(estimates) {
  const squares = estimates.reduce((total, [value, , exact]) => total + (value - exact) ** 2, 0);
  const held = estimates.filter(([, [low, high], exact]) => low <= exact && exact <= high);
  return [Math.sqrt(squares / estimates.length), held.length / estimates.length];
}

async function moments(type) {
  const found = await overSeeds(SEEDS, (seed) => ishigami(`samples 1024 sample_type ${type}`, seed));
  return [
    type,
    ...judge(found.map(({ mean, mean_interval }) => [mean, mean_interval, 3.5])),
    ...judge(found.map(({ std_dev, std_dev_interval }) => [std_dev, std_dev_interval, Math.sqrt(VARIANCE)])),
  ];
}

async function indices(label, words) {
  const found = await overSeeds(SEEDS, (seed) => ishigami(words, seed));
  const of = (kind) =>
    found.flatMap(({ sobol }) =>
      INDICES[kind].map((exact, j) => [
        sobol[kind][`x${j + 1}`],
        sobol[`${kind}_interval`][`x${j + 1}`],
        exact,
      ]),
    );
  const total = found[0].sobol.total ? judge(of('total')) : ['', ''];
  return [label, median(found.map(({ runs }) => runs)), ...judge(of('main')), ...total];
}

export default async function benchmark() {
  const types = ['random', 'lhs', 'low_discrepancy'];
  const [momentRows, indexRows] = [[], []];
  for (const type of types) {
    momentRows.push(await moments(type));
    indexRows.push(await indices(type, `samples 1024 sample_type ${type} variance_based_decomp`));
  }
  indexRows.push(
    await indices('lhs, binned', 'samples 5120 variance_based_decomp vbd_sampling_method binned'),
  );
  const measured = `Root-mean-square error, and the share of 95 % intervals that hold the exact value, over ${SEEDS} seeds.`;
  return [
    {
      title: "Sampling: moments of Ishigami's function",
      method: `1024 samples. ${measured}`,
      head: ['Samples', 'Error of the mean', 'Coverage', 'Error of the deviation', 'Coverage'],
      rows: momentRows,
    },
    {
      title: "Sampling: Sobol indices of Ishigami's function",
      method: `The three variables are pooled. ${measured}`,
      head: ['Samples', 'Runs', 'Error of main effects', 'Coverage', 'Error of total effects', 'Coverage'],
      rows: indexRows,
    },
  ];
}
