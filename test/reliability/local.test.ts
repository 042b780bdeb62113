import { describe, expect, test } from 'vitest';
import { normalCdf } from '../../src/numerics/standard-normal.js';
import type { LocalReliabilityDetails } from '../../src/results/methods/reliability.js';
import { refusal, solve } from '../support/study.js';

const CENTRAL = 'numerical_gradients interval_type central fd_step_size 1e-4';
const EXACT = 'analytic_gradients analytic_hessians';

function logRatio(method: string, derivatives = CENTRAL): string {
  return `method local_reliability ${method}
    variables lognormal_uncertain 2 means 1 1 std_deviations 0.5 0.5 descriptors 'a' 'b'
      uncertain_correlation_matrix 1 0.3 0.3 1
    interface direct analysis_drivers 'log_ratio'
    responses response_functions 1 ${derivatives}`;
}

function standard(method: string, formulas: string[], derivatives = EXACT): string {
  return `method local_reliability ${method}
    variables normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'a' 'b'
    interface formulas ${formulas.map((formula) => `'${formula}'`).join(' ')}
    responses response_functions ${formulas.length} ${derivatives}`;
}

async function study(deck: string) {
  const results = await solve(deck);
  const details = results.details as LocalReliabilityDetails;
  return { ...results, levels: results.responses[0].levels!, first: details.responses[0] };
}

/** From the log-ratio tables of Dakota's manual: the level, FORM's probability and index, and the mean value method's. */
const TABLE = [
  [0.4, 4.7624085962e-2, 1.668340402, 1.5524721837e-1, 1.0141851006],
  [0.5, 1.0346525475e-1, 1.2620507942, 1.9901236093e-1, 8.451542505e-1],
  [0.6, 1.7616275822e-1, 9.3008801339e-1, 2.4948115037e-1, 6.761234004e-1],
  [0.75, 3.0020938124e-1, 5.2379840558e-1, 3.3630190949e-1, 4.2257712525e-1],
  [0.9, 4.2393548232e-1, 1.918356248e-1, 4.3288618783e-1, 1.690308501e-1],
  [1, 0.5, 0, 0.5, 0],
  [1.05, 5.3539344228e-1, -8.8834907167e-2, 5.3367668035e-1, -8.451542505e-2],
  [1.25, 6.5773508987e-1, -4.0628960782e-1, 6.6369809051e-1, -4.2257712525e-1],
  [1.5, 7.6981945355e-1, -7.382523886e-1, 8.0098763907e-1, -8.451542505e-1],
  [1.75, 8.4588021938e-1, -1.0189229206, 8.9755305196e-1, -1.2677313758],
];
const column = (k: number): string => TABLE.map((row) => row[k]).join(' ');
/** The log of the ratio is normal, with this standard deviation. */
const SPREAD = Math.sqrt(2 * Math.log(1.25 / 1.075));

describe('the mean value method', () => {
  test('gives the published log-ratio table in five runs', async () => {
    const { levels, first, responses, evaluations } = await study(logRatio(`response_levels ${column(0)}`));
    levels.forEach(({ probability, reliability }, i) => {
      expect(probability).toBeCloseTo(TABLE[i][3], 7);
      expect(reliability).toBeCloseTo(TABLE[i][4], 7);
    });
    expect(responses[0].std_dev).toBeCloseTo(5.9160798127e-1, 8);
    first.importance_factors!.forEach((factor) => expect(factor).toBeCloseTo(5 / 7, 7));
    expect(first.pair_factors![0].factor).toBeCloseTo(-3 / 7, 7);
    expect(evaluations.new).toBe(5);
  });

  test('has the exact mean of a quadratic, given Hessians', async () => {
    const { responses } = await study(standard('', ['1 + a + 3 * a^2 - b^2 + a * b']));
    expect(responses[0]).toMatchObject({ mean: 3, std_dev: 1 });
  });

  test('says when it takes a response for a constant', async () => {
    const { levels, warnings } = await study(standard('response_levels 1 -1', ['a * b']));
    expect(levels.map(({ probability }) => probability)).toEqual([1, 0]);
    expect(warnings.join()).toMatch(/takes it for a constant/);
  });
});

