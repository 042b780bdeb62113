// The plain Gaussian process of Dakota's adaptive methods, and statistics from samples of it.
import type { FileOption } from '../../models/data-source.js';
import { pointsFile, withValues } from '../../models/exported-tables.js';
import type { Model } from '../../models/model.js';
import { crossValidation } from '../../models/surrogate/metrics.js';
import { deviance, fitGaussianProcess } from '../../numerics/gaussian-process/fit.js';
import type { GaussianProcess, Hyperparameters } from '../../numerics/gaussian-process/gaussian-process.js';
import { DIFFERENTIABLE_KERNELS } from '../../numerics/gaussian-process/kernels.js';
import type { Sample } from '../../numerics/rare-event.js';
import { Z_95 } from '../../numerics/statistics/confidence.js';
import { argMin, eachRow, rowOf } from '../../numerics/vector.js';
import type { Interval, ResponseFindings } from '../../results/findings.js';
import type { CrossValidation } from '../../results/surrogate.js';
import type { DataFile } from '../../results/table.js';
import { summariseSample, type SummaryRequest } from '../summarise-sample.js';
import type { Runs } from './runs.js';

/** The growth in the number of runs after which the lengths are fitted again. */
const REFIT = 1.1;

/** A Gaussian process that follows a growing sample: mostly by extending its factors. */
export class Emulator {
  private process?: GaussianProcess;
  private fits: Hyperparameters[] = [];
  private fittedAt = 0;

  /** `sample` begins with the one that was given before. */
  through({ points, values }: Sample): GaussianProcess {
    const { process } = this;
    if (process?.values.length === values.length) return process;
    if (process && values.length < REFIT * this.fittedAt) {
      const known = process.values.length;
      return (this.process = process.with(points.subarray(process.points.length), values.subarray(known)));
    }
    this.fittedAt = values.length;
    // With few runs the likelihood changes too much for the last fit to be a good start.
    const starts = values.length > 50 ? this.fits : [];
    const fits = DIFFERENTIABLE_KERNELS.map((kernel, k) =>
      fitGaussianProcess(points, values, { kernel, start: starts.at(k), maxEvaluations: 20 }),
    );
    this.fits = fits.map(({ hyperparameters }) => hyperparameters);
    // The Gaussian kernel alone swings wildly beside a kink, and is sure of its swings.
    return (this.process = fits[argMin(fits.map(deviance))]);
  }
}

export function validateAll(processes: readonly GaussianProcess[], { model }: Runs): CrossValidation[] {
  return processes.map((process, k) =>
    crossValidation(model.responses.descriptors[k], process.leaveOneOut().errors, process.values),
  );
}

/** The predicted responses at some points, row by row. */
export function predictAll(processes: readonly GaussianProcess[], points: Float64Array): Float64Array {
  const { dimension } = processes[0];
  const values = new Float64Array((points.length / dimension) * processes.length);
  return values.map((_, i) =>
    processes[i % processes.length].mean(rowOf(points, dimension, Math.floor(i / processes.length))),
  );
}

function hull(...intervals: (Interval | undefined)[]): Interval | undefined {
  const ends = intervals.flatMap((interval) => interval ?? []);
  return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : undefined;
}

/** Statistics of the predictions, with intervals that also hold those of the predictions' own bounds. */
export function emulatedStatistics(
  processes: readonly GaussianProcess[],
  points: Float64Array,
  request: SummaryRequest,
): ResponseFindings[] {
  const { dimension } = processes[0];
  const predictions = eachRow(points, dimension).flatMap((x) =>
    processes.map((process) => process.predict(x)),
  );
  const [middle, low, high] = [0, -Z_95, Z_95].map((shift) =>
    summariseSample(
      Float64Array.from(predictions, ({ mean, variance }) => mean + shift * Math.sqrt(variance)),
      shift === 0 ? request : { ...request, warn: () => undefined },
    ),
  );
  return middle.map((found, k) => {
    const all = [found, low[k], high[k]];
    return {
      ...found,
      mean_interval: hull(...all.map((one) => one.mean_interval)),
      std_dev_interval: hull(...all.map((one) => one.std_dev_interval)),
      curve: found.curve?.map(({ response, probability }) => ({ response, probability })),
      levels: found.levels?.map((level, j) => ({
        ...level,
        probability_interval: hull(...all.map((one) => one.levels?.[j].probability_interval)),
        response_interval: hull(...all.map((one) => one.levels?.[j].response_interval)),
      })),
    };
  });
}

/** `export_approx_points_file`. `predict` gives the responses at the points, row by row. */
export function exportedPoints(
  file: FileOption | undefined,
  model: Model,
  points: Float64Array,
  predict: () => Float64Array,
): DataFile[] {
  const rows = file ? withValues(points, predict(), model.variables.list.length) : [];
  return pointsFile(file, 'evaluations of the surrogate', model, rows);
}
