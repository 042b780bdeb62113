import { describe, expect, test } from 'vitest';
import { fitProbit } from '../../src/numerics/probit/ordinal-probit.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf, normalQuantile } from '../../src/numerics/standard-normal.js';
import type { DesignProbability } from '../../src/results/findings.js';
import type { DesignReliabilityDetails } from '../../src/results/methods/reliability.js';
import { read, refusal, scratch, solve } from '../support/study.js';

const ONE = "continuous_design 1 lower_bounds 0 upper_bounds 1 descriptors 'd'";
const TWO = "continuous_design 2 lower_bounds 0 0 upper_bounds 1 1 descriptors 'd' 'e'";
const NORMALS = "normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'a' 'b'";

function deck(method: string, formula: string, variables = `${ONE} ${NORMALS}`): string {
  return `method design_reliability samples_per_level 500 seed 1 ${method}
    variables ${variables}
    interface formulas '${formula}'
    responses response_functions 1`;
}

/** The true index must lie within four posterior deviations of the estimate, which must be a useful one. */
function expectIndices(designs: DesignProbability[], truth: (point: number[]) => number, widest = 0.5): void {
  for (const {
    point,
    probability,
    probability_interval: [low, high],
  } of designs) {
    const deviation = (normalQuantile(high) - normalQuantile(low)) / 3.92;
    expect(deviation).toBeLessThan(widest);
    expect(Math.abs(normalQuantile(probability) + truth(point))).toBeLessThan(4 * deviation);
  }
}

test('probit regression recovers its weights from samples drawn within an event', () => {
  const random = new Random(1);
  const intercepts = [0.5, -0.5, -1.5];
  const samples = Array.from({ length: 8000 }, () => {
    const feature = random.normal();
    const noise = random.normal() - 0.7 * feature;
    return { feature, passed: intercepts.filter((intercept) => noise < intercept).length };
  }).filter(({ passed }, i) => i < 2000 || passed > 0);
  const { mode } = fitProbit({
    outcomes: samples.map(({ passed }, i) => ({
      first: i < 2000 ? 0 : 1,
      last: Math.min(2, passed),
      passedLast: passed === 3,
      weight: 1,
    })),
    features: Float64Array.from(samples, ({ feature }) => feature),
    profile: [[1], [1], [1]],
    intercepts: [1, 0, -1],
  });
  // The largest standard error is that of the first intercept, about 0.03.
  [...intercepts, 0.7].forEach((truth, i) => expect(Math.abs(mode[i] - truth)).toBeLessThan(0.12));
});

describe('design_reliability', () => {
  test.each(['linear', 'kernel', 'linear independent_levels'])(
    'finds a linear index with classifier %s, at two levels',
    async (classifier) => {
      const { responses, warnings } = await solve(
        deck(
          `classifier ${classifier} response_levels 0 1 design_points 0 0.3 0.6`,
          '2.5 + d + 0.6 * a + 0.8 * b',
        ),
      );
      for (const { response, designs } of responses[0].levels!)
        expectIndices(designs!, ([d]) => 2.5 + d - response);
      expect(warnings).toEqual([]);
    },
  );

  test('gives the weights of each level, and writes the surface in blocks', async () => {
    const directory = scratch();
    const method =
      "classifier linear response_levels 0 distribution complementary export_surface_file 'p.dat'";
    const { details, responses } = await solve(
      deck(method, 'a - 3 + 1.5 * d - 0.5 * e', `${TWO} ${NORMALS}`),
      { directory },
    );
    const [steps] = (details as DesignReliabilityDetails).sensitivities[0].levels;
    expect(steps.length).toBeGreaterThan(1);
    for (const { weights, intervals } of steps)
      [1.5, -0.5].forEach((truth, i) =>
        expect(Math.abs(weights[i] - truth)).toBeLessThan(intervals[i][1] - intervals[i][0]),
      );
    expectIndices(responses[0].levels![0].designs!, ([d, e]) => 3 - 1.5 * d + 0.5 * e);
    expect(read(directory, 'p.dat').trim().split('\n\n')).toHaveLength(21);
  });

  test('resolves two peaks with the kernel, and warns that a linear classifier cannot', async () => {
    const peaks = (classifier: string) =>
      solve(
        deck(
          `classifier ${classifier} response_levels 0 design_points 0.25 0.5 0.75`,
          'a + 3 + cos(12.5664 * d)',
        ),
      );
    expectIndices(
      (await peaks('kernel')).responses[0].levels![0].designs!,
      ([d]) => 3 + Math.cos(4 * Math.PI * d),
    );
    expect((await peaks('linear')).warnings.join()).toMatch(/does not fit/);
  });

  test.each([0, 0.5])(
    'lets designs set distribution parameters, at a correlation of %d',
    async (correlation) => {
      const variables = `continuous_design 2 lower_bounds 3 0.6 upper_bounds 4 1.2 descriptors 'm' 's' ${NORMALS}
      uncertain_correlation_matrix 1 ${correlation} ${correlation} 1`;
      const method =
        "classifier linear response_levels 0 design_points 3 1.2 3.5 1 3 0.7 parameter_mapping 'm' 'a' 'mean' 's' 'a' 'std_deviations'";
      const { responses } = await solve(deck(method, 'a + b', variables));
      expectIndices(
        responses[0].levels![0].designs!,
        ([m, s]) => m / Math.sqrt(1 + s * s + 2 * correlation * s),
      );
    },
  );

  test('learns from a response that is only pass or fail', async () => {
    const model = ([d, a]: Float64Array): number => (a < d - 1.5 ? 0 : 1);
    const text = deck('response_levels 0.5 design_points 0.2 0.8', 'a').replace(
      "formulas 'a'",
      "direct analysis_drivers 'model'",
    );
    const [level] = (await solve(text, { model })).responses[0].levels!;
    expectIndices(level.designs!, ([d]) => 1.5 - d);
    expect(level.probability).toBeGreaterThan(normalCdf(-1.5));
  });

  test('gives no surface where every sample is on one side', async () => {
    const { responses, converged, warnings } = await solve(deck('response_levels 0 2', '1 + 0 * a'));
    expect(responses[0].levels!.map(({ probability, designs }) => [probability, designs])).toEqual([
      [0, undefined],
      [1, undefined],
    ]);
    expect(converged).toBe(false);
    expect(warnings.join()).toMatch(/cannot be told apart/);
  });

  test.each([
    ['design_points 2', undefined, /design 1 has 'd' = 2, outside its bounds/],
    ['design_points 0 0 0', `${TWO} ${NORMALS}`, /whole designs of 2/],
    ["parameter_mapping 'd' 'a'", undefined, /whole triples/],
    ["parameter_mapping 'a' 'b' 'mean'", undefined, /'a' is not a design variable/],
    ["parameter_mapping 'd' 'a' 'alpha'", undefined, /no parameter 'alpha'[^]*'mean'/],
    ["parameter_mapping 'd' 'a' 'std_deviation'", undefined, /at a bound of the designs/],
    ['', NORMALS, /no design variables/],
    ['', `continuous_design 1 ${NORMALS}`, /lower_bounds/],
  ])('refuses %j', async (keywords, variables, message) => {
    expect(await refusal(deck(`response_levels 0 ${keywords}`, 'a', variables))).toMatch(message);
  });
});