const SEARCHES = [
  'no_approx',
  ...['taylor_mpp', 'two_point', 'multi_point'].flatMap((name) => [`x_${name}`, `u_${name}`]),
];

describe.each(SEARCHES)('%s', (search) => {
  test('gives the published log-ratio table, forwards and backwards', async () => {
    const { levels, converged } = await study(
      logRatio(`mpp_search ${search} response_levels ${column(0)} probability_levels ${column(1)}`),
    );
    expect(converged).toBe(true);
    levels.forEach(({ response, probability, reliability }, i) => {
      const [level, published, index] = TABLE[i % TABLE.length];
      expect(response).toBeCloseTo(level, 7);
      expect(probability).toBeCloseTo(published, 7);
      expect(reliability).toBeCloseTo(index, 7);
    });
  });

  test.each([EXACT, 'analytic_gradients numerical_hessians'])(
    'integrates a turned parabola with %s',
    async (derivatives) => {
      const [index, curvature, psi] = [2.5, 0.4, 2.82274479766];
      const expected = normalCdf(-index) / Math.sqrt(1 + psi * curvature);
      const method = `mpp_search ${search} integration second_order distribution complementary
      response_levels 0 probability_levels ${expected}`;
      const { levels, first } = await study(
        standard(method, ['(0.6 * a + 0.8 * b) - 2.5 - 0.2 * (0.8 * a - 0.6 * b)^2'], derivatives),
      );
      expect(levels[0].probability / expected).toBeCloseTo(1, 6);
      expect(levels[1].response).toBeCloseTo(0, 5);
      expect(first.design_points![0].curvatures![0]).toBeCloseTo(curvature, 6);
      expect(first.design_points![0].importance_factors[0]).toBeCloseTo(0.36, 5);
    },
  );
});

