import { normalCdf, normalDensity } from '../standard-normal.js';
import { dot, sum } from '../vector.js';
import { weightedQuantile } from './sort.js';

export interface KernelDensity {
  readonly bandwidth: number;
  density(x: number): number;
  cdf(x: number): number;
  survival(x: number): number;
}

/** The interquartile range of a standard normal distribution. */
const NORMAL_QUARTILES = 1.349;

/** Silverman's rule of thumb, with the effective size of a weighted sample. Zero for constant values. */
function ruleOfThumb(values: Float64Array, shares: Float64Array): number {
  const centre = dot(values, shares);
  const deviation = Math.sqrt(
    dot(
      values.map((x) => (x - centre) ** 2),
      shares,
    ),
  );
  const quartile = (p: number): number => weightedQuantile(values, shares, p);
  const robust = (quartile(0.75) - quartile(0.25)) / NORMAL_QUARTILES;
  return 0.9 * Math.min(deviation, robust || deviation) * dot(shares, shares) ** 0.2;
}

/** A Gaussian kernel estimate from finite values that are not all equal. Each call takes one pass over them. */
export function kernelDensity(
  values: Float64Array,
  options: { weights?: Float64Array; bandwidth?: number } = {},
): KernelDensity {
  const { weights = new Float64Array(values.length).fill(1) } = options;
  const total = sum(weights);
  const shares = weights.map((weight) => weight / total);
  const bandwidth = options.bandwidth ?? ruleOfThumb(values, shares);
  const average = (kernel: (z: number) => number, x: number, width: number): number => {
    let result = 0;
    for (let i = 0; i < values.length; i++) result += shares[i] * kernel((x - values[i]) / width);
    return result;
  };
  return {
    bandwidth,
    density: (x) => average(normalDensity, x, bandwidth) / bandwidth,
    cdf: (x) => average(normalCdf, x, bandwidth),
    survival: (x) => average(normalCdf, x, -bandwidth),
  };
}
