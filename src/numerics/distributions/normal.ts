// The normal and lognormal distributions, whole or truncated.
import {
  normalCdf,
  normalDensity,
  normalLogCdf,
  normalLogDensity,
  normalQuantile,
} from '../standard-normal.js';
import { clamp, dot, linspace, logSumExp, sum } from '../vector.js';
import { fromNormal, type Distribution } from './distribution.js';
import { logRatio } from './elementary.js';
import { farScore, logNormalMass, widthOfMass } from './normal-mass.js';

/** How a variable depends on its underlying standard normal score. */
interface Scale {
  value(z: number): number;
  score(x: number): number;
  /** The score of `to` less that of `from`, without cancellation. */
  between(from: number, to: number): number;
  /** The value whose score is `width` more than that of `from`. */
  shifted(from: number, width: number): number;
  logDensity(x: number): number;
  logDensitySlope(x: number): number;
}

type Shape = Omit<Distribution, 'mean' | 'standardDeviation'>;

function whole(scale: Scale): Shape {
  return {
    lower: scale.value(-Infinity),
    upper: Infinity,
    logDensity: scale.logDensity,
    logDensitySlope: scale.logDensitySlope,
    cdf: (x) => normalCdf(scale.score(x)),
    survival: (x) => normalCdf(-scale.score(x)),
    quantile: (p) => scale.value(normalQuantile(p)),
    upperQuantile: (q) => scale.value(-normalQuantile(q)),
    fromNormal: scale.value,
    toNormal: scale.score,
  };
}

/** By the trapezoidal rule over the normal score: the closed forms cancel in a narrow or distant window. */
function withMoments(shape: Shape): Distribution {
  const distribution = { ...shape, mean: NaN, standardDeviation: NaN };
  const scores = linspace(-20, 20, 321);
  const weights = scores.map(normalDensity);
  const median = shape.quantile(0.5);
  const offsets = scores.map((z) => fromNormal(distribution, z) - median);
  const shift = dot(weights, offsets) / sum(weights);
  const squares = offsets.map((offset) => (offset - shift) ** 2);
  return {
    ...shape,
    mean: median + shift,
    standardDeviation: Math.sqrt(dot(weights, squares) / sum(weights)),
  };
}

function truncated(scale: Scale, lower: number, upper: number): Distribution {
  const logMass = (from: number, to: number): number =>
    logNormalMass(scale.score(from), scale.score(to), scale.between(from, to));
  const logTotal = logMass(lower, upper);
  const total = Math.exp(logTotal);

  /** The quantile for a probability of at most a half, counted from one bound: upwards if `sign` is 1. */
  function fromBound(bound: number, sign: number): (p: number) => number {
    const start = sign * scale.score(bound);
    const outside = normalCdf(-Math.abs(start));
    const logOutside = normalLogCdf(-Math.abs(start));
    // Below this probability, a sum with the mass outside would lose the distance to the bound.
    const close = Math.exp(logOutside - logTotal) * (Math.abs(start) > 5 ? 10 : 0.01);
    return (p) => {
      if (p === 0) return bound;
      if (p < close) return scale.shifted(bound, sign * widthOfMass(start, Math.log(p) + logTotal));
      if (start > 0) return scale.value(-sign * normalQuantile(outside - p * total));
      const below = outside + p * total;
      const z =
        below > 1e-290 ? normalQuantile(below) : farScore(logSumExp([logOutside, Math.log(p) + logTotal]));
      return scale.value(sign * z);
    };
  }

  const fromLower = fromBound(lower, 1);
  const fromUpper = fromBound(upper, -1);
  const at = (p: number, q: number): number => clamp(p <= q ? fromLower(p) : fromUpper(q), lower, upper);
  return withMoments({
    lower,
    upper,
    logDensity: (x) => (x < lower || x > upper ? -Infinity : scale.logDensity(x) - logTotal),
    logDensitySlope: scale.logDensitySlope,
    cdf: (x) => (x <= lower ? 0 : x >= upper ? 1 : Math.min(1, Math.exp(logMass(lower, x) - logTotal))),
    survival: (x) => (x <= lower ? 1 : x >= upper ? 0 : Math.min(1, Math.exp(logMass(x, upper) - logTotal))),
    quantile: (p) => at(p, 1 - p),
    upperQuantile: (q) => at(1 - q, q),
  });
}

/** The mean and standard deviation are those before truncation. */
export function normal(mean: number, deviation: number, lower = -Infinity, upper = Infinity): Distribution {
  const scale: Scale = {
    value: (z) => mean + deviation * z,
    score: (x) => (x - mean) / deviation,
    between: (from, to) => (to - from) / deviation,
    shifted: (from, width) => from + deviation * width,
    logDensity: (x) => normalLogDensity((x - mean) / deviation) - Math.log(deviation),
    logDensitySlope: (x) => (mean - x) / deviation / deviation,
  };
  if (lower > -Infinity || upper < Infinity) return truncated(scale, lower, upper);
  return { ...whole(scale), mean, standardDeviation: deviation };
}

/** `lambda` and `zeta` are the mean and standard deviation of the logarithm, before truncation. */
export function lognormal(lambda: number, zeta: number, lower = 0, upper = Infinity): Distribution {
  const score = (x: number): number => (Math.log(Math.max(x, 0)) - lambda) / zeta;
  const scale: Scale = {
    value: (z) => Math.exp(lambda + zeta * z),
    score,
    between: (from, to) => logRatio(to, from) / zeta,
    shifted: (from, width) => from * Math.exp(zeta * width),
    logDensity: (x) => (x > 0 ? normalLogDensity(score(x)) - Math.log(zeta * x) : -Infinity),
    logDensitySlope: (x) => -(1 + score(x) / zeta) / x,
  };
  if (lower > 0 || upper < Infinity) return truncated(scale, lower, upper);
  const mean = Math.exp(lambda + (zeta * zeta) / 2);
  return { ...whole(scale), mean, standardDeviation: mean * Math.sqrt(Math.expm1(zeta * zeta)) };
}
