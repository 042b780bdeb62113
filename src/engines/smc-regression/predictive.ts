// Section 2.4: each particle, with its own bootstrap of the approximate sample, makes the exact response a
// mixture of distributions, one for each cell. A statistic of these mixtures has a posterior.
import type { SinhArcsinh } from '../../numerics/distributions/sinh-arcsinh.js';
import { HERMITE } from '../../numerics/polynomials/orthogonal.js';
import { gaussRule } from '../../numerics/quadrature/gauss.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { dot, extent } from '../../numerics/vector.js';
import type { Warp } from '../../numerics/warp.js';
import type { Interval, Tail } from '../../results/findings.js';
import type { PossibleDistribution } from '../ensemble.js';
import { signOf } from '../levels.js';
import type { Cell } from './cells.js';
import type { Member } from './predictor-space.js';

/** The scale on which a response is regressed. */
export interface ResponseScale {
  readonly warp: Warp;
  /** Where the response keeps one sign, one end is 0. What the noise would carry past it lies on it. */
  readonly bounds: Interval;
}

export interface MixtureMoments {
  readonly mean: number;
  readonly deviation: number;
  readonly skewness: number;
  readonly kurtosis: number;
  /** The root mean square of the cells' standard deviations. */
  readonly noise: number;
}

/** Exact for the moments of an unwarped response with normal noise, and near enough for the others. */
const RULE = gaussRule(HERMITE, 8);
/** The noise has less than 1e-23 of its probability beyond this normal score. */
const REACH = 10;

export class Mixture implements PossibleDistribution {
  /** `means` and `deviations` are those of the warped response in each cell. */
  constructor(
    private readonly masses: ArrayLike<number>,
    readonly means: Float64Array,
    private readonly deviations: Float64Array,
    private readonly noise: SinhArcsinh,
    private readonly scale: ResponseScale,
  ) {}

  get support(): Interval {
    const [[low, high], [, widest]] = [extent(this.means), extent(this.deviations)];
    const ends = [low + widest * this.noise.fromNormal(-REACH), high + widest * this.noise.fromNormal(REACH)];
    const [least, most] = ends.map((end) => this.responseOf(end));
    return [Math.max(least, -1e300), Math.min(most, 1e300)];
  }

  /** Equation 2.41. */
  cellProbability(cell: number, response: number, tail: Tail): number {
    return this.tailOf(cell, this.warped(response), signOf(tail));
  }

  /** Equation 2.39. */
  probability(response: number, tail: Tail): number {
    const [warped, sign] = [this.warped(response), signOf(tail)];
    let total = 0;
    for (let c = 0; c < this.masses.length; c++) total += this.masses[c] * this.tailOf(c, warped, sign);
    return Math.min(1, total);
  }

  moments(): MixtureMoments {
    const { masses, means, deviations } = this;
    const errors = Array.from(RULE.nodes, (z) => this.noise.fromNormal(z));
    const origin = this.responseOf(dot(masses, means));
    let [m1, m2, m3, m4, noise] = [0, 0, 0, 0, 0];
    for (let c = 0; c < masses.length; c++) {
      let [first, second] = [0, 0];
      for (let k = 0; k < errors.length; k++) {
        const d = this.responseOf(means[c] + deviations[c] * errors[k]) - origin;
        first += RULE.weights[k] * d;
        second += RULE.weights[k] * d * d;
        m3 += masses[c] * RULE.weights[k] * d * d * d;
        m4 += masses[c] * RULE.weights[k] * d * d * d * d;
      }
      m1 += masses[c] * first;
      m2 += masses[c] * second;
      noise += masses[c] * Math.max(0, second - first * first);
    }
    const variance = Math.max(0, m2 - m1 * m1);
    return {
      mean: origin + m1,
      deviation: Math.sqrt(variance),
      skewness: (m3 - 3 * m1 * m2 + 2 * m1 ** 3) / variance ** 1.5,
      kurtosis: (m4 - 4 * m1 * m3 + 6 * m1 * m1 * m2 - 3 * m1 ** 4) / variance ** 2 - 3,
      noise: Math.sqrt(noise),
    };
  }

  private warped(response: number): number {
    const { warp, bounds } = this.scale;
    return response <= bounds[0] ? -Infinity : response >= bounds[1] ? Infinity : warp.apply(response);
  }

  private responseOf(warped: number): number {
    const { warp, bounds } = this.scale;
    return Math.min(bounds[1], Math.max(bounds[0], warp.invert(warped)));
  }

  private tailOf(cell: number, warped: number, sign: number): number {
    const z = sign * this.noise.toNormal((warped - this.means[cell]) / this.deviations[cell]);
    return Math.abs(z) > REACH ? Number(z > 0) : normalCdf(z);
  }
}

/** The posterior of the exact response's distribution. */
export interface Predictive {
  readonly cells: readonly Cell<Member>[];
  readonly mixtures: readonly Mixture[];
  readonly moments: readonly MixtureMoments[];
}
