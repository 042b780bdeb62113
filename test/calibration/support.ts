import { expect } from 'vitest';
import type { Results } from '../../src/index.js';
import type { BayesianDetails } from '../../src/results/methods/calibration.js';

export const TIMES = [0, 1, 3];
export const VARIANCE = 0.25;
export const OBSERVED = [
  [1.2, 2.6, 7.3],
  [0.7, 3.3, 6.6],
];
export const PRIOR = { means: [0, 1.5], deviations: [2, 1] };
export const NORMAL_PRIOR = "normal_uncertain 2 means 0 1.5 std_deviations 2 1 descriptors 'a' 'b'";
export const LINE_DATA =
  "calibration_terms 3 calibration_data_file 'data.dat' freeform num_experiments 2 variance_type 'scalar'";

/** A straight line, seen at three times in two experiments. */
export const LINE = {
  model: ([a, b]: Float64Array) => TIMES.map((t) => a + b * t),
  files: { 'data.dat': OBSERVED.map((row) => [...row, VARIANCE, VARIANCE, VARIANCE].join(' ')).join('\n') },
};

export function deck(method: string, responses = LINE_DATA, variables = NORMAL_PRIOR): string {
  return `method bayes_calibration ${method.replace(/^\w+/, '$& seed 7')}
variables ${variables}
interface direct analysis_drivers 'model'
responses ${responses}`;
}

export interface Gaussian {
  means: number[];
  deviations: number[];
  correlation: number;
  logEvidence: number;
}

/** The exact posterior of a line, by a Kalman update for each observation: row . (a, b) = value, with a variance. */
export function linePosterior(
  observations: { row: number[]; value: number; variance: number }[],
  rho = 0,
): Gaussian {
  const [s, t] = PRIOR.deviations;
  let mean = PRIOR.means;
  let covariance = [
    [s * s, rho * s * t],
    [rho * s * t, t * t],
  ];
  let logEvidence = 0;
  for (const { row, value, variance } of observations) {
    const gain = covariance.map(([p, q]) => p * row[0] + q * row[1]);
    const spread = gain[0] * row[0] + gain[1] * row[1] + variance;
    const surprise = value - mean[0] * row[0] - mean[1] * row[1];
    logEvidence -= (Math.log(2 * Math.PI * spread) + surprise ** 2 / spread) / 2;
    mean = mean.map((m, i) => m + (gain[i] * surprise) / spread);
    covariance = covariance.map((line, i) => line.map((c, j) => c - (gain[i] * gain[j]) / spread));
  }
  const deviations = [0, 1].map((i) => Math.sqrt(covariance[i][i]));
  return {
    means: mean,
    deviations,
    correlation: covariance[0][1] / (deviations[0] * deviations[1]),
    logEvidence,
  };
}

export function lineObservations(variances = [VARIANCE, VARIANCE, VARIANCE]) {
  return OBSERVED.flatMap((values) =>
    values.map((value, i) => ({ row: [1, TIMES[i]], value, variance: variances[i] })),
  );
}

export const EXACT = linePosterior(lineObservations());

export function detailsOf({ details }: Results): BayesianDetails {
  if (details?.kind !== 'bayes_calibration') throw new Error('these are not the results of a chain');
  return details;
}

/** Means and standard deviations within four standard errors, from an effective size that makes the test sharp. */
export function expectPosterior(
  { posterior = [] }: Results,
  { means, deviations }: Pick<Gaussian, 'means' | 'deviations'>,
): void {
  means.forEach((mean, i) => {
    const size = posterior[i].effective_sample_size!;
    expect(size).toBeGreaterThan(100);
    expect(Math.abs(posterior[i].mean - mean) / deviations[i]).toBeLessThan(4 / Math.sqrt(size));
    expect(Math.abs(posterior[i].std_dev / deviations[i] - 1)).toBeLessThan(4 / Math.sqrt(size));
  });
}

/** The moments of an unnormalised density on an interval, by the midpoint rule. */
export function byQuadrature(logDensity: (x: number) => number, lower: number, upper: number) {
  const step = (upper - lower) / 4000;
  const xs = Array.from({ length: 4000 }, (_, k) => lower + (k + 0.5) * step);
  const moment = (power: number) =>
    xs.reduce((total, x) => total + x ** power * Math.exp(logDensity(x)) * step, 0);
  const mean = moment(1) / moment(0);
  return {
    means: [mean],
    deviations: [Math.sqrt(moment(2) / moment(0) - mean ** 2)],
    logEvidence: Math.log(moment(0)),
  };
}

/** The header and the rows of a written table. */
export function parseTable(text: string): { head: string[]; rows: number[][] } {
  const [head, ...rows] = text
    .trim()
    .split('\n')
    .map((line) => line.replace(/^%/, '').trim().split(/\s+/));
  return { head, rows: rows.map((row) => row.map(Number)) };
}
