import { describe, expect, test } from 'vitest';
import { range } from '../../src/numerics/vector.js';
import { refusal, solve } from '../support/study.js';
import {
  byQuadrature,
  deck,
  detailsOf,
  EXACT,
  expectPosterior,
  LINE,
  lineObservations,
  NORMAL_PRIOR,
} from './support.js';

const CHAIN = 'chain_samples 1200 burn_in_samples 200';

describe('a sharp likelihood on a curved model', () => {
  const f = (x: number) => 30 * (Math.exp(2 * x) + Math.sin(3 * x) - 4);
  const study = (emulator: string) =>
    solve(
      deck(
        `queso ${CHAIN} emulator ${emulator}`,
        'calibration_terms 1',
        'uniform_uncertain 1 lower_bounds -1 upper_bounds 1.5',
      ),
      {
        model: ([x]: Float64Array) => f(x),
      },
    );

  test.each([
    'gaussian_process build_samples 4',
    'pce expansion_order 4 collocation_points 5',
    'sc quadrature_order 3',
  ])('%s is too coarse and says so; posterior_adaptive mends it', async (emulator) => {
    const coarse = await study(emulator);
    expect(coarse.converged).toBe(false);
    expect(coarse.warnings.join()).toMatch(/the emulator errs by about/);
    const refined = await study(`${emulator} posterior_adaptive`);
    expectPosterior(
      refined,
      byQuadrature((x) => -(f(x) ** 2) / 2, 0.3, 0.9),
    );
    expect(refined.converged).toBe(true);
    expect(refined.evaluations.new).toBeLessThanOrEqual(35);
  });
});

test('imported runs build a Gaussian process with no simulation at all', async () => {
  const points = range(12).map((k) => Float64Array.of(3 * Math.sin(k), 2 + Math.cos(2.3 * k)));
  const files = {
    ...LINE.files,
    'runs.dat': points.map((x) => [...x, ...LINE.model(x)].join(' ')).join('\n'),
  };
  const results = await solve(
    deck(`queso ${CHAIN} emulator gaussian_process import_build_points_file 'runs.dat' freeform`),
    { ...LINE, files },
  );
  expectPosterior(results, EXACT);
  expect(results.evaluations.total).toBe(0);
});

test.each([
  ['pce sparse_grid_level 1', 18],
  ['sc quadrature_order 2', 15],
  ['gaussian_process build_samples 24', 24],
])('%s serves several configurations', async (emulator, runs) => {
  const responses =
    "calibration_terms 1 calibration_data_file 'c.dat' freeform num_experiments 6 num_config_variables 1 variance_type 'scalar'";
  const results = await solve(
    deck(`queso ${CHAIN} emulator ${emulator}`, responses, `${NORMAL_PRIOR} continuous_state 1`),
    {
      model: ([a, b, t]: Float64Array) => a + b * t,
      files: {
        'c.dat': lineObservations()
          .map(({ row, value, variance }) => `${row[1]} ${value} ${variance}`)
          .join('\n'),
      },
    },
  );
  expectPosterior(results, EXACT);
  expect(results.evaluations.new).toBe(runs);
});

test('too few runs for a Gaussian process are refused', async () => {
  expect(await refusal(deck('gpmsa chain_samples 10 build_samples 3'), LINE)).toMatch(
    /needs at least 4 runs/,
  );
});

describe('GPMSA', () => {
  const settings = range(8).map((k) => k / 7);
  const variables =
    "normal_uncertain 1 means 1 std_deviations 1 descriptors 'k' continuous_state 1 descriptors 'x'";
  const responses =
    "descriptors 'y' calibration_terms 1 calibration_data_file 'y.dat' freeform num_experiments 8 num_config_variables 1 variance_type 'scalar'";
  const bias = (x: number) => 0.3 * Math.sin(3 * x);
  const scene = {
    model: ([k, x]: Float64Array) => k * x,
    files: { 'y.dat': settings.map((x) => `${x} ${2 * x + bias(x)} 1e-4`).join('\n') },
  };

  test('covers the true parameter and finds the bias, where a plain calibration is sure and wrong', async () => {
    const plain = (
      await solve(deck('queso chain_samples 600 burn_in_samples 200', responses, variables), scene)
    ).posterior![0];
    expect(Math.abs(plain.mean - 2) / plain.std_dev).toBeGreaterThan(10);
    const results = await solve(deck(`gpmsa ${CHAIN} build_samples 24`, responses, variables), scene);
    const [k] = results.posterior!;
    expect(Math.abs(k.mean - 2) / k.std_dev).toBeLessThan(2);
    expect(k.std_dev).toBeLessThan(0.8);
    expect(results.evaluations.new).toBe(24);
    detailsOf(results).observed_discrepancy!.forEach(({ mean }, e) => {
      const x = settings[e];
      expect(k.mean * x + mean).toBeCloseTo(2 * x + bias(x), 1);
    });
  });

  test('with one observation of the identity, the posterior is a known mixture over the amplitude', async () => {
    const runs = [-2, -1, 0, 1, 2, 3].map((x) => `${x} ${x}`).join('\n');
    const results = await solve(
      deck(
        "gpmsa adaptive_metropolis chains 4 chain_samples 6000 burn_in_samples 300 build_samples 6 import_build_points_file 'runs.dat' freeform",
        "calibration_terms 1 calibration_data_file 'y.dat' freeform variance_type 'scalar'",
        'normal_uncertain 1 means 0 std_deviations 1',
      ),
      { model: ([x]: Float64Array) => x, files: { 'runs.dat': runs, 'y.dat': '1.5 0.09' } },
    );
    const likelihood = (x: number) =>
      range(81).reduce((total, k) => {
        const z = k / 8 - 5;
        const variance = 0.09 + (0.05 * Math.sqrt(3.5) * Math.exp(2 * z)) ** 2;
        return total + Math.exp(-(z * z + (x - 1.5) ** 2 / variance) / 2) / Math.sqrt(variance);
      }, 0);
    const exact = byQuadrature((x) => Math.log(likelihood(x)) - (x * x) / 2, -5, 5);
    const [{ mean, effective_sample_size }] = results.posterior!;
    expect(Math.abs(mean - exact.means[0])).toBeLessThan(
      (4 * exact.deviations[0]) / Math.sqrt(effective_sample_size!),
    );
    // Without the discrepancy the mean would be 1.5 / 1.09, which this must be able to tell apart.
    expect(Math.abs(1.5 / 1.09 - exact.means[0])).toBeGreaterThan(
      (4 * exact.deviations[0]) / Math.sqrt(effective_sample_size!),
    );
  });
});
