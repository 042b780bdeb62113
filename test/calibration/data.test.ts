import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { refusal, solve, type Files } from '../support/study.js';
import {
  deck,
  detailsOf,
  EXACT,
  LINE,
  LINE_DATA,
  lineObservations,
  linePosterior,
  NORMAL_PRIOR,
  TIMES,
  VARIANCE,
  type Gaussian,
} from './support.js';

/** For a linear model the mode and Laplace's evidence are exact, so they test the likelihood to many digits. */
async function expectLikelihood(
  exact: Gaussian,
  responses: string,
  files: Files,
  { model = LINE.model as unknown, variables = NORMAL_PRIOR, method = '' } = {},
) {
  const results = await solve(
    deck(`queso chain_samples 10 model_evidence laplace_approx ${method}`, responses, variables),
    { model, files },
  );
  const { marginals, evidence } = detailsOf(results);
  marginals.forEach(({ map }, i) => expect(map).toBeCloseTo(exact.means[i], 3));
  expect(evidence![0].log_evidence).toBeCloseTo(exact.logEvidence, 4);
  return results;
}

const scalars = (format: string) => `descriptors 'p' 'q' 'r' ${LINE_DATA.replace('freeform', format)}`;

describe('scalar data', () => {
  test.each([
    ['annotated', '%exp_id p q r vp vq vr\n1 1.2 2.6 7.3 .25 .25 .25\n2 0.7 3.3 6.6 .25 .25 .25\n'],
    ['', '%exp_id p q r vp vq vr\n1 1.2 2.6 7.3 .25 .25 .25\n2 0.7 3.3 6.6 .25 .25 .25\n'],
    ['', 'exp_id | observations | variances\n1 1.2 2.6 7.3 .25 .25 .25\n2 0.7 3.3 6.6 .25 .25 .25\n'],
    ['', 'run y1 y2 y3 v1 v2 v3\n1 1.2 2.6 7.3 .25 .25 .25\n2 0.7 3.3 6.6 .25 .25 .25\n'],
    ['custom_annotated exp_id', '1 1.2 2.6 7.3 .25 .25 .25\n2 0.7 3.3 6.6 .25 .25 .25\n'],
    ['freeform', '1.2 2.6 7.3\n.25 .25 .25\n\n0.7 3.3 6.6\n.25 .25 .25\n'],
    ['', 'r,q,p,p_variance,q_variance,r_variance\r\n7.3,2.6,1.2,.25,.25,.25\r\n6.6,3.3,0.7,.25,.25,.25\r\n'],
  ])('format %j: %j', (format, text) =>
    expectLikelihood(EXACT, scalars(format), { 'data.dat': text }).then(() => {}),
  );

  test('any observations and variances', async () => {
    const number = (min: number, max: number) =>
      fc.array(fc.double({ min, max, noNaN: true }), { minLength: 3, maxLength: 3 });
    const experiments = fc.array(fc.tuple(number(-5, 5), number(0.1, 10)), { minLength: 1, maxLength: 5 });
    await fc.assert(
      fc.asyncProperty(experiments, async (rows) => {
        const exact = linePosterior(
          rows.flatMap(([ys, vs]) => ys.map((value, i) => ({ row: [1, TIMES[i]], value, variance: vs[i] }))),
        );
        const responses = LINE_DATA.replace('num_experiments 2', `num_experiments ${rows.length}`);
        await expectLikelihood(exact, responses, {
          'data.dat': rows.map((row) => row.flat().join(' ')).join('\n'),
        });
      }),
      { seed: 1, numRuns: 10 },
    );
  });

  test('scales divide the residuals only under `scaling`, and weights multiply their squares', async () => {
    const responses = `${LINE_DATA} primary_scales 2 1 0.5 weights 1 9 0`;
    const exact = (variances: number[]) =>
      linePosterior(lineObservations(variances).filter(({ row }) => row[1] < 3));
    await expectLikelihood(exact([4 * VARIANCE, VARIANCE / 9]), responses, LINE.files, { method: 'scaling' });
    const { warnings } = await expectLikelihood(exact([VARIANCE, VARIANCE / 9]), responses, LINE.files);
    expect(warnings.join()).toContain("unless the method says 'scaling'");
  });

  test('configuration variables, strings among them, with replicates sharing a run', async () => {
    const variables = `${NORMAL_PRIOR} continuous_state 1 descriptors 't' discrete_state_set string 1 elements 'down' 'up' descriptors 'way'`;
    const rows = [
      [1, 'up', 3],
      [2, 'down', -4],
      [1, 'up', 2.5],
    ] as const;
    const exact = linePosterior(
      rows.map(([t, way, value]) => ({ row: [1, way === 'up' ? t : -t], value, variance: 1 })),
    );
    const model = ([a, b, t]: Float64Array, { variables }: any) =>
      a + b * t * (variables.way === 'up' ? 1 : -1);
    const responses =
      "calibration_terms 1 calibration_data_file 'c.dat' freeform num_experiments 3 num_config_variables 2";
    const results = await expectLikelihood(
      exact,
      responses,
      { 'c.dat': rows.map((row) => row.join(' ')).join('\n') },
      { model, variables },
    );
    expect(detailsOf(results).configurations).toHaveLength(2);
  });

  test('rows beyond `num_experiments` are left out, with a warning', async () => {
    const responses = LINE_DATA.replace('num_experiments 2', '');
    const { warnings } = await expectLikelihood(
      linePosterior(lineObservations().slice(0, 3)),
      responses,
      LINE.files,
    );
    expect(warnings.join()).toContain('line 2: expected 1 experiment, found 2');
  });

  test.each([
    [
      '1 2 3 1 1 1\n\n1 2 3 1 1\n',
      /line 3: expected 6 numbers \(3 observations, then 3 variances\), found 5/,
    ],
    ['1 2 3 1 1 1 1\n1 2 3 1 1\n', /line 1: expected 6 numbers.*found 7/],
    ['1 2 3 1 1 1\n', /line 1: expected 2 experiments, found 1/],
    ['1 2 3 1 1 1\n1 2 3 1 0 1\n', /line 2: expected a positive variance, found 0/],
    ['1 2 3 1 1 1\n1 nan 3 1 1 1\n', /line 2: expected finite numbers, found NaN/],
    ['1 2 3 1 1 1\n1 2 3mm 1 1 1\n', /data.dat:2.*3mm/],
  ])('refuses %j', async (text, message) => {
    expect(await refusal(deck('queso chain_samples 10'), { ...LINE, files: { 'data.dat': text } })).toMatch(
      message,
    );
  });

  test.each([
    [LINE_DATA.replace("'scalar'", "'matrix'"), /'matrix' is for fields/],
    [LINE_DATA.replace("'scalar'", "'sigma'"), /'sigma' is no variance type/],
    [`${LINE_DATA} num_config_variables 1`, /1 configuration variable, but the model has 0/],
    [`${LINE_DATA} weights 1 2`, /2 values for 3 calibration terms/],
  ])('refuses %s', async (responses, message) => {
    expect(await refusal(deck('queso chain_samples 10', responses), LINE)).toMatch(message);
  });
});

