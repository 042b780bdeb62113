import { MethodError } from '../../errors.js';
import type { Random } from '../../numerics/random.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { extent, mean, subsample, variance } from '../../numerics/vector.js';
import type { ApproximateSample, Candidate } from './approximate-sample.js';
import { bootstrapMasses, partition, type Cell, type WeightedPoint } from './cells.js';
import { curveAt, noiseAt, noiseTerms, type Particle } from './particle.js';
import { Population, type SamplerSettings } from './population.js';
import { Mixture, type Predictive } from './predictive.js';
import type { Prior } from './prior.js';

/** The outputs of all models at one point. */
export interface Pair {
  readonly approximate: Float64Array;
  /** NaN where the run failed. */
  readonly exact: Float64Array;
}

export interface Member extends WeightedPoint {
  readonly candidate: Candidate;
}

const CELLS = { perPredictor: 300, most: 900 };
/** How many particles stand for the posterior mean where it is wanted at every point of the sample. */
const FEW = 16;

/** The approximate outputs that predict one response, scaled to the unit cube. */
export class PredictorSpace {
  readonly cells: readonly Cell<Member>[];
  private readonly bounds: readonly { low: number; width: number }[];

  constructor(
    readonly predictors: readonly number[],
    sample: ApproximateSample,
    pairs: readonly Pair[],
  ) {
    const all = [
      ...sample.candidates.map(({ outputs }) => outputs),
      ...pairs.map(({ approximate }) => approximate),
    ];
    this.bounds = predictors.map((output) => {
      const [low, high] = extent(all.map((outputs) => outputs[output]));
      return { low, width: isConstant([low, high]) ? Infinity : high - low };
    });
    const weights = sample.weights();
    const members = sample.candidates.map((candidate, i) => {
      return { candidate, x: this.scaled(candidate.outputs), weight: weights[i], family: candidate.family };
    });
    this.cells = partition(members, Math.min(CELLS.most, CELLS.perPredictor * predictors.length));
  }

  scaled(outputs: Float64Array): number[] {
    return this.bounds.map(({ low, width }, i) =>
      width < Infinity ? (outputs[this.predictors[i]] - low) / width : 0.5,
    );
  }

  unscaled(x: readonly number[]): number[] {
    return this.bounds.map(({ low, width }, i) => (width < Infinity ? low + width * x[i] : low));
  }
}

export interface RegressionSettings extends SamplerSettings {
  readonly response: number;
  readonly descriptor: string;
  readonly prior: Prior;
}

/** One exact response as a function of its predictors, in the response's own units. */
export class Regression {
  readonly population: Population;
  /** The pairs that have a finite value of this response. */
  readonly data: { x: readonly number[]; y: number }[] = [];
  private readonly centre: number;
  private readonly scale: number;
  private readonly masses: readonly Float64Array[];
  private particles: readonly Particle[] = [];
  private few: readonly Particle[] = [];

  /** The first pairs fix the units, so that later ones extend one sequence of posteriors. They are yet to be added. */
  constructor(
    readonly settings: RegressionSettings,
    readonly space: PredictorSpace,
    pairs: readonly Pair[],
    random: Random,
  ) {
    const values = pairs.map(({ exact }) => exact[settings.response]).filter(Number.isFinite);
    if (values.length < 3 || isConstant(extent(values))) {
      const cause = values.length < 3 ? `is finite in only ${values.length}` : `is ${values[0]} in all`;
      throw new MethodError(
        `the exact '${settings.descriptor}' ${cause} of the first ${pairs.length} runs, which is too little for a regression. Check the model, or raise 'initial_samples'.`,
      );
    }
    this.centre = mean(values);
    this.scale = Math.sqrt(variance(values));
    this.population = new Population(settings.prior, settings, random.stream('particles'));
    this.masses = bootstrapMasses(space.cells, settings.particles, random.stream('bootstrap'));
  }

  get kernelCounts(): number[] {
    return this.particles.map(({ kernels }) => kernels.length);
  }

  async add(pairs: readonly Pair[], breathe: () => Promise<void>): Promise<void> {
    for (const { approximate, exact } of pairs) {
      const [x, y] = [this.space.scaled(approximate), exact[this.settings.response]];
      if (!Number.isFinite(y)) continue;
      this.data.push({ x, y });
      this.population.add(x, (y - this.centre) / this.scale);
      await breathe();
    }
    this.particles = this.population.draws();
    this.few = subsample(this.particles, FEW);
  }

  /** Roughly the posterior mean of the curve, at a small cost. */
  roughCurve(x: readonly number[]): number {
    let total = 0;
    for (const particle of this.few) total += curveAt(particle, x);
    return this.centre + (this.scale * total) / FEW;
  }

  /** The curve and the noise at a point, by particle. */
  at(x: readonly number[]): { curve: number[]; noise: number[] } {
    const terms = noiseTerms(x);
    return {
      curve: this.particles.map((particle) => this.centre + this.scale * curveAt(particle, x)),
      noise: this.particles.map((particle) => this.scale * noiseAt(particle, terms)),
    };
  }

  predictive(): Predictive {
    const cells = this.space.cells.map(({ centre, members }) => {
      const curve = subsample(members, FEW).map(({ x }) => this.roughCurve(x));
      return { ...this.at(centre), spread: curve.length > 1 ? variance(curve) : 0 };
    });
    const mixtures = this.masses.map((masses, particle) => new Mixture(masses, cells, particle));
    return { mixtures, moments: mixtures.map((mixture) => mixture.moments()) };
  }
}
