import { normalLogCdf } from '../standard-normal.js';
import { mean, sum, variance } from '../vector.js';

/**
 * The p-value of Anderson and Darling's test that some values are normal, with an unknown mean and variance, by
 * the formulas of D'Agostino and Stephens (1986). It is accurate below 0.1, and only rough above.
 */
export function normalityTest(values: ArrayLike<number>): number {
  const [count, centre, deviation] = [values.length, mean(values), Math.sqrt(variance(values))];
  const scores = Float64Array.from(values, (value) => (value - centre) / deviation).sort();
  const logs = scores.map((z, i) => (2 * i + 1) * (normalLogCdf(z) + normalLogCdf(-scores[count - 1 - i])));
  const statistic = (-count - sum(logs) / count) * (1 + 0.75 / count + 2.25 / count ** 2);
  // The formula is a parabola, which turns up again far beyond any level of interest.
  const bounded = Math.min(statistic, 100);
  return Math.min(1, Math.exp(1.2937 - 5.709 * bounded + 0.0186 * bounded ** 2));
}
