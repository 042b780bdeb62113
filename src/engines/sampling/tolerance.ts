import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import { normalQuantile } from '../../numerics/standard-normal.js';
import { chiSquareQuantile } from '../../numerics/statistics/confidence.js';
import { sampleMoments } from '../../numerics/statistics/moments.js';
import type { ToleranceInterval } from '../../results/methods/sampling.js';

/** The two-sided normal tolerance interval, by Howe's factor with Guenther's correction. */
export function toleranceInterval(
  { coverage, confidence_level: confidence }: NonNullable<SamplingOptions['tolerance_intervals']>,
  descriptor: string,
  values: Float64Array,
): ToleranceInterval {
  const { count: n, mean, standardDeviation } = sampleMoments(values);
  const chiSquare = n > 1 ? chiSquareQuantile(1 - confidence, n - 1) : NaN;
  const correction = 1 + (n - 3 - chiSquare) / (2 * (n + 1) ** 2);
  const inflation = Math.sqrt(((n - 1) * (1 + 1 / n) * correction) / chiSquare);
  const factor = -normalQuantile((1 - coverage) / 2) * inflation;
  return {
    descriptor,
    coverage,
    confidence,
    factor,
    interval: [mean - factor * standardDeviation, mean + factor * standardDeviation],
    equivalent_std_dev: inflation * standardDeviation,
  };
}
