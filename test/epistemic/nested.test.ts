import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { NestedSummary } from '../../src/results/nested.js';
import { read, refusal, scratch, solve, startUqx, until, uqxResults } from '../support/study.js';

const PARTS = {
  outer: 'local_interval_est',
  mapping:
    "primary_variable_mapping 'x' 'c' secondary_variable_mapping 'mean' '' primary_response_mapping 1 0",
  unknowns: "continuous_interval_uncertain 2 lower_bounds -1 1 upper_bounds 2 3 descriptors 'm' 'k'",
  results: 'response_functions 1 analytic_gradients',
  inner: 'polynomial_chaos quadrature_order 3',
  inputs: "normal_uncertain 1 means 0 std_deviations 1 descriptors 'x' continuous_state 1 descriptors 'c'",
  simulator: "formulas 'c * x^2'",
  outputs: 'response_functions 1',
  more: '',
};

/** As it stands, the mean k (m^2 + 1) lies between 1 and 15. */
function deck(changes: Partial<typeof PARTS> = {}): string {
  const parts = { ...PARTS, ...changes };
  return `
    environment top_method_pointer 'outer'
    method id_method 'outer' model_pointer 'nested' ${parts.outer}
    model id_model 'nested' variables_pointer 'unknowns' responses_pointer 'results'
      nested sub_method_pointer 'inner' ${parts.mapping}
    variables id_variables 'unknowns' ${parts.unknowns}
    responses id_responses 'results' ${parts.results}
    method id_method 'inner' model_pointer 'plain' ${parts.inner}
    model id_model 'plain' variables_pointer 'inputs' responses_pointer 'outputs' single interface_pointer 'simulator'
    variables id_variables 'inputs' ${parts.inputs}
    responses id_responses 'outputs' ${parts.outputs}
    interface id_interface 'simulator' ${parts.simulator}
    ${parts.more}`;
}

const INSERT = "primary_variable_mapping 'x' 'c' secondary_variable_mapping 'mean' ''";
const AT_POINT = 'list_parameter_study list_of_points 1 2';

/** The outer responses at the single point of a parameter study. */
async function responsesAt(changes: Partial<typeof PARTS>): Promise<number[]> {
  const directory = scratch();
  await solve(
    deck({ outer: AT_POINT, ...changes }).replace(
      "'outer'",
      "'outer' tabular_data tabular_data_file 't.dat' freeform",
    ),
    { directory },
  );
  return read(directory, 't.dat').trim().split(/\s+/).slice(2).map(Number);
}

const near = (values: number[], digits = 9) => values.map((value) => expect.closeTo(value, digits));

describe('interval-valued probability', () => {
  test.each([
    ['local_interval_est', 'analytic_gradients'],
    ['local_interval_est', 'numerical_gradients'],
    ['global_interval_est seed 1', ''],
  ])('%s with %s bounds an inner mean', async (outer, gradients) => {
    const { responses, converged } = await solve(
      deck({ outer, results: `response_functions 1 ${gradients}` }),
    );
    expect(responses[0].interval).toEqual(near([1, 15], 2));
    expect(converged).toBe(true);
  });

  test('an inner sample keeps its random numbers during a search', async () => {
    const { responses, converged } = await solve(deck({ inner: 'sampling samples 400 seed 1' }));
    expect(responses[0].interval).toEqual(near([1, 15], 1));
    expect(converged).toBe(true);
  });

  test("the simulator's gradients spare the runs of the differences", async () => {
    const { responses, evaluations, models } = await solve(
      deck({ outputs: 'response_functions 1 analytic_gradients' }),
    );
    expect(responses[0].interval).toEqual(near([1, 15], 5));
    expect(evaluations.total).toBe(3 * (models[0] as NestedSummary).studies);
  });

  test('one expansion over all the variables serves every outer point', async () => {
    const { responses, evaluations } = await solve(
      deck({
        mapping: 'primary_response_mapping 1 0',
        inputs:
          "active all continuous_interval_uncertain 2 lower_bounds 0 0 upper_bounds 1 1 normal_uncertain 1 means 0 std_deviations 1 descriptors 'x'",
        simulator: "formulas 'k * (m + x)^2' deactivate evaluation_cache",
      }),
    );
    expect(responses[0].interval).toEqual(near([1, 15], 5));
    expect(evaluations.total).toBe(27);
  });
});

