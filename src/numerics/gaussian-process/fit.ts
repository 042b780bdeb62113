// Hyperparameters by restricted maximum likelihood, with a weak prior that decides where the data do not.
import { logDeterminant } from '../matrix.js';
import { quasiNewton } from '../optimise/quasi-newton.js';
import { minimise } from '../optimise/search.js';
import { argMin, rowOf, sum } from '../vector.js';
import { projectedPrecision } from './factors.js';
import { GaussianProcess, LEAST_NUGGET, type Hyperparameters } from './gaussian-process.js';
import { KERNELS, separation, type KernelName } from './kernels.js';
import { affordableTrend, frameOf, type TrendName } from './trend.js';

export interface FitOptions {
  /** Default `gaussian`. */
  readonly kernel?: KernelName;
  /** Default `constant`. A poorer one is used if there are too few points for it. */
  readonly trend?: TrendName;
  /** Default: the least that is safe, so that the process interpolates. */
  readonly nugget?: number | 'fit';
  /** Lengths to keep as they are. */
  readonly lengths?: Float64Array;
  /** An earlier fit to start from, which is much quicker than a fresh search. */
  readonly start?: Pick<Hyperparameters, 'lengths' | 'nugget'>;
  /** About how often the likelihood may be evaluated, at O(n^3) each. Default 60. */
  readonly maxEvaluations?: number;
}

/** The logs of the lengths, over their prior centres, at which a fresh search looks first. */
const TRIAL_LENGTHS = [-3, -2, -1, 0, 1];
const TRIAL_NUGGETS = [1e-8, 1e-4, 1e-2, 1];
const LENGTH_BOUNDS = [-6, 6];
const GREATEST_NUGGET = 100;
const PRIOR_DEVIATION = 2;

/** Minus the log of the restricted likelihood, with the amplitude at its best value, up to a constant. */
export function deviance({ factors, amplitude }: GaussianProcess): number {
  const p = factors.projected.length;
  const freedom = Math.max(1, factors.count - p);
  const volume = logDeterminant(factors.cholesky, factors.count) + logDeterminant(factors.trend, p);
  return 0.5 * (freedom * Math.log(amplitude + Number.MIN_VALUE) + volume);
}

/** The derivatives of the deviance by the log of each length, and then by the log of the nugget. */
export function devianceGradient(process: GaussianProcess): Float64Array {
  const { dimension: d, scaled, weights, amplitude, hyperparameters } = process;
  const kernel = KERNELS[hyperparameters.kernel];
  const n = weights.length;
  const precision = projectedPrecision(process.factors);
  const gradient = new Float64Array(d + 1);
  const pull = (i: number, j: number): number =>
    precision[i * n + j] - (amplitude > 0 ? (weights[i] * weights[j]) / amplitude : 0);
  for (let i = 0; i < n; i++) {
    const x = rowOf(scaled, d, i);
    for (let j = 0; j < i; j++) {
      const factor = -kernel.power * pull(i, j) * kernel.slope(separation(kernel, x, scaled, j));
      for (let k = 0; k < d; k++) {
        const gap = x[k] - scaled[j * d + k];
        gradient[k] += factor * (kernel.power === 2 ? gap * gap : Math.abs(gap));
      }
    }
    gradient[d] += 0.5 * hyperparameters.nugget * pull(i, i);
  }
  return gradient;
}

/** A Gaussian process through finite `values` at `points`. The same data always give the same fit. */
export function fitGaussianProcess(
  points: Float64Array,
  values: Float64Array,
  options: FitOptions = {},
): GaussianProcess {
  const { kernel = 'gaussian', nugget = LEAST_NUGGET, lengths, start, maxEvaluations = 60 } = options;
  const d = points.length / values.length;
  const trend = affordableTrend(options.trend ?? 'constant', d, values.length);
  const units =
    lengths ?? frameOf(points, d).halfWidth.map((half) => half * d ** (1 / KERNELS[kernel].power));

  // The search is over the logs of the lengths in those units, and then the log of the nugget.
  const build = (logs: ArrayLike<number>): GaussianProcess => {
    const scaled = units.map((unit, k) => unit * Math.exp(logs[k]));
    const noise = nugget === 'fit' ? Math.exp(logs[d]) : nugget;
    return new GaussianProcess({ kernel, trend, lengths: scaled, nugget: noise }, points, values);
  };
  const uniform = (logLength: number, noise: number): Float64Array =>
    new Float64Array(d + 1)
      .fill(lengths ? 0 : logLength)
      .fill(Math.log(nugget === 'fit' ? noise : Math.max(nugget, LEAST_NUGGET)), d);
  if (lengths && nugget !== 'fit') return build(uniform(0, nugget));

  function objective(logs: Float64Array, gradient?: Float64Array): number {
    const process = build(logs);
    const pulls = logs.map((log, k) => (k < d ? log / PRIOR_DEVIATION ** 2 : 0));
    gradient?.set(devianceGradient(process).map((slope, k) => slope + pulls[k]));
    return deviance(process) + 0.5 * sum(pulls.map((pull, k) => pull * logs[k]));
  }

  const trials = start
    ? [uniform(0, start.nugget).map((log, k) => (k < d ? Math.log(start.lengths[k] / units[k]) : log))]
    : (lengths ? [0] : TRIAL_LENGTHS).flatMap((log) =>
        (nugget === 'fit' ? TRIAL_NUGGETS : [nugget]).map((noise) => uniform(log, noise)),
      );
  const scores = trials.map((logs) => (start ? 0 : objective(logs)));
  const origin = trials[argMin(scores)];
  const search = quasiNewton(origin, {
    lower: uniform(LENGTH_BOUNDS[0], LEAST_NUGGET),
    upper: uniform(LENGTH_BOUNDS[1], GREATEST_NUGGET),
    scale: new Float64Array(d + 1).fill(4),
    gradients: true,
    tolerance: 1e-2,
    maxEvaluations,
  });
  return build(minimise(objective, search).point);
}
