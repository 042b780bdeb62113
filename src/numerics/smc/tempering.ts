import { findRoot } from '../roots.js';
import { effectiveSampleSize } from './weights.js';

/** The log weights once the likelihood's exponent has grown by `step`. */
export function temper(
  logWeights: ArrayLike<number>,
  logLikelihoods: ArrayLike<number>,
  step: number,
): Float64Array {
  const tempered = new Float64Array(logWeights.length);
  for (let i = 0; i < tempered.length; i++)
    tempered[i] = logLikelihoods[i] > -Infinity ? logWeights[i] + step * logLikelihoods[i] : -Infinity;
  return tempered;
}

/**
 * How far the likelihood's exponent can grow, up to `remaining`, while the effective sample size keeps the
 * fraction `retained`. Particles of zero likelihood are lost at any step, so they do not count against it.
 */
export function nextTemperingStep(
  logWeights: ArrayLike<number>,
  logLikelihoods: ArrayLike<number>,
  remaining: number,
  retained: number,
): number {
  const sizeAfter = (step: number): number => effectiveSampleSize(temper(logWeights, logLikelihoods, step));
  const goal = retained * sizeAfter(0);
  if (sizeAfter(remaining) >= goal) return remaining;
  // The step may be many orders of magnitude below 1, so find its order first.
  let step = remaining / 16;
  while (sizeAfter(step) < goal) step /= 16;
  return findRoot((trial) => sizeAfter(trial) - goal, step, 16 * step, 1e-4 * step);
}
