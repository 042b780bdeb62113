// Section 2.4: each particle, with its own bootstrap of the approximate sample, makes the exact response a
// mixture of normal distributions, one for each cell. A statistic of these mixtures has a posterior.
import { findRoot } from '../../numerics/roots.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { extent, mean, sortedQuantile } from '../../numerics/vector.js';
import type { Tail } from '../../results/findings.js';
import type { Credible } from '../../results/methods/smc-regression.js';

export interface Mixture {
  readonly masses: Float64Array;
  readonly means: Float64Array;
  readonly deviations: Float64Array;
}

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

export function credible(draws: ArrayLike<number>, level: number): Credible {
  const sorted = new Float64Array(draws).sort();
  return {
    mean: mean(sorted),
    interval: [sortedQuantile(sorted, (1 - level) / 2), sortedQuantile(sorted, (1 + level) / 2)],
  };
}

/** Equation 2.41, for one cell. */
export function cellProbability(
  { means, deviations }: Mixture,
  cell: number,
  response: number,
  tail: Tail,
): number {
  const z = (response - means[cell]) / deviations[cell];
  return normalCdf(tail === 'cumulative' ? z : -z);
}

/** Equation 2.39. */
export function mixtureProbability(
  { masses, means, deviations }: Mixture,
  response: number,
  tail: Tail,
): number {
  const sign = tail === 'cumulative' ? 1 : -1;
  let total = 0;
  for (let c = 0; c < masses.length; c++) {
    const z = (sign * (response - means[c])) / deviations[c];
    total += z > 8 ? masses[c] : masses[c] * normalCdf(z);
  }
  return Math.min(1, total);
}

/** The response at which the mixtures, on average, have a probability. */
export function mixtureResponse(mixtures: readonly Mixture[], probability: number, tail: Tail): number {
  if (probability <= 0 || probability >= 1)
    return probability <= 0 === (tail === 'cumulative') ? -Infinity : Infinity;
  const [low, high] = extent(mixtures.flatMap(({ means }) => extent(means)));
  const [, widest] = extent(mixtures.map(({ deviations }) => extent(deviations)[1]));
  const excess = (response: number): number =>
    mean(mixtures.map((mixture) => mixtureProbability(mixture, response, tail))) - probability;
  return findRoot(excess, low - 40 * widest, high + 40 * widest, 1e-7 * (high - low + widest));
}

export function mixtureMoments({ masses, means, deviations }: Mixture): MixtureMoments {
  const centre = masses.reduce((total, mass, c) => total + mass * means[c], 0);
  let [noise, m2, m3, m4] = [0, 0, 0, 0];
  for (let c = 0; c < masses.length; c++) {
    const d = means[c] - centre;
    const v = deviations[c] * deviations[c];
    noise += masses[c] * v;
    m2 += masses[c] * (d * d + v);
    m3 += masses[c] * d * (d * d + 3 * v);
    m4 += masses[c] * (d * d * (d * d + 6 * v) + 3 * v * v);
  }
  const deviation = Math.sqrt(m2);
  return {
    mean: centre,
    deviation,
    skewness: m3 / (m2 * deviation),
    kurtosis: m4 / (m2 * m2) - 3,
    noise: Math.sqrt(noise),
  };
}

/** The posterior of the exact response's distribution. */
export class Predictive {
  readonly mixtures: readonly Mixture[];
  readonly moments: readonly MixtureMoments[];

  constructor(
    readonly cells: readonly CellPrediction[],
    masses: readonly Float64Array[],
  ) {
    this.mixtures = masses.map((ownMasses, i) => {
      const [means, deviations] = [new Float64Array(cells.length), new Float64Array(cells.length)];
      for (let c = 0; c < cells.length; c++) {
        const { curve, noise, spread } = cells[c];
        means[c] = curve[i];
        deviations[c] = Math.sqrt(noise[i] * noise[i] + spread);
      }
      return { masses: ownMasses, means, deviations };
    });
    this.moments = this.mixtures.map(mixtureMoments);
  }

  /** About `count` of the mixtures, where all would cost more than they add. */
  some(count: number): Mixture[] {
    const stride = Math.max(1, Math.floor(this.mixtures.length / count));
    return this.mixtures.filter((_, i) => i % stride === 0);
  }
}
