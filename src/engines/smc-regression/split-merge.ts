// Equations 2.31 to 2.34, with delta_x = delta_a = 1. The merged precision is 1 / (1/tau_1 + 1/tau_2).
import { logFactorial } from '../../numerics/distributions/special.js';
import { norm, squaredDistance } from '../../numerics/vector.js';
import type { Move } from './moves.js';
import type { Kernel, Particle } from './particle.js';
import { logPrecisionPrior, type Prior } from './prior.js';

/** The pairs of kernels that are near enough, and alike enough, to merge. */
function mergeable({ kernels, amplitudes }: Particle, { trendSize }: Prior): [number, number][] {
  const pairs: [number, number][] = [];
  for (let j = 1; j < kernels.length; j++) {
    for (let i = 0; i < j; i++) {
      const [a, b] = [kernels[i], kernels[j]];
      const near = squaredDistance(a.centre, b.centre) <= 1 / a.precision + 1 / b.precision;
      if (near && Math.abs(amplitudes[trendSize + i] - amplitudes[trendSize + j]) <= 1) pairs.push([i, j]);
    }
  }
  return pairs;
}

/** For the split of a kernel of the given precision into the share u and the rest, which gives `after`. */
function logSplitRatio(precision: number, u: number, after: Particle, prior: Prior): number {
  const { predictors: m } = prior;
  const logPrior =
    logPrecisionPrior(prior, precision / u) +
    logPrecisionPrior(prior, precision / (1 - u)) -
    logPrecisionPrior(prior, precision);
  const logBall = (m / 2) * Math.log(Math.PI / (4 * precision)) - logFactorial(m / 2);
  const jacobian = (2 ** (m + 1) * precision) / (u * (1 - u)) ** 2 / (Math.sqrt(u) + Math.sqrt(1 - u));
  // Kernels have no order, and two draws give each pair; the merge picks among the pairs that may merge.
  const count = after.kernels.length;
  return (
    logPrior + logBall + Math.log((jacobian * count * (count - 1)) / (2 * mergeable(after, prior).length))
  );
}

export const split: Move = (from, prior, random) => {
  if (from.kernels.length === 0 || from.kernels.length >= prior.maxKernels) return undefined;
  const j = random.index(from.kernels.length);
  const { precision, centre } = from.kernels[j];
  const u = random.uniform();
  const direction = centre.map(() => random.normal());
  const reach = random.uniform() ** (1 / centre.length) / (2 * Math.sqrt(precision) * norm(direction));
  const halves = [u, 1 - u].map((share, side): Kernel => {
    const moved = centre.map((x, i) => x + (2 * side - 1) * reach * direction[i]);
    return { precision: precision / share, centre: moved, column: [] };
  });
  if (halves.some((half) => half.centre.some((x) => x < 0 || x > 1))) return undefined;
  const [first, second] = [Math.sqrt(u), Math.sqrt(1 - u)];
  const offset = random.uniform() - 0.5;
  const middle = (from.amplitudes[prior.trendSize + j] + offset * (first - second)) / (first + second);
  const particle = {
    ...from,
    kernels: from.kernels.toSpliced(j, 1, ...halves),
    amplitudes: from.amplitudes.toSpliced(prior.trendSize + j, 1, middle - offset, middle + offset),
  };
  return { particle, logRatio: logSplitRatio(precision, u, particle, prior), redraw: false };
};

export const merge: Move = (from, prior, random) => {
  const pairs = mergeable(from, prior);
  if (pairs.length === 0) return undefined;
  const [i, j] = pairs[random.index(pairs.length)];
  const [a, b] = [from.kernels[i], from.kernels[j]];
  const precision = 1 / (1 / a.precision + 1 / b.precision);
  const u = precision / a.precision;
  const centre = a.centre.map((x, axis) => (x + b.centre[axis]) / 2);
  const [first, second] = [prior.trendSize + i, prior.trendSize + j];
  const amplitude = Math.sqrt(u) * from.amplitudes[first] + Math.sqrt(1 - u) * from.amplitudes[second];
  const particle = {
    ...from,
    kernels: from.kernels.with(i, { precision, centre, column: [] }).toSpliced(j, 1),
    amplitudes: from.amplitudes.with(first, amplitude).toSpliced(second, 1),
  };
  return { particle, logRatio: -logSplitRatio(precision, u, from, prior), redraw: false };
};