describe('derivatives of inner statistics', () => {
  // The outer mean-value method reports the norm of the gradient, scaled by the outer deviations.
  const outerNormals = {
    outer: 'local_reliability',
    unknowns: "normal_uncertain 2 means 1 2 std_deviations 0.3 0.1 descriptors 'm' 'k'",
  };

  test.each([
    ['polynomial_chaos quadrature_order 3', '', 3],
    ['polynomial_chaos quadrature_order 3', 'analytic_gradients', 7],
    ['sampling samples 2000 seed 1', 'analytic_gradients', 2],
  ])('of a mean by %s %s', async (inner, gradients, digits) => {
    const { responses } = await solve(
      deck({ ...outerNormals, inner, outputs: `response_functions 1 ${gradients}` }),
    );
    expect(responses[0].std_dev).toBeCloseTo(Math.hypot(4 * 0.3, 2 * 0.1), digits);
  });

  test.each([
    ['sampling samples 20000 seed 1', 2],
    ['local_reliability mpp_search no_approx', 3],
  ])('of a probability by %s', async (method, digits) => {
    const { responses } = await solve(
      deck({
        ...outerNormals,
        mapping: `${INSERT} primary_response_mapping 0 0 1`,
        inner: `${method} response_levels 3`,
        simulator: "formulas 'x + c'",
        outputs: 'response_functions 1 analytic_gradients',
      }),
    );
    expect(responses[0].std_dev).toBeCloseTo(Math.hypot(0.3, 0.1) / Math.sqrt(2 * Math.PI), digits);
  });

  test('Hessians give the second-order mean', async () => {
    const results = 'response_functions 1 analytic_gradients analytic_hessians';
    const { responses } = await solve(deck({ ...outerNormals, results }));
    expect(responses[0].mean).toBeCloseTo(2 * (1 + 0.09 + 1), 8);
  });
});

describe('response mappings', () => {
  test('the identity lists moments and then levels, as asked for', async () => {
    const values = await responsesAt({
      mapping: `${INSERT} identity_response_mapping`,
      results: 'response_functions 4',
      inner:
        'local_reliability final_moments central response_levels 0 compute reliabilities reliability_levels -1',
      simulator: "formulas 'c * x'",
      outputs: 'response_functions 1 analytic_gradients',
    });
    expect(values).toEqual(near([2, 4, 1, 4]));
  });

  test('an optional interface adds to the primary responses, and its constraints come first', async () => {
    const values = await responsesAt({
      mapping: `${INSERT} primary_response_mapping 1 0 secondary_response_mapping 10 0  20 0
        optional_interface_pointer 'extra' optional_interface_responses_pointer 'extras'`,
      results: 'objective_functions 2 nonlinear_inequality_constraints 2 nonlinear_equality_constraints 2',
      more: `interface id_interface 'extra' formulas '100 * m' 'k' '5' '6'
        responses id_responses 'extras' objective_functions 2 nonlinear_inequality_constraints 1 nonlinear_equality_constraints 1`,
    });
    expect(values).toEqual(near([104, 2, 5, 40, 6, 80]));
  });

  test('inner intervals and evidence give pairs', async () => {
    const inner = {
      mapping: "primary_variable_mapping 'a' 'c' identity_response_mapping",
      results: 'response_functions 2',
      inputs:
        "continuous_interval_uncertain 1 lower_bounds 0 1 upper_bounds 1 3 descriptors 'x' continuous_state 2 descriptors 'a' 'c'",
      simulator: "formulas 'a + c * x'",
      outputs: 'response_functions 1 analytic_gradients',
    };
    expect(await responsesAt({ ...inner, inner: 'local_interval_est' })).toEqual([1, 7]);
    expect(await responsesAt({ ...inner, inner: 'local_evidence response_levels 4' })).toEqual([0.5, 1]);
  });
});

test('an outer value passes through a middle level, to any depth', async () => {
  const text = deck({
    outer: 'list_parameter_study list_of_points 2 5',
    mapping: 'primary_response_mapping 0 1',
    unknowns: "continuous_design 1 descriptors 'c'",
    results: 'response_functions 1',
    inputs: "continuous_design 1 normal_uncertain 1 means 0 std_deviations 1 descriptors 'x'",
    more: `method id_method 'middle' model_pointer 'between' local_interval_est
      model id_model 'between' variables_pointer 'ranges' responses_pointer 'means'
        nested sub_method_pointer "inner" primary_variable_mapping 'x' secondary_variable_mapping 'mean' primary_response_mapping 1 0
      variables id_variables 'ranges' continuous_design 1 continuous_interval_uncertain 1 lower_bounds 1 upper_bounds 2
      responses id_responses 'means' response_functions 1 analytic_gradients`,
  }).replace("sub_method_pointer 'inner'", "sub_method_pointer 'middle'");
  const { models } = await solve(text);
  const top = models.find(({ id }) => id === 'nested') as NestedSummary;
  expect(top.statistics.map(({ interval }) => interval)).toEqual([near([4, 10]), near([10, 25])]);
});

