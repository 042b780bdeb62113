import { expect, test } from 'vitest';
import type { EvidenceDetails } from '../../src/results/methods/epistemic.js';
import { read, refusal, scratch, solve } from '../support/study.js';

// x + y has the intervals [0, 3] and [3, 6] at 0.3 each, [1, 4] and [4, 7] at 0.2 each.
const VARIABLES = `continuous_interval_uncertain 2 descriptors 'x' 'y' num_intervals 2 2
  interval_probabilities 0.6 0.4 0.5 0.5 lower_bounds 0 1 0 3 upper_bounds 2 3 1 4`;

function deck(method: string, variables = VARIABLES, formulas = ['x + y']): string {
  return `method ${method}
    variables ${variables}
    interface formulas ${formulas.map((formula) => `'${formula}'`).join(' ')}
    responses response_functions ${formulas.length} analytic_gradients`;
}

const near = (rows: number[][]) => rows.map((row) => row.map((value) => expect.closeTo(value, 10)));

async function mapped(method: string, variables?: string, formulas?: string[]) {
  const results = await solve(deck(method, variables, formulas));
  const details = results.details as EvidenceDetails;
  const pairs = details.responses[0].levels.map(({ belief, plausibility }) => [belief, plausibility]);
  return { ...results, details, pairs };
}

test.each([
  'global_evidence samples 2000 seed 1',
  'global_evidence ego seed 1',
  'global_evidence ea',
  'local_evidence',
])('%s weighs overlapping and disjoint intervals', async (method) => {
  const { responses } = await mapped(`${method} response_levels -1 0.5 3.5 6.5 8`);
  expect(responses[0].evidence!.map(({ belief, plausibility }) => [belief, plausibility])).toEqual(
    near([
      [0, 0],
      [0, 0.3],
      [0.3, 0.8],
      [0.8, 1],
      [1, 1],
    ]),
  );
});

test('maps every kind of level, in both tails', async () => {
  const levels =
    'response_levels 3.5 compute gen_reliabilities probability_levels 0.4 gen_reliability_levels -1';
  const [low, high] = [0.5244005127080407, 0.8416212335729143];
  expect((await mapped(`local_evidence ${levels}`)).pairs).toEqual(
    near([
      [low, -high],
      [4, 1],
      [7, 4],
    ]),
  );
  const complementary = await mapped(`local_evidence ${levels} distribution complementary`);
  expect(complementary.pairs).toEqual(
    near([
      [high, -low],
      [3, 6],
      [0, 3],
    ]),
  );
});

test('cells share their evaluations', async () => {
  const variables =
    "continuous_interval_uncertain 1 descriptors 'x' lower_bounds 0 1 2 0 upper_bounds 1 2 3 3";
  const { evaluations } = await mapped('local_evidence', variables, ['x', '-x']);
  // Four ends, and three middles.
  expect(evaluations.total).toBe(7);
});

test('a cell that the sample misses is filled', async () => {
  const variables =
    "continuous_interval_uncertain 3 descriptors 'x' 'y' 'z' lower_bounds 0 2 4 0 2 4 0 2 4 upper_bounds 1 3 5 1 3 5 1 3 5";
  const { details, pairs, warnings } = await mapped(
    'global_evidence samples 5 seed 1 response_levels 1.5',
    variables,
    ['x'],
  );
  expect(details.cells.map(({ points }) => points > 0)).toEqual(Array(27).fill(true));
  expect(pairs).toEqual(near([[1 / 3, 1 / 3]]));
  expect(warnings.join()).toMatch(/The sample missed 2\d/);
});

test('sets and ranges have focal elements too, and their probabilities are scaled with a warning', async () => {
  const variables = `
    discrete_interval_uncertain 1 descriptors 'n' lower_bounds 0 upper_bounds 2
    discrete_uncertain_set real 1 descriptors 's' elements 10 0 set_probabilities 1 3`;
  const { pairs, warnings, evaluations } = await mapped(
    'global_evidence seed 1 response_levels 1 10',
    variables,
    ['n + s'],
  );
  expect(pairs).toEqual(
    near([
      [0, 0.75],
      [0.75, 1],
    ]),
  );
  expect(evaluations.total).toBe(6);
  expect(warnings.join()).toMatch(/'s' has basic probabilities that add up to 4/);
});

test('a cell with no value counts as total ignorance', async () => {
  const { pairs, warnings } = await mapped(
    'global_evidence samples 200 seed 1 response_levels -9 9',
    VARIABLES,
    ['sqrt(2 - y)'],
  );
  expect(pairs).toEqual(
    near([
      [0, 0.5],
      [0.5, 1],
    ]),
  );
  expect(warnings.join()).toMatch(/no value in 2 cells/);
});

test('a system is combined cell by cell', async () => {
  const system = async (kind: string) => {
    const method = `local_evidence response_levels 2.5 2 compute probabilities system ${kind}`;
    const [{ belief, plausibility }] = (await mapped(method, VARIABLES, ['x', 'y'])).details.system!.levels;
    return [belief, plausibility];
  };
  expect([await system('parallel'), await system('series')]).toEqual(
    near([
      [0.3, 0.5],
      [0.8, 1],
    ]),
  );
});

test('writes both functions at each step', async () => {
  const directory = scratch();
  await solve(deck("local_evidence export_curve_file 'curves.csv'"), { directory });
  const rows = read(directory, 'curves.csv').trim().split(/\r?\n/).slice(1);
  expect(rows.map((row) => row.split(',').slice(-3).map(Number))).toEqual(
    near([
      [0, 0, 0.3],
      [1, 0, 0.5],
      [3, 0.3, 0.8],
      [4, 0.5, 1],
      [6, 0.8, 1],
      [7, 1, 1],
    ]),
  );
});

test('refuses too many cells, with their number', async () => {
  const variables = 'continuous_interval_uncertain 20 lower_bounds 60*0 upper_bounds 60*1';
  expect(await refusal(deck('global_evidence', variables, ['ciuv_1']))).toMatch(/3,486,784,401 cells/);
});
