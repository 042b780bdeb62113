import type { SmcRegressionOptions } from '../../../grammar/methods/smc-regression.js';
import { activePositions, embed } from '../../models/restrict.js';
import { range, rowOf, stack } from '../../numerics/vector.js';
import type { Setup } from '../engine.js';
import type { Pair, RegressionSettings } from './regression.js';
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

export function regressionSettings(options: SmcRegressionOptions, solvers: Solvers): RegressionSettings[] {
  return solvers.predictors.map(({ length: predictors }, response) => ({
    response,
    descriptor: solvers.exact.responses.descriptors[response],
    particles: options.particles,
    retained: options.bridging_ratio,
    sweeps: options.sweeps,
    prior: {
      predictors,
      trendSize: options.trend === 'linear' ? 1 + predictors : 1,
      maxKernels: options.max_kernels,
      sparsity: options.kernel_sparsity,
      precisionShape: options.kernel_precision_shape,
      precisionScale: options.kernel_precision_scale,
      amplitudeShape: options.amplitude_shape,
      amplitudeScale: options.amplitude_scale,
      noiseShape: options.noise_shape,
      noiseRate: options.noise_rate,
      noiseVariation: options.noise_variation,
    },
  }));
}

export function readImported(options: SmcRegressionOptions, { data }: Setup, solvers: Solvers): Imported {
  const { variables, responses } = solvers.exact;

  /** The rows of a table, each cut after the leading columns. */
  function rows(
    file: { value: string } | undefined,
    leading: readonly { descriptor: string }[],
  ): Float64Array[][] {
    if (!file) return [];
    const columns = [...leading, ...responses.descriptors.map((descriptor) => ({ descriptor }))];
    const table = data.table(file, columns);
    return range(table.length / columns.length).map((i) => {
      const row = rowOf(table, columns.length, i);
      return [row.subarray(0, leading.length), row.subarray(leading.length)];
    });
  }

  const pairs = rows(
    options.import_pairs_file,
    solvers.outputs.map((descriptor) => ({ descriptor })),
  );
  const file = options.import_build_points_file;
  const positions = file?.active_only ? activePositions(variables, 'aleatory') : range(variables.list.length);
  const runs = rows(
    file,
    positions.map((i) => variables.list[i]),
  );
  return {
    pairs: pairs.map(([approximate, exact]) => ({ approximate, exact })),
    points: embed(variables, positions, stack(runs.map(([point]) => point))),
    responses: runs.map(([, exact]) => exact),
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
