// The coordinates in which chains move.
import type { Variables } from '../../models/variables/variable.js';
import { fromNormal, type Distribution } from '../../numerics/distributions/distribution.js';
import { identity } from '../../numerics/matrix.js';
import type { Nataf } from '../../numerics/nataf.js';
import { normalLogDensity } from '../../numerics/standard-normal.js';
import { range } from '../../numerics/vector.js';

export interface Space {
  toPhysical(z: Float64Array): Float64Array;
  fromPhysical(x: Float64Array): Float64Array;
  /** The prior's log density in these coordinates, given that at the physical point. */
  logPrior(z: Float64Array, physical: number): number;
  /** About the prior's covariance in these coordinates. */
  readonly covariance: Float64Array;
}

/** The standard deviation, or for tails too heavy to have one, the like of it from quantiles. */
export function spreadOf(marginal: Distribution): number {
  const { standardDeviation } = marginal;
  return Number.isFinite(standardDeviation)
    ? standardDeviation
    : (fromNormal(marginal, 1) - fromNormal(marginal, -1)) / 2;
}

function covarianceOf(spreads: readonly number[], correlation = identity(spreads.length)): Float64Array {
  const size = spreads.length;
  return correlation.map((r, k) => r * spreads[k % size] * spreads[Math.floor(k / size)]);
}

export function physicalSpace(prior: Nataf, { correlation }: Variables): Space {
  return {
    toPhysical: (z) => z,
    fromPhysical: (x) => x,
    logPrior: (_, physical) => physical,
    covariance: covarianceOf(prior.marginals.map(spreadOf), correlation),
  };
}

export function normalSpace(prior: Nataf): Space {
  return {
    toPhysical: (z) => prior.toPhysical(z),
    fromPhysical: (x) => prior.toStandard(x),
    logPrior: (z) => z.reduce((total, u) => total + normalLogDensity(u), 0),
    covariance: identity(prior.dimension),
  };
}

interface Unbounding {
  forward(x: number): number;
  back(z: number): number;
  /** The log of the slope of `back`. */
  logSlope(z: number): number;
}

/** The logit between two bounds, and the logarithm of the distance from a single one. */
function unbounding({ lower, upper }: Distribution): Unbounding {
  const span = upper - lower;
  if (Number.isFinite(span)) {
    return {
      forward: (x) => Math.log((x - lower) / (upper - x)),
      back: (z) => (z < 0 ? lower + span / (1 + Math.exp(-z)) : upper - span / (1 + Math.exp(z))),
      logSlope: (z) => Math.log(span) - Math.abs(z) - 2 * Math.log1p(Math.exp(-Math.abs(z))),
    };
  }
  if (lower > -Infinity)
    return { forward: (x) => Math.log(x - lower), back: (z) => lower + Math.exp(z), logSlope: (z) => z };
  if (upper < Infinity)
    return { forward: (x) => -Math.log(upper - x), back: (z) => upper - Math.exp(-z), logSlope: (z) => -z };
  return { forward: (x) => x, back: (z) => z, logSlope: () => 0 };
}

export function logitSpace(prior: Nataf, { correlation }: Variables): Space {
  const maps = prior.marginals.map(unbounding);
  const score = (i: number, u: number): number => maps[i].forward(fromNormal(prior.marginals[i], u));
  return {
    toPhysical: (z) => z.map((value, i) => maps[i].back(value)),
    fromPhysical: (x) => x.map((value, i) => maps[i].forward(value)),
    logPrior: (z, physical) => z.reduce((total, value, i) => total + maps[i].logSlope(value), physical),
    covariance: covarianceOf(
      range(prior.dimension).map((i) => (score(i, 1) - score(i, -1)) / 2),
      correlation,
    ),
  };
}
