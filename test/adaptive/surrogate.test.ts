import { describe, expect, it } from 'vitest';
import type { Results } from '../../src/index.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf } from '../../src/numerics/standard-normal.js';
import { range } from '../../src/numerics/vector.js';
import { read, refusal, scratch, solve } from '../support/study.js';
import { deck, levelsOf, SQUARE, table, type Parts } from './support.js';

const smooth = ([a, b]: ArrayLike<number> & Iterable<number>): number => Math.exp(a) * Math.sin(2 * b);
const SMOOTH_MEAN = ((Math.E - 1) * (1 - Math.cos(2))) / 2;
const quadratic = ([a, b]: ArrayLike<number> & Iterable<number>): number => 1 + a * b - 2 * a * a;
const SAMPLING = 'sampling samples 1000 seed 1';

function study(
  surrogate: string,
  { method = SAMPLING, runs = 60, ...parts }: Parts & { method?: string; runs?: number } = {},
) {
  const design = surrogate.includes("'D'")
    ? `method id_method 'D' model_pointer 'T' sampling samples ${runs} seed 2`
    : '';
  const blocks = `${method} model_pointer 'S'
    model id_model 'S' surrogate ${surrogate}
    ${design}
    model id_model 'T' single`;
  return deck(blocks, { variables: SQUARE, ...parts });
}

function summaryOf({ models: [summary] }: Results) {
  if (summary.kind !== 'surrogate') throw new Error('no surrogate');
  return summary;
}

function runsOf(f: (x: number[]) => number, count: number, seed = 1): number[][] {
  const random = new Random(seed);
  return range(count)
    .map(() => [random.uniform(), random.uniform()])
    .map((x) => [...x, f(x)]);
}

