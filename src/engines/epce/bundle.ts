import { normalCdf, normalDensity } from '../../numerics/standard-normal.js';
import type { Tail } from '../../results/findings.js';

/** Beyond this, a standard normal variable has less than 1e-23 of its probability. */
const REACH = 10;

function mass(start: number, end: number): number {
  if (start === end) return 0;
  if (start + end > 0) return mass(-end, -start);
  return normalCdf(end) - (start > -REACH ? normalCdf(start) : 0);
}

/**
 * Polynomials of one standard normal variable t, whose distributions follow exactly from their monotone
 * pieces. All arrays have `width` entries for each; a polynomial with fewer turns has pieces of no length.
 */
export class Bundle {
  readonly count: number;
  /** The polynomials at the ends of their pieces. */
  readonly values: Float64Array;
  private readonly ends: Float64Array;

  /** Entry k of a polynomial multiplies t^k. */
  constructor(
    private readonly powers: Float64Array,
    private readonly width: number,
  ) {
    this.count = powers.length / width;
    this.values = new Float64Array(powers.length);
    this.ends = new Float64Array(powers.length);
    const derivative = width > 2 ? this.derivative() : undefined;
    for (let line = 0, i = 0; line < this.count; line++) {
      for (let k = 0; k < width; k++, i++) {
        if (k === 0 || k === width - 1) this.ends[i] = k === 0 ? -REACH : REACH;
        else this.ends[i] = derivative?.crosses(line, k, 0) ? derivative.root(line, k, 0) : this.ends[i - 1];
        this.values[i] = this.at(line, this.ends[i]);
      }
    }
  }

  at(line: number, t: number): number {
    let value = 0;
    for (let k = this.width - 1; k >= 0; k--) value = value * t + this.powers[line * this.width + k];
    return value;
  }

  probability(line: number, x: number, tail: Tail): number {
    const { ends, values, width } = this;
    let total = 0;
    for (let piece = 1, i = line * width + 1; piece < width; piece++, i++) {
      const t = this.crosses(line, piece, x) ? this.root(line, piece, x) : ends[i];
      total += values[i - 1] <= x === (tail === 'cumulative') ? mass(ends[i - 1], t) : mass(t, ends[i]);
    }
    return total;
  }

  /** The density is infinite at a turning point, so slopes count as at least `leastSlope`. */
  density(line: number, x: number, leastSlope: number): number {
    let total = 0;
    for (let piece = 1; piece < this.width; piece++) {
      if (!this.crosses(line, piece, x)) continue;
      const t = this.root(line, piece, x);
      total += normalDensity(t) / Math.max(leastSlope, Math.abs(this.slope(line, t)));
    }
    return total;
  }

  private derivative(): Bundle {
    const { powers, width } = this;
    const slopes = new Float64Array(this.count * (width - 1));
    for (let i = 0, j = 0; i < powers.length; i++) if (i % width > 0) slopes[j++] = (i % width) * powers[i];
    return new Bundle(slopes, width - 1);
  }

  private slope(line: number, t: number): number {
    let slope = 0;
    for (let k = this.width - 1; k > 0; k--) slope = slope * t + k * this.powers[line * this.width + k];
    return slope;
  }

  private crosses(line: number, piece: number, x: number): boolean {
    const i = line * this.width + piece;
    return this.values[i - 1] <= x !== this.values[i] <= x;
  }

  /** Newton's method within a bracket. It is the inner loop of the calibration, where `findRoot` is too slow. */
  private root(line: number, piece: number, x: number): number {
    const i = line * this.width + piece;
    const rising = this.values[i] > this.values[i - 1];
    if (this.width === 3) return this.quadraticRoot(line, x, rising);
    let low = this.ends[i - 1];
    let high = this.ends[i];
    let t = low < 0 && high > 0 ? 0 : (low + high) / 2;
    for (let iteration = 0; iteration < 100; iteration++) {
      const excess = this.at(line, t) - x;
      const step = excess / this.slope(line, t);
      if (Math.abs(step) < 1e-5) return t - step;
      if (excess > 0 === rising) high = t;
      else low = t;
      t = t - step > low && t - step < high ? t - step : (low + high) / 2;
    }
    return t;
  }

  /** The root at which the slope has the given sign, in the form that does not cancel. */
  private quadraticRoot(line: number, x: number, rising: boolean): number {
    const c = this.powers[3 * line] - x;
    const b = this.powers[3 * line + 1];
    const a = this.powers[3 * line + 2];
    const slope = (rising ? 1 : -1) * Math.sqrt(Math.max(0, b * b - 4 * a * c));
    return b * slope > 0 ? (-2 * c) / (b + slope) : (slope - b) / (2 * a);
  }
}
