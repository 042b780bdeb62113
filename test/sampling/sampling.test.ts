import { describe, expect, it } from 'vitest';
import { normalCdf, normalQuantile } from '../../src/numerics/standard-normal.js';
import { range, sum } from '../../src/numerics/vector.js';
import { read, refusal, scratch, solve } from '../support/study.js';
import { deck, details, holds, normal, uniform } from './decks.js';

const first = ([x]: Float64Array) => x;

function failAbove(limit: number) {
  return ([x]: Float64Array) => {
    if (x > limit) throw new Error('diverged');
    return x;
  };
}

describe('statistics', () => {
  it.each(['cumulative', 'complementary'])(
    'map all four kinds of level of a normal response: %s',
    async (tail) => {
      const method = `sampling samples 4000 seed 1 distribution ${tail}
      response_levels 12 probability_levels 0.1 reliability_levels 1.5 gen_reliability_levels 2`;
      const [found] = (await solve(deck(method, normal(1)), { model: ([z]: Float64Array) => 10 + 2 * z }))
        .responses;
      const sign = tail === 'cumulative' ? 1 : -1;
      const expected = [-sign, -normalQuantile(0.1), 1.5, 2];
      found.levels!.forEach((level, i) => {
        expect(level.response).toBeCloseTo(10 - 2 * sign * expected[i], 1);
        expect(level.probability).toBeCloseTo(normalCdf(-expected[i]), 2);
        expect(level.reliability).toBeCloseTo(expected[i], 1);
        expect(level.gen_reliability).toBeCloseTo(expected[i], 1);
      });
      expect(found.density!.map(({ upper }) => upper)).toEqual(
        [...found.levels!.map(({ response }) => response), found.interval![1]].sort((a, b) => a - b),
      );
      expect(sum(found.density!.map(({ lower, upper, density }) => density * (upper - lower)))).toBeCloseTo(
        1,
        12,
      );
    },
  );

  it('join the chunks of a large design', async () => {
    const text = deck('sampling samples 70000 seed 1', uniform(2), 1, 'deactivate evaluation_cache');
    const results = await solve(text, { model: ([, y]: Float64Array) => y });
    expect(results.responses[0].mean).toBeCloseTo(0.5, 6);
    expect(details(results).correlations.rank.simple[0][1]).toBeCloseTo(1, 12);
  });

  it('give the correlations and regression of a linear model with an unseen term', async () => {
    // The square is uncorrelated with its variable, and has the variance 2.
    const model = ([a, b, c]: Float64Array) => [2 * a - b + c * c, Math.exp(3 * a)];
    const found = details(
      await solve(deck('sampling samples 8000 seed 1 std_regression_coeffs', normal(3), 2), { model }),
    );
    const near = (values: number[]) => values.map((value) => expect.closeTo(value, 1));
    expect(found.correlations.linear.simple[0]).toEqual(near([2 / 7 ** 0.5, -1 / 7 ** 0.5, 0]));
    expect(found.correlations.linear.partial[0]).toEqual(near([2 / 6 ** 0.5, -1 / 3 ** 0.5, 0]));
    expect(found.regression![0]).toMatchObject({
      coefficients: near([2 / 7 ** 0.5, -1 / 7 ** 0.5, 0]),
      r_squared: expect.closeTo(5 / 7, 1),
    });
    expect(found.correlations.rank.simple[1][0]).toBeCloseTo(1, 12);
    expect(found.correlations.rank.partial[1]).toEqual(near([1, 0, 0]));
  });

  it('follow final_moments', async () => {
    const run = async (kind: string) =>
      (await solve(deck(`sampling samples 2000 seed 1 final_moments ${kind}`, uniform(1)), { model: first }))
        .responses[0];
    expect((await run('central')).central_moments).toEqual(
      [1 / 12, 0, 1 / 80].map((value) => expect.closeTo(value, 3)),
    );
    expect((await run('none')).mean).toBeUndefined();
  });

  it('give only extremes when a variable is epistemic', async () => {
    const variables = 'continuous_interval_uncertain 1 lower_bounds 2 upper_bounds 3';
    const { responses } = await solve(deck('sampling samples 500 seed 1', variables), { model: first });
    expect(responses[0]).toEqual({
      descriptor: 'response_fn_1',
      interval: [expect.closeTo(2, 2), expect.closeTo(3, 2)],
    });
  });
});

