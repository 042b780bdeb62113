// The density of the chains' long jumps: round normal components, each with its own spread. The spreads
// are free because a response may owe its tails to the distance from the origin, and not to a direction.
import type { Random } from '../../numerics/random.js';
import { clamp, dot, range, squaredDistance, sum } from '../../numerics/vector.js';

interface Component {
  readonly centre: Float64Array;
  readonly variance: number;
  readonly weight: number;
}

const MOST_COMPONENTS = 16;
const SWEEPS = 8;
const NEGLIGIBLE_SHARE = 1e-3;

export class JumpDensity {
  private readonly offsets: number[];
  private readonly terms: Float64Array;

  constructor(private readonly components: readonly Component[]) {
    this.offsets = components.map(
      ({ centre, variance, weight }) => Math.log(weight) - 0.5 * centre.length * Math.log(variance),
    );
    this.terms = new Float64Array(components.length);
  }

  static standard(dimension: number): JumpDensity {
    return new JumpDensity([{ centre: new Float64Array(dimension), variance: 1, weight: 1 }]);
  }

  /** Fits the points by expectation-maximisation, from centres drawn among them. */
  static fit(points: readonly Float64Array[], random: Random): JumpDensity {
    const dimension = points[0].length;
    const count = clamp(Math.floor(points.length / (30 + 10 * dimension)), 1, MOST_COMPONENTS);
    let density = new JumpDensity(
      range(count).map(() => ({
        centre: points[random.index(points.length)],
        variance: 2,
        weight: 1 / count,
      })),
    );
    for (let sweep = 0; sweep < SWEEPS; sweep++) density = density.refit(points);
    // A little too wide is safe; too narrow leaves a chain stuck in the fringe.
    const margin = 1 + 0.3 / Math.sqrt(dimension);
    return new JumpDensity(
      density.components.map((component) => ({ ...component, variance: margin * component.variance })),
    );
  }

  draw(random: Random): Float64Array {
    let left = random.uniform();
    const { centre, variance } =
      this.components.find(({ weight }) => (left -= weight) < 0) ?? this.components[0];
    const point = new Float64Array(centre.length);
    for (let k = 0; k < point.length; k++) point[k] = centre[k] + Math.sqrt(variance) * random.normal();
    return point;
  }

  /** The log of this density over the standard normal one. It leaves each component's share in `terms`. */
  logRatio(point: Float64Array): number {
    const { components, offsets, terms } = this;
    let greatest = -Infinity;
    for (let c = 0; c < terms.length; c++) {
      terms[c] = offsets[c] - (0.5 * squaredDistance(components[c].centre, point)) / components[c].variance;
      if (terms[c] > greatest) greatest = terms[c];
    }
    let total = 0;
    for (let c = 0; c < terms.length; c++) total += terms[c] = Math.exp(terms[c] - greatest);
    for (let c = 0; c < terms.length; c++) terms[c] /= total;
    return greatest + Math.log(total) + 0.5 * dot(point, point);
  }

  private refit(points: readonly Float64Array[]): JumpDensity {
    const dimension = points[0].length;
    const sums = this.components.map(() => ({ count: 0, first: new Float64Array(dimension), second: 0 }));
    for (const point of points) {
      this.logRatio(point);
      const square = dot(point, point);
      for (let c = 0; c < sums.length; c++) {
        const share = this.terms[c];
        if (share < NEGLIGIBLE_SHARE) continue;
        const total = sums[c];
        total.count += share;
        total.second += share * square;
        for (let k = 0; k < dimension; k++) total.first[k] += share * point[k];
      }
    }
    const kept = sums.filter(({ count }) => count >= 0.5);
    const mass = sum(kept.map(({ count }) => count));
    return new JumpDensity(
      kept.map(({ count, first, second }) => {
        const centre = first.map((x) => x / count);
        // As if there were five more points at unit variance, so that no component collapses.
        const variance = ((second - count * dot(centre, centre)) / dimension + 5) / (count + 5);
        return { centre, variance, weight: count / mass };
      }),
    );
  }
}