describe('second-order probability', () => {
  const sampled = {
    outer: 'sampling samples 6 seed 1',
    mapping: `${INSERT} identity_response_mapping export_horsetail_file 'tail.dat'`,
    unknowns: "uniform_uncertain 2 lower_bounds -1 1 upper_bounds 2 3 descriptors 'm' 'k'",
    results: 'response_functions 2',
    inner: 'sampling samples 4 seed 2',
  };

  test('the horsetail has the distribution function of each inner study', async () => {
    const directory = scratch();
    const text = deck({ ...sampled, inner: 'sampling samples 500 seed 2', simulator: "formulas 'x + c'" });
    const { models } = await solve(text, { directory });
    const blocks = read(directory, 'tail.dat')
      .trim()
      .split(/\n\s*\n/);
    expect(blocks).toHaveLength(6);
    for (const block of blocks) {
      const rows = block.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
      const [, m, k, median] = rows.find((row) => row[4] >= 0.5)!;
      expect(median).toBeCloseTo(m + k, 1);
    }
    const { horsetails, statistics } = models[0] as NestedSummary;
    expect(horsetails[0].curves).toHaveLength(6);
    expect(statistics[0].error).toBeGreaterThan(0);
  });

  test('inner studies run side by side within the limit, and to the same bits', async () => {
    let [running, most] = [0, 0];
    async function model([x, c]: Float64Array) {
      most = Math.max(most, ++running);
      await new Promise((done) => setTimeout(done, Math.abs(3 * x) % 4));
      running--;
      return c * x * x;
    }
    const at = (slots: number) =>
      solve(
        deck({
          ...sampled,
          simulator: `direct analysis_drivers 'model' asynchronous evaluation_concurrency ${slots}`,
        }),
        { model },
      );
    const [alone, together] = [await at(1), await at(10)];
    expect(most).toBe(10);
    expect([together.responses, together.models]).toEqual([alone.responses, alone.models]);
  });

  test('a killed study resumes to the same result, and repeats no recorded run', async () => {
    const driver = `#!/bin/sh
      echo run >> runs.log
      if [ -e stall ] && [ "$(wc -l < runs.log)" -gt 14 ]; then touch stalled; while [ -e stall ]; do sleep 0.05; done; fi
      awk '$2 == "x" { x = $1 } $2 == "c" { printf "%.17g\\n", $1 * x * x }' "$1" > "$2"`;
    const simulator = "fork analysis_drivers './driver.sh' asynchronous evaluation_concurrency 3";
    const files = { 'study.in': deck({ ...sampled, simulator }), 'driver.sh': driver };
    const whole = uqxResults(scratch(files));
    const folder = scratch({ ...files, stall: '' });
    const { child } = startUqx(folder, '-i', 'study.in');
    await until(() => existsSync(join(folder, 'stalled')));
    child.kill('SIGKILL');
    await until(() => child.signalCode !== null);
    rmSync(join(folder, 'stall'));
    const resumed = uqxResults(folder, '-r', 'uqx.rst');
    expect(resumed.responses).toEqual(whole.responses);
    expect(resumed.evaluations.duplicate).toBeGreaterThanOrEqual(9);
    expect(resumed.evaluations.total).toBe(24);
  });
});

test('warns when the inner method overrides an inserted value', async () => {
  const mapping = "primary_variable_mapping 'x' 'c' primary_response_mapping 1 0";
  const { warnings } = await solve(deck({ outer: AT_POINT, mapping, inner: 'sampling samples 5' }));
  expect(warnings.join()).toMatch(/varies 'x' itself/);
});

test.each<[Partial<typeof PARTS>, RegExp]>([
  [
    { mapping: `${INSERT} primary_response_mapping 1 0 0` },
    /3 weights[^]*1\. mean of response_fn_1; 2\. standard deviation/,
  ],
  [{ mapping: `${INSERT} primary_response_mapping 1 0 0 1` }, /2 rows of 2 weights, for 1 primary response/],
  [
    { mapping: `${INSERT} identity_response_mapping` },
    /gives 2 statistics, and the nested model has 1 response/,
  ],
  [{ mapping: INSERT }, /nothing maps/],
  [
    { mapping: "primary_variable_mapping 'x' identity_response_mapping" },
    /1 entry for the outer variables 'm' and 'k'/,
  ],
  [{ mapping: "primary_variable_mapping 'x' 'q' identity_response_mapping" }, /no variable 'q'/],
  [{ mapping: "primary_variable_mapping 'c' 'c' identity_response_mapping" }, /'m' and 'k' both set 'c'/],
  [{ mapping: PARTS.mapping.replace("'mean'", "'alpha'") }, /no parameter 'alpha'[^]*'std_deviation'/],
  [{ mapping: 'primary_response_mapping 1 0' }, /'m' sets nothing/],
  [{ inputs: PARTS.inputs.replace('continuous_state', 'discrete_state_range') }, /needs whole numbers/],
  [{ inner: AT_POINT }, /gives no statistics/],
  [
    { mapping: PARTS.mapping.replace("'mean'", "'std_deviation'") },
    /inner study at m = -1.*'x' has -1 in 'std_deviations'/,
  ],
])('refuses %j', async (changes, message) => {
  expect(await refusal(deck(changes))).toMatch(message);
});
