import { describe, expect, test } from 'vitest';
import { fitProbit } from '../../src/numerics/probit/probit-regression.js';
import { Random } from '../../src/numerics/random.js';
import { normalCdf, normalQuantile } from '../../src/numerics/standard-normal.js';
import { mean, range } from '../../src/numerics/vector.js';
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

test('probit regression recovers its weights, from samples and from a probit that is observed', () => {
  const random = new Random(1);
  const features = random.normals(4000);
  const observations = Array.from(features, (feature) => ({
    inside: random.normal() < 0.7 * feature - 1,
    weight: 1,
  }));
  const { mode } = fitProbit({ observations, columns: [features.map(() => 1), features], offset: 0 });
  // Both standard errors are about 0.03.
  [-1, 0.7].forEach((truth, i) => expect(Math.abs(mode[i] - truth)).toBeLessThan(0.12));
  const observed = fitProbit({
    observations: [{ probit: 2, deviation: 0.5 }],
    columns: [Float64Array.of(1)],
    offset: 0,
  });
  expect(observed.mode[0]).toBeCloseTo((2 * 4) / 5, 10);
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

  test.each([
    ['a long tail', '4 + 9 * d - exp(0.6 * a)', 1, Math.log(13) / 0.6],
    ['a second mode that sets a floor', 'min(2 + 5 * d + a, 3 * (3.7 + b))', 1, 3.7],
    ['an optimum inside the range', '4 - 5 * abs(d - 0.4) + a', 0.4, 4],
    ['a response that is mostly constant', '0.5 + d - max(a - 2, 0)', 0.9, 3.4],
  ])('checks the safest design by runs of its own, with %s', async (_, formula, design, index) => {
    const { responses, warnings } = await solve(deck(`response_levels 0 design_points ${design}`, formula));
    const { designs } = responses[0].levels![0];
    expectIndices(designs!, () => index, 0.1);
    expect([designs![0].basis, warnings]).toEqual(['check', []]);
  });

  test('gives a bound where nothing fails, and says so where it may not check', async () => {
    const impossible = await solve(deck('response_levels 0 design_points 1', '0.5 + d + sin(a)'));
    const [checked] = impossible.responses[0].levels![0].designs!;
    expect([checked.basis, checked.probability_interval[0]]).toEqual(['bound', 0]);
    expect(checked.probability_interval[1]).toBeLessThan(1e-6);
    const { responses, warnings } = await solve(
      deck('response_levels 0 design_points 1 max_design_checks 0', 'min(2 + 5 * d + a, 3 * (3.7 + b))'),
    );
    expect(responses[0].levels![0].designs![0].probability_interval[1]).toBeGreaterThan(normalCdf(-3.7));
    expect(warnings.join()).toMatch(/only a bound/);
  });

  test('says so where the simulator has no value at the design to be checked', async () => {
    const { warnings } = await solve(
      deck('response_levels 0 design_points 1', '2 + 3 * d + a + 0 * sqrt(0.9 - d)'),
    );
    expect(warnings.join()).toMatch(/no run of the design 1 gave a value/);
  });

  test('orders the probabilities of nested events at every design, whatever the order of the levels', async () => {
    const { responses } = await solve(deck('response_levels 1 0 0.1 2', '3 + 8 * d - exp(0.5 * a)'));
    const byLevel = responses[0]
      .levels!.toSorted((p, q) => p.response - q.response)
      .map(({ designs }) => designs!);
    byLevel[0].forEach((_, i) => {
      const probabilities = byLevel.map((designs) => designs[i].probability);
      expect(probabilities).toEqual(probabilities.toSorted((p, q) => p - q));
      for (const designs of byLevel) {
        const {
          probability,
          probability_interval: [low, high],
        } = designs[i];
        expect(low <= probability && probability <= high).toBe(true);
      }
    });
  });

  test('samples the designs from a beta density, which changes only their average', async () => {
    const method = 'response_levels 0 design_points 0.5 0.9 design_density alphas 4 betas 1';
    const [level] = (await solve(deck(method, '1 + 2 * d + a'))).responses[0].levels!;
    expectIndices(level.designs!, ([d]) => 1 + 2 * d);
    const average = mean(range(200).map((i) => normalCdf(-1 - 2 * ((i + 0.5) / 200) ** 0.25)));
    expect(Math.abs(Math.log(level.probability / average))).toBeLessThan(4 * level.coefficient_of_variation!);
  });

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
    ['design_density alphas 2 2 betas 1', undefined, /2 values, for 1 design variable/],
    ['', NORMALS, /no design variables/],
    ['', `continuous_design 1 ${NORMALS}`, /lower_bounds/],
  ])('refuses %j', async (keywords, variables, message) => {
    expect(await refusal(deck(`response_levels 0 ${keywords}`, 'a', variables))).toMatch(message);
  });
});
