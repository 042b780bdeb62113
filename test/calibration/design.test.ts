import { expect, test } from 'vitest';
import { read, scratch, solve } from '../support/study.js';
import { detailsOf, expectPosterior, linePosterior, NORMAL_PRIOR, parseTable } from './support.js';

const KNOWN = { row: [1, 0], value: 1, variance: 1 };

async function design(keywords: string, candidates: number[], samples: number, noise = '') {
  const directory = scratch({ 'known.dat': '0 1', 'candidates.dat': candidates.join('\n') });
  const asked: number[] = [];
  const results = await solve(
    `method model_pointer 'BOTH' bayes_calibration queso seed 1 chain_samples ${samples} burn_in_samples 200
       experimental_design ${keywords} import_candidate_points_file 'candidates.dat' freeform
     model id_model 'BOTH' variables_pointer 'ALL' surrogate hierarchical ordered_model_fidelities 'LOW' 'HIGH'
     model id_model 'LOW' single interface_pointer 'LOW' variables_pointer 'ALL' responses_pointer 'LOW'
     model id_model 'HIGH' single interface_pointer 'HIGH' variables_pointer 'SETTING' responses_pointer 'HIGH'
     variables id_variables 'ALL' ${NORMAL_PRIOR} continuous_state 1 lower_bounds -3 upper_bounds 3 descriptors 'x'
     variables id_variables 'SETTING' active state continuous_state 1 lower_bounds -3 upper_bounds 3 descriptors 'x'
     interface id_interface 'LOW' direct analysis_drivers 'low'
     interface id_interface 'HIGH' direct analysis_drivers 'high'
     responses id_responses 'LOW' calibration_terms 1 ${noise}
     responses id_responses 'HIGH' calibration_terms 1 calibration_data_file 'known.dat' freeform num_config_variables 1`,
    {
      directory,
      functions: {
        low: ([a, b, x]: Float64Array) => a + b * x,
        high: ([x]: Float64Array) => (asked.push(x), 1 + 2 * x),
      },
    },
  );
  return { results, asked, directory, ...detailsOf(results).design! };
}

test.each(['', 'ksg2'])(
  'one at a time, it names the most telling experiment and runs nothing %s',
  async (estimator) => {
    const { choices, asked, directory } = await design(
      `initial_samples 1 num_candidates 3 max_hifi_evaluations 0 ${estimator}`,
      [0, 3, -1],
      2000,
    );
    expect(asked).toEqual([]);
    expect(choices.map(({ configuration }) => configuration)).toEqual([[3]]);
    const [a, b] = linePosterior([KNOWN]).deviations;
    // The standard error is about 1.1 over the root of 600 draws.
    expect(Math.abs(choices[0].mutual_information - Math.log(1 + a * a + 9 * b * b) / 2)).toBeLessThan(0.18);
    expect(parseTable(read(directory, 'experimental_design_output.txt')).rows).toEqual([
      [1, 3, choices[0].mutual_information],
    ]);
  },
);

test('a batch takes the other end, not a near repeat, and the posterior then uses its data', async () => {
  const { results, asked, stop } = await design(
    'initial_samples 1 num_candidates 3 batch_size 2 max_hifi_evaluations 2',
    [3, 2.9, -2],
    1500,
  );
  expect(asked.map(Math.sign)).toEqual([1, -1]);
  expect(stop).toBe('max_hifi_evaluations');
  expectPosterior(
    results,
    linePosterior([KNOWN, ...asked.map((x) => ({ row: [1, x], value: 1 + 2 * x, variance: 1 }))]),
  );
});

test('it tops up the data and the candidates, and stops when none is left', async () => {
  const { asked, stop, choices } = await design('initial_samples 3 num_candidates 2', [1], 500);
  expect(stop).toBe('candidates');
  expect(choices).toHaveLength(2);
  expect(asked).toHaveLength(4);
});

test('it stops when the information settles', async () => {
  const { stop, choices } = await design(
    'initial_samples 1 num_candidates 10',
    [1],
    400,
    'simulation_variance 1e-6',
  );
  expect(stop).toBe('mutual_information');
  const [before, last] = choices.slice(-2).map(({ mutual_information }) => mutual_information);
  expect(Math.abs(last / before - 1)).toBeLessThan(0.05);
});

test('a choice that is lost in the noise of the estimate is said to be', async () => {
  const { results } = await design(
    'initial_samples 1 num_candidates 2 max_hifi_evaluations 0',
    [1],
    400,
    'simulation_variance 1e6',
  );
  expect(results.warnings.join()).toContain('no better than a random one');
});
