// Cheap stand-ins for a limit state, in the physical or the standard normal variables.
import type { Nataf } from '../nataf.js';
import { clamp, dot, plus, squaredDistance, sum } from '../vector.js';
import type { Curvature, Expansion } from './curvature.js';

export type Approximation = (at: Float64Array) => Expansion;

const LARGEST_POWER = 5;

/** A Taylor series, of first order if the curvature is empty. It has a Hessian if its centre has. */
export function taylorSeries(centre: Expansion, curvature: Curvature): Approximation {
  return (at) => {
    const step = plus(at, -1, centre.at);
    const bent = curvature.times(step);
    const value = centre.value + dot(centre.gradient, step) + dot(step, bent) / 2;
    return { at, value, gradient: plus(centre.gradient, 1, bent), hessian: centre.hessian };
  };
}

/**
 * TANA-3: linear in a power of each variable, the powers matching the gradient at the earlier point, plus a
 * term that matches the value there. `origins` lie below both points, so that only positive numbers are raised.
 */
export function twoPoint(earlier: Expansion, centre: Expansion, origins: Float64Array): Approximation {
  const spans = plus(centre.at, -1, origins);
  const ratios = (at: Float64Array): Float64Array => at.map((x, i) => (x - origins[i]) / spans[i]);
  const powers = ratios(earlier.at).map((ratio, i) => {
    const power = 1 + Math.log(earlier.gradient[i] / centre.gradient[i]) / Math.log(ratio);
    return Number.isFinite(power) ? clamp(power, -LARGEST_POWER, LARGEST_POWER) : 1;
  });
  // (s^p - 1) / p in place of x^p: it has no units, and tends to log s as p vanishes.
  const intervening = (at: Float64Array): Float64Array =>
    ratios(at).map((ratio, i) =>
      powers[i] ? Math.expm1(powers[i] * Math.log(ratio)) / powers[i] : Math.log(ratio),
    );
  const slopes = centre.gradient.map((slope, i) => slope * spans[i]);
  const before = intervening(earlier.at);
  const miss = earlier.value - centre.value - dot(slopes, before);
  return (at) => {
    const y = intervening(at);
    const near = dot(y, y);
    const both = near + squaredDistance(y, before) || 1;
    const gradient = ratios(at).map((ratio, i) => {
      const blend = (2 * (y[i] * both - near * (2 * y[i] - before[i]))) / (both * both);
      return ((slopes[i] + miss * blend) * ratio ** (powers[i] - 1)) / spans[i];
    });
    return { at, value: centre.value + dot(slopes, y) + (miss * near) / both, gradient };
  };
}

/** An expansion in the physical variables, as one in the standard normal variables `u` of the same point. */
export function standardised(
  nataf: Nataf,
  u: Float64Array,
  { value, gradient, hessian }: Expansion,
): Expansion {
  return {
    at: u,
    value,
    gradient: nataf.gradientToStandard(u, gradient),
    hessian: hessian && nataf.hessianToStandard(u, gradient, hessian),
  };
}

export function isDefined({ value, gradient, hessian }: Expansion): boolean {
  return Number.isFinite(value + sum(gradient) + sum(hessian ?? []));
}