describe('a global surrogate', () => {
  it.each([
    ['gaussian_process surfpack', 1e-3],
    ['gaussian_process dakota trend linear', 1e-3],
    ['gaussian_process surfpack correlation_lengths 1 1', 1e-3],
    ['experimental_gaussian_process trend none find_nugget 1', 1e-3],
    ['polynomial cubic', 0.05],
    ['experimental_polynomial basis_order 5', 2e-3],
    ['radial_basis', 0.01],
    ['moving_least_squares', 0.05],
    ['neural_network', 0.01],
    ['mars max_bases 13', 0.2],
    ['polynomial quadratic domain_decomp', 0.05],
    ['radial_basis domain_decomp support_layers 2', 0.05],
  ])('%s has about the error that it reports', async (kind, limit) => {
    const surrogate = `global ${kind} dace_method_pointer 'D' challenge_points_file 'more.dat' freeform`;
    const results = await solve(study(surrogate), {
      model: smooth,
      files: { 'more.dat': table(runsOf(smooth, 100)) },
    });
    const {
      cross_validation: [{ error, relative_error }],
      metrics: [challenge],
      calls,
    } = summaryOf(results);
    expect(relative_error).toBeLessThan(limit);
    expect(challenge.values.root_mean_squared).toBeLessThan(5 * error);
    expect(results.responses[0].mean).toBeCloseTo(SMOOTH_MEAN, 1.5);
    expect([results.evaluations.total, calls]).toEqual([60, 1000]);
  });

  it('gives a method its gradients and Hessians', async () => {
    const method = 'local_reliability mpp_search no_approx integration second_order response_levels 0';
    const variables = 'normal_uncertain 2 means 0 0 std_deviations 1 1';
    const responses = 'response_functions 1 numerical_gradients numerical_hessians';
    const model = ([a, b]: Float64Array): number => 3 - a + 0.1 * b * b;
    const on = await solve(
      study("global polynomial quadratic dace_method_pointer 'D'", { method, variables, responses }),
      { model },
    );
    const off = await solve(deck(method, { variables, responses }), { model });
    expect(levelsOf(on)[0].probability / levelsOf(off)[0].probability).toBeCloseTo(1, 3);
    expect(levelsOf(on)[0].probability).toBeLessThan(0.85 * normalCdf(-3));
  });

  it('keeps a jump sharp with discontinuity detection', async () => {
    const model = ([a, b]: Float64Array): number => b + (a > 0.5 ? 10 : 0);
    const method = `${SAMPLING} response_levels 1.001 9.999`;
    const between = async (detection: string): Promise<number> => {
      const surrogate = `global polynomial linear domain_decomp ${detection} dace_method_pointer 'D'`;
      const [low, high] = levelsOf(await solve(study(surrogate, { method }), { model }));
      return high.probability - low.probability;
    };
    expect(await between('discontinuity_detection jump_threshold 5')).toBe(0);
    expect(await between('')).toBeGreaterThan(0.05);
  });

  it('adds the runs that the fit lacks, also in place of failed ones', async () => {
    const surrogate = "global polynomial quadratic dace_method_pointer 'D' total_points 12";
    const results = await solve(study(surrogate, { runs: 2 }), {
      model: (x: Float64Array) => (x[0] > 0.8 ? NaN : quadratic(x)),
    });
    expect(results.evaluations.total).toBeGreaterThan(12);
    expect(results.responses[0].mean).toBeCloseTo(1 + 1 / 4 - 2 / 3, 2);
  });

  it('is built from a table alone, and measures itself as asked', async () => {
    const surrogate = `global polynomial basis_order 0 import_build_points_file 'runs.dat' freeform
      metrics 'sum_squared' 'max_abs' cross_validation folds 3 press`;
    const files = {
      'runs.dat': table([
        [0, 0, 1],
        [1, 0, 2],
        [0, 1, 6],
      ]),
    };
    const results = await solve(study(surrogate), { files });
    // The mean is 3; without each value in turn it is 4, 3.5 and 1.5.
    const heldOut = { sum_squared: expect.closeTo(31.5), max_abs: expect.closeTo(4.5) };
    expect(summaryOf(results).metrics).toMatchObject([
      { points: 'build', values: { sum_squared: expect.closeTo(14), max_abs: expect.closeTo(3) } },
      { points: 'cross_validation', values: heldOut },
      { points: 'press', values: heldOut },
    ]);
    expect(results.evaluations.total).toBe(0);
    expect(results.warnings.join()).toMatch(/cross-validation error .* is over 10 %/);
  });

  it('takes the rows of a table in which the inactive variables have their values', async () => {
    const rows = [0, 1, 2].flatMap((s) => runsOf(quadratic, 8, s).map(([a, b, y]) => [a, b, s, y + s ** 5]));
    const variables = `${SQUARE} continuous_state 1 initial_state 1`;
    const surrogate = "global polynomial quadratic import_build_points_file 'runs.dat' freeform";
    const results = await solve(study(surrogate, { variables }), { files: { 'runs.dat': table(rows) } });
    expect(results.responses[0].mean).toBeCloseTo(2 + 1 / 4 - 2 / 3, 2);
    expect(summaryOf(results).points.imported).toBe(8);
  });

  it('is built from the restart file', async () => {
    const scene = { model: smooth, directory: scratch() };
    await solve(deck('sampling samples 30 seed 5', { variables: SQUARE }), {
      ...scene,
      writeRestart: 'old.rst',
    });
    const surrogate = "global gaussian_process surfpack truth_model_pointer 'T' reuse_points all";
    const results = await solve(study(surrogate), { ...scene, readRestart: 'old.rst' });
    expect(summaryOf(results).points).toEqual({ imported: 0, recorded: 30, new: 0 });
    expect(results.responses[0].mean).toBeCloseTo(SMOOTH_MEAN, 2);
  });

  it('resumes a half-built design to the same result', async () => {
    const scene = { model: smooth, directory: scratch() };
    const text = study("global polynomial cubic dace_method_pointer 'D' total_points 20 reuse_points all", {
      runs: 5,
    });
    const whole = await solve(text, { ...scene, writeRestart: 'old.rst' });
    const resumed = await solve(text, { ...scene, readRestart: 'old.rst', stopRestart: 12 });
    expect(resumed.responses).toEqual(whole.responses);
    expect(resumed.evaluations.new).toBe(8);
  });

  it('spans the variables that its method varies', async () => {
    const variables =
      'continuous_design 1 lower_bounds 0 upper_bounds 1 uniform_uncertain 1 lower_bounds 0 upper_bounds 1';
    const method = 'list_parameter_study list_of_points 0.1 0.2 0.9 0.5';
    const surrogate =
      "global polynomial quadratic dace_method_pointer 'D' export_approx_points_file 'calls.dat' freeform";
    const directory = scratch();
    const results = await solve(study(surrogate, { method, variables, runs: 8 }), {
      model: quadratic,
      directory,
    });
    const values = read(directory, 'calls.dat').trim().split(/\s+/).map(Number);
    expect(values).toEqual([0.1, 0.2, expect.closeTo(1, 9), 0.9, 0.5, expect.closeTo(-0.17, 9)]);
    expect(summaryOf(results).builds).toBe(1);
  });

  it("exports its predictions in Dakota's annotated format unless told otherwise", async () => {
    const directory = scratch();
    const surrogate =
      "global polynomial quadratic dace_method_pointer 'D' export_approx_points_file 'calls.dat'";
    await solve(study(surrogate, { runs: 8 }), { model: quadratic, directory });
    const [header, first] = read(directory, 'calls.dat')
      .split('\n', 2)
      .map((line) => line.trim().split(/\s+/));
    expect(header.slice(0, 2)).toEqual(['%eval_id', 'interface']);
    expect([first[0], first.length]).toEqual(['1', header.length]);
  });

  it('refines itself to a tolerance, or says that it could not', async () => {
    const refined = (limits: string) =>
      solve(
        study(`global gaussian_process surfpack dace_method_pointer 'D' auto_refinement ${limits}`, {
          runs: 8,
        }),
        { model: smooth },
      );
    expect(summaryOf(await refined('convergence_tolerance 1e-3')).cross_validation[0].error).toBeLessThan(
      2e-3,
    );
    const short = await refined('max_function_evaluations 11');
    expect(short.evaluations.total).toBe(11);
    expect(short.warnings.join()).toMatch(/short of its 'convergence_tolerance'/);
  });

  it('fits gradients under use_derivatives', async () => {
    const error = async (keyword: string): Promise<number> => {
      const text = study(
        `global gaussian_process surfpack trend constant dace_method_pointer 'D' ${keyword}`,
        {
          runs: 10,
          variables: `${SQUARE} descriptors 'a' 'b'`,
          responses: 'response_functions 1 analytic_gradients no_hessians',
        },
      );
      const results = await solve(
        text.replace("direct analysis_drivers 'model'", "formulas 'exp(a) * sin(2 * b)'"),
      );
      return summaryOf(results).cross_validation[0].error;
    };
    expect(await error('use_derivatives')).toBeLessThan(0.5 * (await error('')));
  });

  it('simulates the responses that id_surrogates leaves out', async () => {
    const surrogate = "id_surrogates 2 global polynomial basis_order 0 dace_method_pointer 'D'";
    const parts = {
      method: 'sampling samples 20 seed 1',
      runs: 5,
      responses: 'response_functions 2 no_gradients no_hessians',
    };
    const results = await solve(study(surrogate, parts), { model: ([a]: Float64Array) => [a, a] });
    expect(results.responses.map(({ std_dev }) => std_dev)).toEqual([
      expect.closeTo(Math.sqrt(1 / 12), 1),
      expect.closeTo(0, 9),
    ]);
    expect(results.evaluations.total).toBe(25);
  });

  it.each([
    ['global polynomial quadratic', /needs 6 points, and has 0/],
    ["global polynomial linear dace_method_pointer 'D' metrics 'best'", /no metric 'best'/],
    [
      "global gaussian_process surfpack correlation_lengths 1 dace_method_pointer 'D'",
      /1 correlation length for 2 variables/,
    ],
    [
      "global gaussian_process surfpack dace_method_pointer 'D' total_points 5000",
      /5000 points; its limit is 2000/,
    ],
    ["local taylor_series truth_model_pointer 'T'", /needs gradients/],
    ["id_surrogates 3 global polynomial linear dace_method_pointer 'D'", /only 1 response/],
  ])('refuses %s before any run', async (surrogate, message) => {
    const model = (): never => expect.unreachable();
    expect(await refusal(study(surrogate), { model })).toMatch(message);
  });
});

describe('other surrogates', () => {
  it.each([
    ['no_hessians', 1 + 1 / 4 - 2 / 4],
    ['numerical_hessians', 1 + 1 / 4 - 2 / 3],
  ])('expands a Taylor series about the means, with %s', async (hessians, mean) => {
    const responses = `response_functions 1 numerical_gradients interval_type central ${hessians}`;
    const results = await solve(study("local taylor_series truth_model_pointer 'T'", { responses }), {
      model: quadratic,
    });
    expect(results.responses[0].mean).toBeCloseTo(mean, 2);
    expect(results.evaluations.total).toBeLessThan(20);
  });

  it('runs the truth of an ensemble', async () => {
    const text = `${study("ensemble ordered_model_fidelities 'L' 'T'")}
      model id_model 'L' surrogate global polynomial linear truth_model_pointer 'T'`;
    const results = await solve(text, { model: smooth });
    expect(results.responses[0].mean).toBeCloseTo(SMOOTH_MEAN, 2);
    expect(results.evaluations.total).toBe(1000);
  });
});
