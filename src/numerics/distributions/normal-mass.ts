// The standard normal probability of an interval, however narrow it is and however far out it lies.
import { normalCdf, normalLogCdf, normalLogDensity } from '../standard-normal.js';
import { logComplement } from './special.js';

function isNarrow(start: number, width: number): boolean {
  return width * (1 + Math.abs(start)) < 1;
}

/** The integral of exp(-start t - t^2 / 2) from 0 to `width`, by its Taylor series. */
function narrowIntegral(start: number, width: number): number {
  let total = 1;
  for (let k = 1, term = 1, previous = 0; Math.abs(term) + Math.abs(previous) > 1e-17; k++) {
    const next = (-width * (start * term + width * previous)) / k;
    previous = term;
    term = next;
    total += term / (k + 1);
  }
  return total * width;
}

/** log P(start < Z < end). The `width` is `end - start`, which the caller knows to more digits. */
export function logNormalMass(start: number, end: number, width: number): number {
  if (isNarrow(start, width)) return normalLogDensity(start) + Math.log(narrowIntegral(start, width));
  if (start < 0 && end > 0) return Math.log1p(-normalCdf(start) - normalCdf(-end));
  const inner = normalLogCdf(start < 0 ? end : -start);
  const outer = normalLogCdf(start < 0 ? start : -end);
  return outer === -Infinity ? inner : inner + logComplement(outer - inner);
}

/** The width of the interval above `start` that holds a given probability. */
export function widthOfMass(start: number, logMass: number): number {
  // The first guess takes the density as exponential, which it nearly is over a short way or in a far tail.
  const logFlat = logMass - normalLogDensity(start);
  let width = Math.exp(logFlat);
  if (start > 0.01) width = -Math.log1p(-Math.min(start * width, 0.999)) / start;
  if (start < -0.01) width = logFlat < 30 ? Math.log1p(-start * width) / -start : logFlat / -start;
  // The log of the mass is concave in the width, so Newton's steps close in from below.
  for (let i = 0; i < 100 && width > 1e-17; i++) {
    const reached = logNormalMass(start, start + width, width);
    const step = (logMass - reached) * Math.exp(reached - normalLogDensity(start + width));
    width = Math.max(width + step, width / 4);
    if (!(Math.abs(logMass - reached) > 1e-7)) break;
  }
  return width;
}

/** The score below which lies a probability so small that only its log can be held. By Newton's method. */
export function farScore(logP: number): number {
  let z = -Math.sqrt(-2 * logP);
  for (let i = 0; i < 4; i++) z -= (logP - normalLogCdf(z)) / (z + 1 / z);
  return z;
}
