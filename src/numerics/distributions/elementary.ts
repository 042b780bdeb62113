// The continuous distributions whose quantiles have closed forms.
import { clamp } from '../vector.js';
import type { Distribution } from './distribution.js';
import { logFactorial } from './special.js';

const EULER_GAMMA = 0.5772156649015329;

/** Equal bounds give a constant. */
export function uniform(lower: number, upper: number): Distribution {
  const width = upper - lower;
  return {
    lower,
    upper,
    mean: lower + width / 2,
    standardDeviation: width / Math.sqrt(12),
    discrete: width === 0,
    logDensity: (x) => (x < lower || x > upper ? -Infinity : -Math.log(width || 1)),
    cdf: (x) => (x >= upper ? 1 : Math.max(0, (x - lower) / width)),
    survival: (x) => (x >= upper ? 0 : Math.min(1, (upper - x) / width)),
    quantile: (p) => (p <= 0.5 ? lower + p * width : upper - (1 - p) * width),
    upperQuantile: (q) => (q <= 0.5 ? upper - q * width : lower + (1 - q) * width),
  };
}

/** log(high / low), with all its digits however close the two are. */
export function logRatio(high: number, low: number): number {
  const excess = (high - low) / low;
  return Math.abs(excess) < 0.5 ? Math.log1p(excess) : Math.log(high) - Math.log(low);
}

export function loguniform(lower: number, upper: number): Distribution {
  const span = logRatio(upper, lower);
  const mean = (upper - lower) / span;
  const half = span / 2;
  const relativeVariance = half < 1e-2 ? half ** 2 / 3 - half ** 4 / 45 : half / Math.tanh(half) - 1;
  const at = (p: number, q: number): number =>
    p <= q ? lower * Math.exp(p * span) : upper * Math.exp(-q * span);
  return {
    lower,
    upper,
    mean,
    standardDeviation: mean * Math.sqrt(relativeVariance),
    logDensity: (x) => (x < lower || x > upper ? -Infinity : -Math.log(x * span)),
    logDensitySlope: (x) => -1 / x,
    cdf: (x) => logRatio(clamp(x, lower, upper), lower) / span,
    survival: (x) => logRatio(upper, clamp(x, lower, upper)) / span,
    quantile: (p) => at(p, 1 - p),
    upperQuantile: (q) => at(1 - q, q),
  };
}

export function triangular(mode: number, lower: number, upper: number): Distribution {
  const width = upper - lower;
  const rise = mode - lower;
  const fall = upper - mode;

  /** The probability within `distance` of one bound, whose side of the triangle has the base `near`. */
  function mass(distance: number, near: number, far: number): number {
    if (distance <= 0 || distance >= width) return distance <= 0 ? 0 : 1;
    if (distance <= near) return (distance / near) * (distance / width);
    const past = distance - near;
    return (near + past * (2 - past / far)) / width;
  }

  /** The inverse of `mass`. Past the mode it is rationalised, for a mode at or near the bound. */
  function distanceTo(p: number, near: number, far: number): number {
    if (p * width <= near) return width * Math.sqrt((p * near) / width);
    return (near + p * far) / (1 + Math.sqrt(((1 - p) * far) / width));
  }

  const at = (p: number, q: number): number =>
    p <= q ? lower + distanceTo(p, rise, fall) : upper - distanceTo(q, fall, rise);
  return {
    lower,
    upper,
    mean: (lower + mode + upper) / 3,
    standardDeviation: Math.sqrt((rise * rise + rise * fall + fall * fall) / 18),
    logDensity(x) {
      if (x < lower || x > upper) return -Infinity;
      const height = x === mode ? 1 : x < mode ? (x - lower) / rise : (upper - x) / fall;
      return Math.log((2 * height) / width);
    },
    logDensitySlope: (x) => (x === mode ? 0 : 1 / (x - (x < mode ? lower : upper))),
    cdf: (x) => mass(x - lower, rise, fall),
    survival: (x) => mass(upper - x, fall, rise),
    quantile: (p) => at(p, 1 - p),
    upperQuantile: (q) => at(1 - q, q),
  };
}

/** The moments of scale * E^power, where E is exponential with mean 1. */
function powerMoments(power: number, scale: number): Pick<Distribution, 'mean' | 'standardDeviation'> {
  const mean = power > -1 ? scale * Math.exp(logFactorial(power)) : Infinity;
  const relativeVariance =
    power > -0.5 ? Math.expm1(logFactorial(2 * power) - 2 * logFactorial(power)) : Infinity;
  return { mean, standardDeviation: mean * Math.sqrt(relativeVariance) };
}

export function weibull(shape: number, scale: number): Distribution {
  const hazard = (x: number): number => (Math.max(x, 0) / scale) ** shape;
  return {
    lower: 0,
    upper: Infinity,
    ...powerMoments(1 / shape, scale),
    logDensity(x) {
      if (x === 0) return Math.log(0 ** (shape - 1) / scale);
      if (x < 0 || x === Infinity) return -Infinity;
      return Math.log(shape / scale) + (shape - 1) * Math.log(x / scale) - hazard(x);
    },
    logDensitySlope: (x) => (shape - 1 - shape * hazard(x)) / x,
    cdf: (x) => -Math.expm1(-hazard(x)),
    survival: (x) => Math.exp(-hazard(x)),
    quantile: (p) => scale * (-Math.log1p(-p)) ** (1 / shape),
    upperQuantile: (q) => scale * Math.abs(Math.log(q)) ** (1 / shape),
  };
}

export function exponential(mean: number): Distribution {
  return { ...weibull(1, mean), mean, standardDeviation: mean, logDensitySlope: () => -1 / mean };
}

export function frechet(shape: number, scale: number): Distribution {
  const exponent = (x: number): number => (scale / Math.max(x, 0)) ** shape;
  return {
    lower: 0,
    upper: Infinity,
    ...powerMoments(-1 / shape, scale),
    logDensity: (x) =>
      x > 0 ? Math.log(shape / scale) + (shape + 1) * Math.log(scale / x) - exponent(x) : -Infinity,
    logDensitySlope: (x) => (shape * exponent(x) - shape - 1) / x,
    cdf: (x) => Math.exp(-exponent(x)),
    survival: (x) => -Math.expm1(-exponent(x)),
    quantile: (p) => scale * Math.abs(Math.log(p)) ** (-1 / shape),
    upperQuantile: (q) => scale * (-Math.log1p(-q)) ** (-1 / shape),
  };
}

export function gumbel(rate: number, mode: number): Distribution {
  const exponent = (x: number): number => Math.exp(-rate * (x - mode));
  return {
    lower: -Infinity,
    upper: Infinity,
    mean: mode + EULER_GAMMA / rate,
    standardDeviation: Math.PI / (Math.sqrt(6) * rate),
    logDensity: (x) => (x === -Infinity ? x : Math.log(rate) - rate * (x - mode) - exponent(x)),
    logDensitySlope: (x) => rate * (exponent(x) - 1),
    cdf: (x) => Math.exp(-exponent(x)),
    survival: (x) => -Math.expm1(-exponent(x)),
    quantile: (p) => mode - Math.log(-Math.log(p)) / rate,
    upperQuantile: (q) => mode - Math.log(-Math.log1p(-q)) / rate,
  };
}
