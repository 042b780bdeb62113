import { dot, extent, mean, sum, variance } from '../../numerics/vector.js';
import type { CrossValidation } from '../../results/surrogate.js';

type Metric = (errors: Float64Array, observed: Float64Array) => number;

export const METRICS: ReadonlyMap<string, Metric> = new Map<string, Metric>([
  ['sum_squared', (errors) => dot(errors, errors)],
  ['mean_squared', (errors) => dot(errors, errors) / errors.length],
  ['root_mean_squared', rootMeanSquare],
  ['sum_abs', (errors) => sum(errors.map(Math.abs))],
  ['mean_abs', (errors) => mean(errors.map(Math.abs))],
  ['max_abs', (errors) => extent(errors.map(Math.abs))[1]],
  ['rsquared', (errors, observed) => 1 - dot(errors, errors) / (variance(observed) * (errors.length - 1))],
]);

function rootMeanSquare(errors: Float64Array): number {
  return Math.sqrt(dot(errors, errors) / errors.length);
}

/** `errors` are the observed values less their predictions when left out. */
export function crossValidation(
  descriptor: string,
  errors: Float64Array,
  observed: Float64Array,
): CrossValidation {
  const error = rootMeanSquare(errors);
  const spread = Math.sqrt(variance(observed));
  return { descriptor, error, relative_error: spread > 0 ? error / spread : NaN };
}
