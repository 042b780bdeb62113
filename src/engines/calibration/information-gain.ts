import type { Random } from '../../numerics/random.js';
import { normalLogDensity } from '../../numerics/standard-normal.js';
import {
  distanceTable,
  gaussianEntropy,
  mutualInformation,
  negentropy,
  NEIGHBOURS,
  whiten,
} from '../../numerics/statistics/information.js';
import { clamp, mean, sum, variance } from '../../numerics/vector.js';
import type { Estimated } from '../../results/methods/calibration.js';
import type { Inference } from './infer.js';

export const LEAST_DRAWS = 3 * NEIGHBOURS;
const MOST_ENTROPY_DRAWS = 4000;
const MOST_PAIRED_DRAWS = 1000;

/** Distinct draws of the parameters, about as many as are independent. Closer ones would pass for structure. */
export function independentDraws(
  { kept, posterior }: Inference,
  effectiveSize: number,
  most = MOST_PAIRED_DRAWS,
): Float64Array[] {
  return kept.spaced(clamp(effectiveSize, 100, most), posterior.size);
}

/**
 * The divergence is the same in any coordinates, so it is taken in standard normal space, which has no bounds:
 * the posterior's cross-entropy with the standard normal density, less its own entropy.
 */
export function divergence(inference: Inference, effectiveSize: number, random: Random): Estimated {
  const { prior } = inference.posterior.parts.problem;
  const draws = independentDraws(inference, effectiveSize, MOST_ENTROPY_DRAWS).map((x) =>
    prior.toStandard(x),
  );
  if (draws.length < LEAST_DRAWS + prior.dimension) return { value: NaN, standard_error: NaN };
  const surprises = draws.map((u) => -sum(u.map(normalLogDensity)));
  const shortfall = negentropy(draws, random);
  return {
    value: mean(surprises) - gaussianEntropy(whiten(draws).factor) + shortfall.value,
    standard_error: Math.sqrt(variance(surprises) / draws.length + shortfall.standardError ** 2),
  };
}

export function priorInformation(
  inference: Inference,
  effectiveSize: number,
  second: boolean,
  random: Random,
): number {
  const { prior } = inference.posterior.parts.problem;
  const draws = independentDraws(inference, effectiveSize);
  if (draws.length < LEAST_DRAWS) return NaN;
  const others = draws.map(({ length }) => prior.toPhysical(random.normals(length)));
  return mutualInformation(distanceTable(draws), distanceTable(others), second);
}
