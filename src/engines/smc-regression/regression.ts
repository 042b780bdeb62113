import { MethodError } from '../../errors.js';
import type { Random } from '../../numerics/random.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { extent, mean, subsample, sum, variance } from '../../numerics/vector.js';
import { bootstrapMasses, partition, type Cell } from './cells.js';
import { curveAt, noiseAt, noiseTerms, type Particle } from './particle.js';
import { Population, type SamplerSettings } from './population.js';
import { Mixture, type Predictive, type ResponseScale } from './predictive.js';
import type { Member, Pair, PredictorSpace } from './predictor-space.js';
import type { Prior } from './prior.js';

/** How many particles stand for the posterior mean where it is wanted at every point of the sample. */
const FEW = 16;
/** How many times thinner cells are across the response's contours than along them. */
const CONTOUR_STRETCH = 30;

export interface RegressionSettings extends SamplerSettings {
  readonly response: number;
  readonly descriptor: string;
  readonly prior: Prior;
}

/** One exact response as a function of its predictors. */
export class Regression {
  readonly population: Population;
  /** The pairs that have a finite value of this response. */
  readonly data: { x: readonly number[]; y: number }[] = [];
  private readonly centre: number;
  private readonly scale: number;
  particles: readonly Particle[] = [];
  private few: readonly Particle[] = [];

  /** The first pairs fix the units, so that later ones extend one sequence of posteriors. They are yet to be added. */
  constructor(
    readonly settings: RegressionSettings,
    readonly space: PredictorSpace,
    readonly responseScale: ResponseScale,
    pairs: readonly Pair[],
    private readonly random: Random,
  ) {
    const values = pairs.map(({ exact }) => exact[settings.response]).filter(Number.isFinite);
    if (values.length < 3 || isConstant(extent(values))) {
      const cause = values.length < 3 ? `is finite in only ${values.length}` : `is ${values[0]} in all`;
      throw new MethodError(
        `the exact '${settings.descriptor}' ${cause} of the first ${pairs.length} runs, which is too little for a regression. Check the model, or raise 'initial_samples'.`,
      );
    }
    const warped = values.map((value) => responseScale.warp.apply(value));
    this.centre = mean(warped);
    this.scale = Math.sqrt(variance(warped));
    this.population = new Population(settings.prior, settings, random.stream('particles'));
  }

  get kernelCounts(): number[] {
    return this.particles.map(({ kernels }) => kernels.length);
  }

  async add(pairs: readonly Pair[], breathe: () => Promise<void>): Promise<void> {
    for (const { approximate, exact } of pairs) {
      const [x, y] = [this.space.scaled(approximate), exact[this.settings.response]];
      if (!Number.isFinite(y)) continue;
      this.data.push({ x, y });
      this.population.add(x, this.standardised(y));
      await breathe();
    }
    this.particles = this.population.draws();
    this.few = subsample(this.particles, FEW);
  }

  /** Roughly the posterior mean of the warped response, at a small cost. */
  roughCurve(x: readonly number[]): number {
    let total = 0;
    for (const particle of this.few) total += curveAt(particle, x);
    return this.centre + (this.scale * total) / FEW;
  }

  /** Roughly the root mean square of the noise in the warped response. */
  roughNoise(): number {
    const squares = this.space.cells.map(
      ({ centre, mass }) => mass * mean(this.few.map((one) => noiseAt(one, noiseTerms(centre)))) ** 2,
    );
    return this.scale * Math.sqrt(sum(squares));
  }

  /** The normal score of each pair's residual, by particle. */
  scores(): number[][] {
    return this.data.map(({ x, y }) =>
      this.particles.map((one) =>
        one.noiseDistribution.toNormal(
          (this.standardised(y) - curveAt(one, x)) / noiseAt(one, noiseTerms(x)),
        ),
      ),
    );
  }

  /** The response's distribution at one point, by particle. */
  at(x: readonly number[]): Mixture[] {
    const cell = { centre: x, terms: noiseTerms(x), bend: 0, spread: 0 };
    return this.particles.map((particle) => this.mixture(particle, [1], [cell]));
  }

  predictive(): Predictive {
    const cells = this.space.size > 1 ? this.contourCells() : this.space.cells;
    const nodes = cells.map(({ centre, members }) => {
      const curve = subsample(members, 2 * FEW).map(({ x }) => this.roughCurve(x));
      const bend = this.space.size > 1 ? mean(curve) - this.roughCurve(centre) : 0;
      return { centre, terms: noiseTerms(centre), bend, spread: curve.length > 1 ? variance(curve) : 0 };
    });
    const masses = bootstrapMasses(cells, this.particles.length, this.random.stream('bootstrap'));
    const mixtures = this.particles.map((particle, k) => this.mixture(particle, masses[k], nodes));
    return { cells, mixtures, moments: mixtures.map((mixture) => mixture.moments()) };
  }

  /** With several predictors, square cells would each span too much of the response. These follow its contours. */
  private contourCells(): Cell<Member>[] {
    const members = this.space.cells.flatMap((cell) => cell.members);
    const curve = members.map(({ x }) => this.roughCurve(x));
    const [low, high] = extent(curve);
    const places = new Map(
      members.map((member, i) => [
        member,
        [(CONTOUR_STRETCH * (curve[i] - low)) / (high - low) || 0, ...member.x],
      ]),
    );
    return partition(members, this.space.cells.length, (member) => places.get(member)!);
  }

  private standardised(y: number): number {
    return (this.responseScale.warp.apply(y) - this.centre) / this.scale;
  }

  /** A cell's `bend` is the curve's mean within it less its value at the centre, and `spread` its variance. */
  private mixture(
    particle: Particle,
    masses: ArrayLike<number>,
    cells: readonly { centre: readonly number[]; terms: readonly number[]; bend: number; spread: number }[],
  ): Mixture {
    const [means, deviations] = [new Float64Array(cells.length), new Float64Array(cells.length)];
    cells.forEach(({ centre, terms, bend, spread }, c) => {
      means[c] = this.centre + this.scale * curveAt(particle, centre) + bend;
      deviations[c] = Math.sqrt((this.scale * noiseAt(particle, terms)) ** 2 + spread);
    });
    return new Mixture(masses, means, deviations, particle.noiseDistribution, this.responseScale);
  }
}