describe('field data', () => {
  const field = (extra: string) =>
    `descriptors 'u' calibration_terms 1 field_calibration_terms 1 lengths 3 calibration_data ${extra}`;
  const values = { 'u.1.dat': '1.2\n2.6\n7.3\n', 'u.2.dat': '0.7 3.3 6.6' };
  const both = (sigma: string) => ({ ...values, 'u.1.sigma': sigma, 'u.2.sigma': sigma });

  test.each([
    ['none', '', [1, 1, 1]],
    ['scalar', '0.3', [0.3, 0.3, 0.3]],
    ['diagonal', '0.1\n0.2\n0.3', [0.1, 0.2, 0.3]],
  ])('variance type %s', async (type, sigma, variances) => {
    await expectLikelihood(
      linePosterior(lineObservations(variances)),
      field(`num_experiments 2 variance_type '${type}'`),
      both(sigma),
    );
  });

  test('a covariance matrix', async () => {
    // These are the errors of a random walk, whose increments are independent.
    const exact = linePosterior([
      { row: [1, 0], value: 1.2, variance: 0.1 },
      { row: [0, 1], value: 1.4, variance: 0.2 },
      { row: [0, 2], value: 4.7, variance: 0.3 },
    ]);
    await expectLikelihood(exact, field("variance_type 'matrix'"), both('.1 .1 .1\n.1 .3 .3\n.1 .3 .6'));
  });

  test("interpolation to each experiment's own coordinates, from a data directory", async () => {
    const seen = [
      [0.5, 2],
      [2.5, 5],
      [3, 7],
      [0, 1],
      [1.5, 4],
    ];
    const column = (rows: number[][], k: number) => rows.map((row) => row[k]).join('\n');
    const files = {
      'lab/u.coords': TIMES.join('\n'),
      ...Object.fromEntries(
        [seen.slice(0, 4), seen.slice(4)].flatMap((rows, e) => [
          [`lab/u.${e + 1}.coords`, column(rows, 0)],
          [`lab/u.${e + 1}.dat`, column(rows, 1)],
        ]),
      ),
    };
    const exact = linePosterior(seen.map(([t, value]) => ({ row: [1, t], value, variance: 1 })));
    await expectLikelihood(exact, field("data_directory 'lab' num_experiments 2 interpolate"), files);
  });

  test.each([
    ['', { 's.1.dat': '4', 's.1.sigma': '0.5', 'experiment.1.config': '2' }],
    ["scalar_data_file 's.dat' freeform", { 's.dat': '4 0.5', 'experiment.1.config': '2' }],
    ["scalar_data_file 's.dat' freeform", { 's.dat': '2 4 0.5' }],
  ])('a scalar beside a field, with %j and %j', async (choice, files) => {
    const responses = `descriptors 's' 'u' calibration_terms 2 scalar_calibration_terms 1 field_calibration_terms 1 lengths 3
      calibration_data num_config_variables 1 variance_type 'scalar' 'none' ${choice}`;
    const exact = linePosterior([
      { row: [0, 2], value: 4, variance: 0.5 },
      ...lineObservations([1, 1, 1]).slice(0, 3),
    ]);
    const model = (x: Float64Array) => [x[1] * x[2], ...LINE.model(x)];
    await expectLikelihood(
      exact,
      responses,
      { ...values, ...files },
      { model, variables: `${NORMAL_PRIOR} continuous_state 1` },
    );
  });

  test.each([
    ['', { 'u.1.dat': '1\n2\n' }, /'u.1.dat', line 2: expected 3 numbers \(the values of 'u'\), found 2/],
    ['', { 'u.1.dat': '0 1\n1 2\n3 7\n' }, /line 1: expected 1 number on each line.*found 2/],
    ['num_experiments 3', values, /u.3.dat/],
    [
      "variance_type 'matrix'",
      both('1 0 0\n0 1\n0 0 1'),
      /'u.1.sigma', line 2: expected 3 numbers on each line/,
    ],
    [
      "variance_type 'matrix'",
      both('1 0 0\n.5 1 0\n0 0 1'),
      /symmetric matrix, found 0.5 in row 2, column 1/,
    ],
    ["variance_type 'matrix'", both('1 2 0\n2 1 0\n0 0 1'), /not positive definite/],
    ['interpolate', { ...values, 'u.coords': '0\n2\n1' }, /rising coordinates/],
  ])('refuses %j with %j', async (extra, files, message) => {
    expect(await refusal(deck('queso chain_samples 10', field(extra)), { model: LINE.model, files })).toMatch(
      message,
    );
  });
});
