import { describe, expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { normalQuantile } from '../../src/numerics/standard-normal.js';
import { distanceTable, mutualInformation } from '../../src/numerics/statistics/information.js';
import { range } from '../../src/numerics/vector.js';
import { read, scratch, solve } from '../support/study.js';
import { byQuadrature, deck, detailsOf, EXACT, LINE, parseTable, PRIOR, VARIANCE } from './support.js';

test('everything that follows the chain, against the closed forms of a line', async () => {
  const directory = scratch(LINE.files);
  const method = `queso adaptive_metropolis chains 4 chain_samples 6000 burn_in_samples 500 probability_levels 0.05 0.1 0.9 chain_diagnostics confidence_intervals
    posterior_stats kl_divergence kde mutual_info ksg2 model_evidence mc_approx evidence_samples 5000 laplace_approx`;
  const results = await solve(deck(method), { model: LINE.model, directory });
  const details = detailsOf(results);
  const { means, deviations, correlation, logEvidence } = EXACT;
  const size = results.posterior![0].effective_sample_size!;

  const [sampled, laplace] = details.evidence!;
  expect(sampled.standard_error).toBeLessThan(0.1);
  expect(Math.abs(sampled.log_evidence - logEvidence)).toBeLessThan(4 * sampled.standard_error);
  expect(laplace.log_evidence).toBeCloseTo(logEvidence, 5);
  details.marginals.forEach(({ map }, i) => expect(map).toBeCloseTo(means[i], 4));
  expect(Math.abs(details.correlation[0][1] - correlation)).toBeLessThan(
    (4 * (1 - correlation ** 2)) / Math.sqrt(size),
  );

  const divergence = range(2).reduce(
    (total, i) => {
      const [ratio, shift] = [deviations[i], means[i] - PRIOR.means[i]].map((x) => x / PRIOR.deviations[i]);
      return total + (ratio ** 2 + shift ** 2 - 1) / 2 - Math.log(ratio);
    },
    -Math.log(1 - correlation ** 2) / 2,
  );
  const { value, standard_error } = details.kl_divergence!;
  expect(standard_error).toBeLessThan(0.08);
  expect(Math.abs(value - divergence)).toBeLessThan(4 * standard_error);
  expect(Math.abs(details.mutual_information!)).toBeLessThan(0.08);

  // The first response is the intercept. A 5 % quantile errs by 2.1 standard deviations over the root of the size.
  const { credible, prediction } = details.predictions[0].intervals[0];
  for (const [interval, spread] of [
    [credible, deviations[0]],
    [prediction!, Math.sqrt(deviations[0] ** 2 + VARIANCE)],
  ] as const) {
    [0.05, 0.95].forEach((p, end) =>
      expect(Math.abs((interval[end] - means[0]) / spread - normalQuantile(p))).toBeLessThan(
        (4 * 2.1) / Math.sqrt(size),
      ),
    );
  }
  expect(results.responses[0].levels![0].response).toBe(credible[0]);
  expect(results.responses[2].levels![0].response).toBeCloseTo(
    details.predictions[2].intervals[0].credible[1],
    10,
  );

  const { mean_interval, variance_interval } = details.batch_means![0];
  for (const [[low, high], exact] of [
    [mean_interval, means[0]],
    [variance_interval, deviations[0] ** 2],
  ] as const)
    expect(Math.abs((low + high) / 2 - exact)).toBeLessThan(high - low);
  expect((mean_interval[1] - mean_interval[0]) / ((4 * deviations[0]) / Math.sqrt(size))).toSatisfy(
    (ratio: number) => ratio > 0.6 && ratio < 1.4,
  );

  const { rows } = parseTable(read(directory, 'kde_posterior.dat'));
  expect(rows.reduce((area, row) => area + row[1] * (rows[1][0] - rows[0][0]), 0)).toBeCloseTo(1, 2);
});

test('the evidence with an error multiplier, by tempering and by Laplace', async () => {
  // With y = 2 from Normal(x, m) and x standard normal, y given m is Normal(0, 1 + m). m is inverse gamma (30, 29).
  const logPrior = (m: number) => -31 * Math.log(m) - 29 / m + 29;
  const exact =
    byQuadrature((m) => logPrior(m) - 2 / (1 + m) - Math.log(2 * Math.PI * (1 + m)) / 2, 0, 5).logEvidence -
    byQuadrature(logPrior, 0, 5).logEvidence;
  const method =
    'queso chain_samples 2000 multilevel calibrate_error_multipliers one hyperprior_alphas 30 hyperprior_betas 29 model_evidence laplace_approx';
  const results = await solve(
    deck(method, 'calibration_terms 1', 'normal_uncertain 1 means 0 std_deviations 1'),
    { model: ([x]: Float64Array) => x - 2 },
  );
  const [tempered, laplace] = detailsOf(results).evidence!;
  expect(Math.abs(tempered.log_evidence - exact)).toBeLessThan(4 * tempered.standard_error);
  // Laplace's error for an inverse gamma density is about 2 over its shape.
  expect(Math.abs(laplace.log_evidence - exact)).toBeLessThan(3 / 30);
});

test('Laplace is undefined at a bound, and Monte Carlo owns up to too few samples', async () => {
  const results = await solve(
    deck(
      'queso chain_samples 300 model_evidence laplace_approx mc_approx',
      'calibration_terms 1',
      'uniform_uncertain 1 lower_bounds 0 upper_bounds 1',
    ),
    { model: ([x]: Float64Array) => 100 * (x + 0.01) },
  );
  expect(detailsOf(results).evidence![1].log_evidence).toBeNaN();
  expect(results.warnings.join()).toMatch(/rests on about \d of its 300.*mode lies on a bound/);
});

test('the divergence of a curved posterior, which no Gaussian fit would give', async () => {
  // y - x^2 is known to 0.1 and the prior is flat there, so the divergence is that of a narrow normal from a uniform.
  const results = await solve(
    deck(
      'queso chain_samples 3000 multilevel posterior_stats kl_divergence',
      'calibration_terms 1',
      'uniform_uncertain 2 lower_bounds -1 -1 upper_bounds 1 2',
    ),
    { model: ([x, y]: Float64Array) => 10 * (y - x * x) },
  );
  const { value, standard_error } = detailsOf(results).kl_divergence!;
  expect(Math.abs(value - Math.log(3 / (0.1 * Math.sqrt(2 * Math.PI * Math.E))))).toBeLessThan(
    4 * standard_error,
  );
});

test.each([false, true])(
  'the mutual information of correlated normal variables (second estimator: %s)',
  (second) => {
    const random = new Random(1);
    for (const rho of [0, 0.6, 0.95]) {
      const x = range(500).map(() => random.normals(1));
      const y = x.map((point) =>
        point.map((z) => 1e6 * (rho * z + Math.sqrt(1 - rho * rho) * random.normal())),
      );
      // The pointwise information has the standard deviation rho; the neighbours add about 1 / sqrt(k).
      const error = Math.sqrt((rho * rho + 1 / 3) / 500);
      expect(
        Math.abs(mutualInformation(distanceTable(x), distanceTable(y), second) + Math.log(1 - rho * rho) / 2),
      ).toBeLessThan(4 * error);
    }
  },
);

describe('model discrepancy', () => {
  const truth = (x: number) => 2 * x + 0.5 * x * x;
  const settings = [0, 0.5, 1, 1.5, 2, 2.5, 3];
  const variables =
    "uniform_uncertain 1 lower_bounds 0 upper_bounds 8 descriptors 'k' continuous_state 1 lower_bounds 0 upper_bounds 3 descriptors 'x'";
  const responses =
    "descriptors 'y' calibration_terms 1 calibration_data_file 'y.dat' freeform num_experiments 7 num_config_variables 1 variance_type 'scalar'";
  const model = ([k, x]: Float64Array) => k * x;

  test.each([
    '',
    'discrepancy_type polynomial prediction_configs 0.2 2.2',
    "import_prediction_configs 'at.dat' freeform",
  ])('corrects the model with %j', async (choice) => {
    const directory = scratch({
      'y.dat': settings.map((x) => `${x} ${truth(x)} ${0.1 + x / 10}`).join('\n'),
      'at.dat': '0.2\n2.2',
    });
    const results = await solve(
      deck(`queso chain_samples 300 model_discrepancy ${choice}`, responses, variables),
      { model, directory },
    );
    const [gaps, corrected, variances] = ['discrepancy', 'corrected', 'discrepancy_variance'].map(
      (name) => parseTable(read(directory, `dakota_${name}_tabular.dat`)).rows,
    );
    expect(corrected).toHaveLength(choice ? 2 : 10);
    corrected.forEach(([, , k, x, y], row) => {
      expect(k).toBe(results.posterior![0].mean);
      expect(y).toBeCloseTo(truth(x), 5);
      expect(gaps[row][4]).toBeCloseTo(truth(x) - k * x, 5);
      expect(variances[row][4]).toBeCloseTo(0.4, 5);
    });
  });

  test("a polynomial's variance is that of least squares", async () => {
    const errors = [1, -1, 0, 0, 0, -1, 1];
    const files = { 'y.dat': settings.map((x, i) => `${x} ${x + errors[i]} 1`).join('\n') };
    const method =
      'queso chain_samples 100 model_discrepancy discrepancy_type polynomial basis_order 1 prediction_configs 3';
    const { variance } = detailsOf(
      await solve(deck(method, responses, variables), { model, files }),
    ).discrepancy!;
    expect(variance[0][0]).toBeCloseTo(1 + (4 / 5) * (1 / 7 + 1.5 ** 2 / 7), 5);
  });

  test('a field is corrected over its coordinates', async () => {
    const times = range(12).map((k) => k / 4);
    const files = {
      'u.coords': times.join('\n'),
      'u.1.dat': times.map((t) => t + Math.sin(2 * t)).join('\n'),
    };
    const field =
      "descriptors 'u' calibration_terms 1 field_calibration_terms 1 lengths 12 read_field_coordinates calibration_data";
    const results = await solve(deck('queso chain_samples 100 model_discrepancy', field, variables), {
      files,
      model: ([k]: Float64Array) => times.map((t) => k * t),
    });
    detailsOf(results).discrepancy!.corrected[0].forEach((y, i) =>
      expect(y).toBeCloseTo(times[i] + Math.sin(2 * times[i]), 2),
    );
  });
});
