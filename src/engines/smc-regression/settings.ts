import type { SmcRegressionOptions } from '../../../grammar/methods/smc-regression.js';
import { activePositions } from '../../models/restrict.js';
import { NO_RUNS, readRuns, tableColumns } from '../../models/surrogate/finished.js';
import { eachRow } from '../../numerics/vector.js';
import type { Setup } from '../engine.js';
import type { Form } from './form.js';
import type { Pair } from './predictor-space.js';
import type { RegressionSettings } from './regression.js';
import type { Solvers } from './solvers.js';

/** Finished runs of the exact model: with their approximate outputs, or with the points at which to find them. */
export interface Imported {
  readonly pairs: readonly Pair[];
  readonly points: Float64Array;
  readonly responses: readonly Float64Array[];
}

const FEWEST_PAIRS = 5;
const MOST_IMPORTED = 5000;
const MOST_PREDICTORS = 10;
/** Any approximate point may be chosen for an exact run, so all are kept: 2 GB of numbers at most. */
const MOST_COORDINATES = 2 ** 28;

export function regressionSettings(
  options: SmcRegressionOptions,
  solvers: Solvers,
  response: number,
  { space: { size: predictors }, degree }: Form,
): RegressionSettings {
  return {
    response,
    descriptor: solvers.exact.responses.descriptors[response],
    particles: options.particles,
    retained: options.bridging_ratio,
    sweeps: options.sweeps,
    power: options.likelihood_power,
    prior: {
      predictors,
      trendSize: 1 + degree * predictors,
      maxKernels: options.max_kernels,
      sparsity: options.kernel_sparsity,
      precisionShape: options.kernel_precision_shape,
      precisionScale: options.kernel_precision_scale,
      amplitudeShape: options.amplitude_shape,
      amplitudeScale: options.amplitude_scale,
      noiseShape: options.noise_shape,
      noiseRate: options.noise_rate,
      noiseVariation: options.noise_variation,
      skewed: options.noise_distribution === 'skewed',
    },
  };
}

export function readImported(
  options: SmcRegressionOptions,
  setup: Setup,
  { exact, outputs }: Solvers,
): Imported {
  const { import_pairs_file: pairsFile, import_build_points_file: runsFile } = options;
  const { descriptors } = exact.responses;

  const columns = tableColumns([], [...outputs, ...descriptors]);
  const pairs = pairsFile ? eachRow(setup.data.table(pairsFile, columns), columns.length) : [];
  const runs = runsFile
    ? readRuns(runsFile, exact, activePositions(exact.variables, 'aleatory'), setup)
    : NO_RUNS;
  return {
    pairs: pairs.map((row) => ({
      approximate: row.subarray(0, outputs.length),
      exact: row.subarray(outputs.length),
    })),
    points: runs.points,
    responses: eachRow(runs.values, descriptors.length),
  };
}

export function checkSizes(
  options: SmcRegressionOptions,
  { check }: Setup,
  solvers: Solvers,
  imported: Imported,
): void {
  const given = imported.pairs.length + imported.responses.length;
  if (given + options.truth_samples < FEWEST_PAIRS) {
    const cause = `a regression needs at least ${FEWEST_PAIRS} pairs, and this one would have ${given + options.truth_samples}`;
    check.error(options, 'truth_samples', cause, "Raise 'truth_samples', or import finished runs.");
  }
  if (given > MOST_IMPORTED) {
    const cause = `${given} imported runs are more than the ${MOST_IMPORTED} that the regression takes`;
    check.error(options, undefined, cause, 'Keep those that cover the approximate outputs most evenly.');
  }
  const predictors = solvers.predictors[0].length;
  if (predictors > MOST_PREDICTORS) {
    const cause = `each response would have ${predictors} predictors, and the limit is ${MOST_PREDICTORS}`;
    const remedy =
      'Use fewer models, or give each as many responses as the exact one, which matches them by position.';
    check.error(options, 'approximate_model_pointers', cause, remedy);
  }
  const width = solvers.exact.variables.list.length;
  if (options.approximate_samples * width > MOST_COORDINATES) {
    const cause = `${options.approximate_samples} points of ${width} variables are too many to hold`;
    check.error(
      options,
      'approximate_samples',
      cause,
      `Ask for at most ${Math.floor(MOST_COORDINATES / width)}.`,
    );
  }
}