describe('awkward responses', () => {
  it('leave out failed runs, and say how many', async () => {
    const results = await solve(deck('sampling samples 100 seed 1', uniform(2), 1, 'failure_capture skip'), {
      model: failAbove(0.8),
    });
    expect(results.responses[0].mean).toBeCloseTo(0.4, 2);
    expect(details(results).correlations.rank.simple[0][0]).toBeCloseTo(1, 12);
    expect(results.warnings.join()).toMatch(/20 of 100 samples/);
  });

  it('count infinities in probabilities, and keep one response from spoiling another', async () => {
    const model = ([x]: Float64Array) => [x > 0.9 ? Infinity : x, NaN, x];
    const results = await solve(
      deck('sampling samples 100 seed 1 response_levels 3*2 probability_levels 3*0.95', uniform(1), 3),
      { model },
    );
    expect(results.responses[0].levels).toMatchObject([{ probability: 0.9 }, { response: Infinity }]);
    expect(results.responses.map(({ mean }) => mean)).toEqual([
      expect.closeTo(0.45, 2),
      NaN,
      expect.closeTo(0.5, 2),
    ]);
    expect(results.warnings.join()).toMatch(/infinite in 10 of 100/);
  });

  it.each(['', 'vbd_sampling_method binned'])(
    'have no sensitivities if constant up to round-off %s',
    async (words) => {
      const model = ([x]: Float64Array) => Math.sin(x) ** 2 + Math.cos(x) ** 2;
      const results = await solve(
        deck(`sampling samples 50 seed 1 variance_based_decomp ${words}`, uniform(2)),
        { model },
      );
      expect(Object.values(results.responses[0].sobol!.main)).toEqual([NaN, NaN]);
      expect(details(results).correlations.rank.simple[0]).toEqual([NaN, NaN]);
      expect(results.warnings.join()).toMatch(/undefined .* constant up to round-off/);
    },
  );

  it('are an error if none has a value', async () => {
    expect(await refusal(deck('sampling samples 5', uniform(1)), { model: () => NaN })).toMatch(
      /none of the 5 runs/,
    );
  });
});

describe("Wilks's bounds", () => {
  it.each([
    ['', 59],
    ['order 2', 93],
    ['order 3 one_sided_lower', 124],
    ['two_sided', 93],
    ['confidence_level 0.99 probability_levels 0.9 0.99', 459],
  ])('take the tabulated number of samples: %s', async (words, count) => {
    expect(
      (await solve(deck(`sampling seed 1 wilks ${words}`, uniform(1)), { model: first })).evaluations.total,
    ).toBe(count);
  });

  it('hold their share as often as they claim', async () => {
    const text = deck(
      'sampling samples 40 probability_levels 0.7 wilks two_sided confidence_level 0.6',
      uniform(1),
    );
    const bounds = [];
    for (const seed of range(80)) bounds.push(details(await solve(text, { seed, model: first })).wilks![0]);
    const held = bounds.filter(({ bounds: [low, high] }) => high - low >= 0.7).length / 80;
    expect(bounds[0]).toMatchObject({ order: 5, confidence: expect.closeTo(0.804, 3) });
    expect(Math.abs(held - 0.804)).toBeLessThan(3 * Math.sqrt((0.8 * 0.2) / 80));
  });

  it('take a failed run to lie beyond them', async () => {
    const results = await solve(deck('sampling seed 1 wilks', uniform(1), 1, 'failure_capture skip'), {
      model: failAbove(0.8),
    });
    expect(details(results).wilks![0].bounds[1]).toBe(Infinity);
  });

  it('need independent samples', async () => {
    expect(await refusal(deck('sampling sample_type lhs wilks', uniform(1)), { model: first })).toMatch(
      /independent samples only/,
    );
  });
});

it('gives the tabulated factor of a normal tolerance interval', async () => {
  const results = await solve(
    deck('sampling samples 20 seed 1 tolerance_intervals coverage 0.99 confidence_level 0.95', normal(1)),
    { model: first },
  );
  const [{ factor, interval, equivalent_std_dev }] = details(results).tolerance_intervals!;
  expect(factor / 3.621).toBeCloseTo(1, 2);
  expect(interval[1] - interval[0]).toBeCloseTo(2 * 2.5758 * equivalent_std_dev, 3);
  expect(holds(interval, 0)).toBe(true);
});

it('reduces a field to its two modes, and predicts it at new samples', async () => {
  const field = ([a, b]: ArrayLike<number> & Iterable<number>) =>
    range(40).map((i) => 5 + 3 * a * Math.sin((Math.PI * i) / 20) + b * b * Math.cos((Math.PI * i) / 20));
  const directory = scratch();
  const method = 'sampling samples 30 seed 1 principal_components percent_variance_explained 0.999';
  const results = await solve(deck(method, uniform(2), '1 field_responses 1 lengths 40'), {
    directory,
    model: field,
  });
  const rows = (name: string) =>
    read(directory, name)
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.trim().split(/\s+/).map(Number));
  const { components, predicted_share } = details(results).principal_components!;
  expect(components.map(({ share }) => share)).toEqual([expect.closeTo(0.894, 1), expect.closeTo(0.106, 1)]);
  expect(predicted_share).toBeGreaterThan(0.999);
  expect(Math.abs(rows('princ_comp.txt')[10][1])).toBeCloseTo(Math.sqrt(1 / 20), 2);
  for (const row of rows('princ_comp_predictions.txt')) expect(row[2 + 5]).toBeCloseTo(field(row)[5], 1);
});
