// Section 2.4: each particle, with its own bootstrap of the approximate sample, makes the exact response a
// mixture of normal distributions, one for each cell. A statistic of these mixtures has a posterior.
import { normalCdf } from '../../numerics/standard-normal.js';
import { extent } from '../../numerics/vector.js';
import type { Interval, Tail } from '../../results/findings.js';
import type { PossibleDistribution } from '../ensemble.js';
import { signOf } from '../levels.js';

export interface CellPrediction {
  /** By particle. */
  readonly curve: readonly number[];
  readonly noise: readonly number[];
  /** The variance of the curve within the cell. */
  readonly spread: number;
}

export interface MixtureMoments {
  readonly mean: number;
  readonly deviation: number;
  readonly skewness: number;
  readonly kurtosis: number;
  /** The root mean square of the deviations. */
  readonly noise: number;
}

export class Mixture implements PossibleDistribution {
  readonly means: Float64Array;
  private readonly deviations: Float64Array;

  constructor(
    private readonly masses: Float64Array,
    cells: readonly CellPrediction[],
    particle: number,
  ) {
    this.means = new Float64Array(cells.length);
    this.deviations = new Float64Array(cells.length);
    for (let c = 0; c < cells.length; c++) {
      const { curve, noise, spread } = cells[c];
      this.means[c] = curve[particle];
      this.deviations[c] = Math.sqrt(noise[particle] * noise[particle] + spread);
    }
  }

  get support(): Interval {
    const [low, high] = extent(this.means);
    const reach = 40 * extent(this.deviations)[1];
    return [low - reach, high + reach];
  }

  /** Equation 2.41. */
  cellProbability(cell: number, response: number, tail: Tail): number {
    const z = (signOf(tail) * (response - this.means[cell])) / this.deviations[cell];
    // Most cells are far from the level, and what they would add is below 1e-23.
    return Math.abs(z) > 10 ? Number(z > 0) : normalCdf(z);
  }

  /** Equation 2.39. */
  probability(response: number, tail: Tail): number {
    let total = 0;
    for (let c = 0; c < this.masses.length; c++)
      total += this.masses[c] * this.cellProbability(c, response, tail);
    return Math.min(1, total);
  }

  moments(): MixtureMoments {
    const { masses, means, deviations } = this;
    let [mean, noise, m2, m3, m4] = [0, 0, 0, 0, 0];
    for (let c = 0; c < masses.length; c++) mean += masses[c] * means[c];
    for (let c = 0; c < masses.length; c++) {
      const d = means[c] - mean;
      const v = deviations[c] * deviations[c];
      noise += masses[c] * v;
      m2 += masses[c] * (d * d + v);
      m3 += masses[c] * d * (d * d + 3 * v);
      m4 += masses[c] * (d * d * (d * d + 6 * v) + 3 * v * v);
    }
    const deviation = Math.sqrt(m2);
    return {
      mean,
      deviation,
      skewness: m3 / (m2 * deviation),
      kurtosis: m4 / (m2 * m2) - 3,
      noise: Math.sqrt(noise),
    };
  }
}

/** The posterior of the exact response's distribution. */
export interface Predictive {
  readonly mixtures: readonly Mixture[];
  readonly moments: readonly MixtureMoments[];
}
