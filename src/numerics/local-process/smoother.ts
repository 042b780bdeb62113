// With a fitted nugget, and a rough kernel if that predicts better, a process follows a response's broad shape
// through kinks and jumps, where one that interpolates smoothly rings.
import { chooseWarp } from '../choose-warp.js';
import { fitGaussianProcess } from '../gaussian-process/fit.js';
import { GaussianProcess, type Prediction } from '../gaussian-process/gaussian-process.js';
import type { KernelName } from '../gaussian-process/kernels.js';
import { affordableTrend } from '../gaussian-process/trend.js';
import { inner, norm, stack, thin } from '../vector.js';
import { trendColumns } from './geometry.js';
import { unwarping } from './unwarp.js';

/** The points that the lengths are fitted to, and that the process passes near: costs go with their cubes. */
const MOST_POINTS = { fitted: 200, used: 600 };
const KERNELS: readonly KernelName[] = ['matern32', 'gaussian'];

/** One process through all the points. Its variance is everywhere that of leaving one out. */
export function smoothProcess(
  allPoints: readonly Float64Array[],
  allValues: readonly number[],
): (point: Float64Array) => Prediction {
  const [points, values] = [thin(allPoints, MOST_POINTS.used), thin(allValues, MOST_POINTS.used)];
  const trend = affordableTrend(
    'reduced_quadratic',
    points[0].length,
    Math.min(points.length, MOST_POINTS.fitted) / 3,
  );
  const warp = chooseWarp(Float64Array.from(values), trendColumns(points, trend));
  const warped = values.map((value) => warp.apply(value));
  const fitWith = (kernel: KernelName): { process: GaussianProcess; errors: Float64Array } => {
    const { hyperparameters } = fitGaussianProcess(
      stack(thin(points, MOST_POINTS.fitted)),
      Float64Array.from(thin(warped, MOST_POINTS.fitted)),
      { kernel, trend, nugget: 'fit', maxEvaluations: 25 },
    );
    const process = new GaussianProcess(hyperparameters, stack(points), Float64Array.from(warped));
    return { process, errors: process.leaveOneOut().errors };
  };
  const { process, errors } = KERNELS.map(fitWith).reduce((a, b) =>
    norm(b.errors) < norm(a.errors) ? b : a,
  );
  const variance = inner(errors, errors) / errors.length;
  const unwarp = unwarping(warp, warped);
  return (point) => unwarp({ mean: process.mean(point), variance });
}
