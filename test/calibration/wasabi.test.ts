import { expect, test } from 'vitest';
import { normalDensity, normalQuantile } from '../../src/numerics/standard-normal.js';
import { range } from '../../src/numerics/vector.js';
import { read, refusal, scratch, solve } from '../support/study.js';
import { deck, expectPosterior, parseTable } from './support.js';

const PRIOR = "normal_uncertain 2 means 0 0 std_deviations 1 1 descriptors 'a' 'b'";
const GAUSSIAN = 'data_distribution gaussian means 1 covariance 0.25 diagonal';
const total = ([a, b]: Float64Array) => a + b;

test('the sum takes the density of the data, and the difference keeps its prior', async () => {
  const directory = scratch({ 'at.dat': '0.5 0.5\n1 -0.5\n' });
  const method = `wasabi pushforward_samples 3000 ${GAUSSIAN} generate_posterior_samples evaluate_posterior_density
    posterior_samples_import_filename 'at.dat' posterior_stats kl_divergence`;
  const results = await solve(deck(method, 'calibration_terms 1', PRIOR), { model: total, directory });
  expectPosterior(results, { means: [0.5, 0.5], deviations: [0.75, 0.75] });
  expect(results.converged).toBe(true);

  // Kolmogorov's test of the push-forward, at the 0.1 % level.
  const pushed = parseTable(read(directory, 'psamples.txt')).rows.map((row) => row[2]);
  expect(pushed.length).toBeGreaterThan(600);
  for (const p of [0.05, 0.25, 0.5, 0.75, 0.95]) {
    const share = pushed.filter((y) => y <= 1 + 0.5 * normalQuantile(p)).length / pushed.length;
    expect(Math.abs(share - p)).toBeLessThan(1.95 / Math.sqrt(pushed.length));
  }
  // The kernel estimate's relative error is about 3 % here.
  for (const [a, b, density] of parseTable(read(directory, 'pdens.txt')).rows)
    expect(
      Math.abs(
        density / (2 * Math.SQRT2 * normalDensity(2 * (a + b - 1)) * normalDensity((a - b) / Math.SQRT2)) - 1,
      ),
    ).toBeLessThan(0.12);
  const { value, standard_error } = (results.details as any).kl_divergence;
  expect(Math.abs(value - (Math.log(8) + 1.25 / 2 - 1) / 2)).toBeLessThan(4 * standard_error);
});

test('two curved responses match a correlated density, through an emulator', async () => {
  const method =
    'wasabi pushforward_samples 1500 emulator gaussian_process build_samples 30 data_distribution gaussian means 1.5 1 covariance .04 .02 .02 .04 matrix';
  const results = await solve(
    deck(method, 'calibration_terms 2', 'uniform_uncertain 2 lower_bounds -0.5 -1 upper_bounds 1 2'),
    {
      model: ([a, b]: Float64Array) => [Math.exp(a), a + b],
    },
  );
  const error = 0.2 / Math.sqrt(results.posterior![0].effective_sample_size!);
  results.responses.forEach(({ mean, std_dev }, j) => {
    expect(Math.abs(mean! - [1.5, 1][j])).toBeLessThan(4 * error);
    expect(Math.abs(std_dev! - 0.2)).toBeLessThan(4 * error);
  });
  expect(results.evaluations.new).toBe(30);
});

test('observations in a file give the density', async () => {
  const files = {
    'seen.dat': range(200)
      .map((k) => 1 + 0.5 * normalQuantile((k + 0.5) / 200))
      .join('\n'),
  };
  const method = "wasabi pushforward_samples 1000 data_distribution obs_data_filename 'seen.dat'";
  expectPosterior(await solve(deck(method, 'calibration_terms 1', PRIOR), { model: total, files }), {
    means: [0.5, 0.5],
    deviations: [0.75, 0.75],
  });
});

test('data that the model cannot produce are reported', async () => {
  const results = await solve(
    deck(
      `wasabi pushforward_samples 1000 ${GAUSSIAN}`,
      'calibration_terms 1',
      'uniform_uncertain 2 lower_bounds 0 0 upper_bounds .4 .4',
    ),
    { model: total },
  );
  expect(results.converged).toBe(false);
  expect(results.warnings.join()).toMatch(/mean density ratio is 0\.[34]/);
});

test.each([
  [GAUSSIAN, () => 1, /constant under the prior/],
  [GAUSSIAN, () => NaN, /too few for a density/],
  [`${GAUSSIAN} model_evidence`, total, /needs a likelihood/],
  [GAUSSIAN.replace('means 1', 'means 1 2'), total, /2 means for 1 response/],
])('refuses %s', async (keywords, model, message) => {
  expect(
    await refusal(deck(`wasabi pushforward_samples 50 ${keywords}`, 'calibration_terms 1', PRIOR), { model }),
  ).toMatch(message);
});
