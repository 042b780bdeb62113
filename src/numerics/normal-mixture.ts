// Mixtures of unit normal densities, as importance densities in standard normal space. With unit variance
// the weights keep a finite variance wherever the centres lie.
import { normalHypercube } from './designs/latin-hypercube.js';
import type { Random } from './random.js';
import { normalCdf } from './standard-normal.js';
import { dot, eachRow, logSumExp, mean, norm, range, rowOf, squaredDistance, sum } from './vector.js';

export interface Component {
  readonly centre: Float64Array;
  /** Relative to the other components. */
  readonly weight: number;
}

export type Mixture = readonly Component[];

const MOST_COMPONENTS = 30;

/** A Latin hypercube, row by row, shared among the components in proportion to their weights. */
export function drawMixture(mixture: Mixture, count: number, random: Random): Float64Array {
  const dimension = mixture[0].centre.length;
  const points = normalHypercube(count, dimension, random);
  const spacing = sum(mixture.map(({ weight }) => weight)) / count;
  const offset = random.uniform();
  let k = 0;
  let reach = mixture[0].weight;
  for (let i = 0; i < count; i++) {
    while ((i + offset) * spacing > reach && k < mixture.length - 1) reach += mixture[++k].weight;
    for (let j = 0; j < dimension; j++) points[i * dimension + j] += mixture[k].centre[j];
  }
  return points;
}

/** For a point, the log of each component's part of the mixture density over the standard normal density. */
export function logRatios(mixture: Mixture): (point: Float64Array) => number[] {
  const total = sum(mixture.map(({ weight }) => weight));
  const offsets = mixture.map(({ centre, weight }) => Math.log(weight / total) - dot(centre, centre) / 2);
  return (point) => mixture.map(({ centre }, k) => offsets[k] + dot(centre, point));
}

/** The standard normal density over the mixture's, at a point. */
export function importanceWeight(mixture: Mixture): (point: Float64Array) => number {
  const ratios = logRatios(mixture);
  return (point) => Math.exp(-logSumExp(ratios(point)));
}

/** A component at each design point. Their first-order probabilities are rough, so the shares are evened out. */
export function modeMixture(modes: readonly Float64Array[]): Mixture {
  return modes.map((centre) => ({ centre, weight: Math.sqrt(normalCdf(-norm(centre))) }));
}

/** The likeliest point starts a cluster, then the likeliest that is near no such point, and so on. */
function clusters(points: Float64Array, dimension: number, most: number): Float64Array[][] {
  const byLikelihood = eachRow(points, dimension)
    .map((row) => ({ row, square: dot(row, row) }))
    .sort((a, b) => a.square - b.square);
  // Two draws from one unit normal lie a squared distance of twice the dimension apart, on average.
  const near = Math.max(1, 3 * (dimension - 1.5));
  const found: Float64Array[][] = [];
  for (const { row } of byLikelihood) {
    const distances = found.map(([first]) => squaredDistance(first, row));
    const least = Math.min(...distances);
    if (least > near && found.length < most) found.push([row]);
    else found[distances.indexOf(least)].push(row);
  }
  return found;
}

/** A mixture over the given points of a failure region, centred on the likeliest of each cluster. */
export function coveringMixture(
  points: Float64Array,
  dimension: number,
  maxComponents = MOST_COMPONENTS,
): Mixture {
  return clusters(points, dimension, maxComponents).map((rows) => ({
    centre: rows[0].slice(),
    weight: rows.length,
  }));
}

/** James-Stein: with many variables and few points, most of the apparent shift of a centre is noise. */
function shrunk(from: Float64Array, to: Float64Array, noise: number): Float64Array {
  const trust = Math.max(0, 1 - noise / squaredDistance(to, from)) || 0;
  return from.map((value, j) => value + trust * (to[j] - value));
}

/** A mixture for a random sample of a failure region, centred on the mean of each cluster. */
export function clusterMixture(
  points: Float64Array,
  dimension: number,
  maxComponents = MOST_COMPONENTS,
): Mixture {
  return clusters(points, dimension, maxComponents).map((rows) => {
    const centre = rows[0].map((_, j) => mean(rows.map((row) => row[j])));
    const noise = Math.max(0, dimension - 2) / rows.length;
    return { centre: shrunk(new Float64Array(dimension), centre, noise), weight: rows.length };
  });
}

/**
 * A mixture with further components as far from the origin as its own, in all directions, which together get a
 * third of the weight. They find the parts of a failure region that a small sample of it has missed.
 */
export function withScouts(mixture: Mixture, count: number, random: Random): Mixture {
  const dimension = mixture[0].centre.length;
  const total = sum(mixture.map(({ weight }) => weight));
  const radius = sum(mixture.map(({ centre, weight }) => weight * norm(centre))) / total;
  const directions = normalHypercube(count / 2, dimension, random);
  const scouts = range(count).map((k) => {
    const direction = rowOf(directions, dimension, k >> 1);
    const scale = ((k % 2 ? -1 : 1) * radius) / norm(direction);
    return { centre: direction.map((value) => scale * value), weight: total / (2 * count) };
  });
  return [...mixture, ...scouts];
}

/** Fits the centres and weights of a mixture to a growing weighted sample, by online expectation-maximisation. */
export class MixtureFit {
  private readonly totals: { weight: number; squares: number; moment: Float64Array }[];

  constructor(private readonly start: Mixture) {
    this.totals = start.map(({ centre }) => ({
      weight: 0,
      squares: 0,
      moment: new Float64Array(centre.length),
    }));
  }

  /** Adds a point, given the `logRatios` of the current mixture there. */
  add(point: Float64Array, weight: number, ratios: readonly number[]): void {
    const whole = logSumExp(ratios);
    this.totals.forEach((total, k) => {
      const share = weight * Math.exp(ratios[k] - whole);
      total.weight += share;
      total.squares += share * share;
      for (let j = 0; j < point.length; j++) total.moment[j] += share * point[j];
    });
  }

  mixture(): Mixture {
    const whole = sum(this.totals.map(({ weight }) => weight));
    return this.start.map((component, k) => {
      const { weight, squares, moment } = this.totals[k];
      if (!(whole > 0)) return component;
      // A tenth of the samples is shared equally, so that no mode is lost through bad luck.
      const share = (0.9 * weight) / whole + 0.1 / this.start.length;
      if (!(squares > 0)) return { centre: component.centre, weight: share };
      const centre = moment.map((value) => value / weight);
      return {
        centre: shrunk(component.centre, centre, (moment.length * squares) / weight ** 2),
        weight: share,
      };
    });
  }
}