describe('design points', () => {
  test('AMV spends one run a level, and reports the response that it found there', async () => {
    const { levels, evaluations, first } = await study(
      logRatio('mpp_search u_taylor_mean response_levels 0.4 1.5', 'analytic_gradients'),
    );
    expect(evaluations.new).toBe(3);
    expect(first.design_points!.map(({ target }) => target)).toEqual([0.4, 1.5]);
    expect(levels[0].response).toBeCloseTo(Math.exp(-0.6), 8);
    for (const { response, probability } of levels)
      expect(probability).toBeCloseTo(normalCdf(Math.log(response) / SPREAD), 8);
  });

  test('importance factors do not depend on the order of correlated variables', async () => {
    const [point] = (await study(logRatio('mpp_search no_approx response_levels 0.2'))).first.design_points!;
    point.importance_factors.forEach((factor) => expect(factor).toBeCloseTo(0.5, 6));
    expect(point.x[0] / point.x[1]).toBeCloseTo(0.2, 8);
  });

  test('FORM is exact for one variable, far into a bounded and a heavy tail', async () => {
    const deck = (variable: string, level: number): string => `
      method local_reliability mpp_search no_approx response_levels ${level} distribution complementary
      variables ${variable} descriptors 'x' interface formulas 'x' responses response_functions 1 analytic_gradients`;
    const bounded = await study(deck('uniform_uncertain 1 lower_bounds 0 upper_bounds 1', 0.999999));
    expect(bounded.levels[0].probability / 1e-6).toBeCloseTo(1, 6);
    const heavy = await study(deck('frechet_uncertain 1 alphas 2.5 betas 1', 1e4));
    expect(heavy.levels[0].probability / 1e-10).toBeCloseTo(1, 6);
  });

  test('the initial point chooses between two design points', async () => {
    const deck = standard('mpp_search no_approx response_levels 0', ['9 - a^2 + 0.1 * a']);
    const from = async (start: number) =>
      (await study(deck.replace('descriptors', `initial_point ${start} 0 descriptors`))).first
        .design_points![0].x[0];
    expect(await from(1)).toBeCloseTo(0.05 + Math.sqrt(9.0025), 6);
    expect(await from(-1)).toBeCloseTo(0.05 - Math.sqrt(9.0025), 6);
  });

  test('a level that the response never reaches has no estimate, and spoils no other', async () => {
    const { levels, converged, warnings } = await study(
      standard('mpp_search x_taylor_mpp response_levels -1 0.1', ['exp(a + b)']),
    );
    expect(levels[0]).toMatchObject({ converged: false, probability: NaN });
    expect(levels[1].reliability).toBeCloseTo(Math.log(10) / Math.SQRT2, 8);
    expect(converged).toBe(false);
    expect(warnings.join()).toMatch(/response level -1 .* no design point/);
  });

  test('SORM falls back on FORM where the curvature makes it undefined', async () => {
    const { levels, warnings } = await study(
      standard('mpp_search no_approx integration second_order response_levels 0', ['3 - a - 0.16 * b^2']),
    );
    expect(levels[0].probability).toBeCloseTo(normalCdf(-3), 12);
    expect(warnings.join()).toMatch(/first-order value stands/);
  });

  test('quasi-Hessians give a second-order correction of the right sign', async () => {
    const method = 'mpp_search no_approx integration second_order response_levels 0';
    const [exact, quasi] = await Promise.all(
      [EXACT, 'analytic_gradients quasi_hessians sr1'].map((derivatives) =>
        study(standard(method, ['3 - a + 0.2 * (b - 1)^2'], derivatives)),
      ),
    );
    expect(quasi.levels[0].gen_reliability).toBeCloseTo(exact.levels[0].gen_reliability, 2);
  });

  test('responses combine as independent components', async () => {
    const { system } = await study(
      standard('mpp_search no_approx response_levels -2 -3 compute probabilities system parallel', [
        'a',
        'b',
      ]),
    );
    expect(system!.probabilities[0] / (normalCdf(-2) * normalCdf(-3))).toBeCloseTo(1, 10);
  });
});

describe('probability refinement', () => {
  const refined = (density: string, levels: string): string =>
    `mpp_search no_approx integration first_order probability_refinement ${density} seed 1 ${levels}`;

  test('corrects both tails and the inverse on a circle', async () => {
    // The squared radius about the origin is chi-square with two degrees of freedom.
    const method = refined(
      'mm_adapt_import',
      `response_levels 12 0.5 probability_levels ${Math.exp(-6)} distribution complementary`,
    );
    const { levels } = await study(standard(method, ['a^2 + b^2'], 'analytic_gradients'));
    for (const { response, probability, coefficient_of_variation } of levels)
      expect(Math.abs(Math.exp(-response / 2) / probability - 1)).toBeLessThan(4 * coefficient_of_variation!);
  });

  test('under AMV, pairs the probability with the level that it belongs to', async () => {
    const method = refined('import', 'response_levels 0.4').replace('no_approx', 'x_taylor_mean');
    const [level] = (await study(logRatio(method))).levels;
    expect(level.response).toBe(0.4);
    expect(Math.abs(level.probability / TABLE[0][1] - 1)).toBeLessThan(4 * level.coefficient_of_variation!);
  });
});

test.each([
  [logRatio('', 'no_gradients'), /needs gradients[^]*'numerical_gradients'/],
  [logRatio('mpp_search no_approx integration second_order'), /needs Hessians[^]*'numerical_hessians'/],
  [logRatio('mpp_search no_approx probability_levels 0'), /very end of the distribution/],
  [
    standard('', ['a']).replace('variables', 'variables poisson_uncertain 1 lambdas 2'),
    /discrete[^]*'sampling'/,
  ],
  [standard('response_levels 0', ['1 / a']), /no finite value .* at the means/],
])('a study that cannot work is refused with its remedy (%#)', async (deck, message) => {
  expect(await refusal(deck)).toMatch(message);
});
