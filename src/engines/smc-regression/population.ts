// The adaptive SMC sampler of table 2.1: pairs come in one at a time, each over as many bridging steps as
// the effective sample size asks for.
import type { Random } from '../../numerics/random.js';
import { nextTemperingStep, temper } from '../../numerics/smc/tempering.js';
import { effectiveSampleSize, resample } from '../../numerics/smc/weights.js';
import { normalLogDensity } from '../../numerics/standard-normal.js';
import { range } from '../../numerics/vector.js';
import { curveAt, noiseAt, noiseTerms, type Particle } from './particle.js';
import { drawParticle, type Prior } from './prior.js';
import { Rejuvenation, sevenMoves } from './rejuvenation.js';
import { Target } from './target.js';

export interface SamplerSettings {
  readonly particles: number;
  /** The share of the effective sample size that a bridging step keeps: zeta of table 2.1. */
  readonly retained: number;
  /** How many sweeps of moves follow each resampling. */
  readonly sweeps: number;
  /** The power to which the likelihood is raised. Default 1. */
  readonly power?: number;
}

/**
 * The prior expects next to no noise, so the first few pairs would be interpolated, with a kernel for each,
 * and the particles would be slow to give that up. They start with this much more in the noise's rate.
 */
const EXTRA_RATE = 0.1;

export class Population {
  readonly rejuvenation: Rejuvenation;
  bridgingSteps = 0;
  private readonly target: Target;
  private particles: Particle[];
  private logWeights: Float64Array;

  constructor(
    private readonly prior: Prior,
    private readonly settings: SamplerSettings,
    private readonly random: Random,
  ) {
    this.target = new Target({ ...prior, noiseRate: prior.noiseRate + EXTRA_RATE }, settings.power);
    this.rejuvenation = new Rejuvenation(this.target, sevenMoves(prior), random);
    this.particles = range(settings.particles).map(() => drawParticle(this.target.prior, random));
    this.logWeights = new Float64Array(settings.particles);
  }

  add(x: readonly number[], y: number): void {
    const terms = noiseTerms(x);
    this.target.add(x, y);
    this.bridge(
      (particle) => {
        const noise = noiseAt(particle, terms);
        const error = (y - curveAt(particle, x)) / noise;
        const skewed = this.target.skewExponent > 0;
        const logDensity = skewed ? particle.noiseDistribution.logDensity(error) : normalLogDensity(error);
        return this.target.power * (logDensity - Math.log(noise));
      },
      (remaining) => (this.target.exponent = 1 - remaining),
    );
  }

  /** Equally weighted draws from the posterior, given the pairs so far. */
  draws(): readonly Particle[] {
    const { prior, target } = this;
    if (target.prior.noiseRate > prior.noiseRate) {
      this.bridge(
        ({ noisePrecision }) => EXTRA_RATE * noisePrecision,
        (remaining) => (target.prior = { ...prior, noiseRate: prior.noiseRate + remaining * EXTRA_RATE }),
      );
    }
    // The skew comes in last: while that rate holds the noise up, a spike would fit the residuals best.
    if (prior.skewed && target.skewExponent === 0) {
      this.bridge(
        (particle) => target.logSkewRatio(particle),
        (remaining) => (target.skewExponent = 1 - remaining),
      );
    }
    this.renew();
    return this.particles;
  }

  /** Multiplies the target by a factor, in steps. `follow` is told the part of its exponent still to come. */
  private bridge(logFactor: (particle: Particle) => number, follow: (remaining: number) => void): void {
    let logFactors: Float64Array | undefined;
    for (let remaining = 1; remaining > 0; this.bridgingSteps++) {
      logFactors ??= new Float64Array(this.particles.map(logFactor));
      const step = nextTemperingStep(this.logWeights, logFactors, remaining, this.settings.retained);
      this.logWeights = temper(this.logWeights, logFactors, step);
      remaining -= step;
      follow(remaining);
      if (effectiveSampleSize(this.logWeights) >= this.particles.length / 2) continue;
      this.renew();
      logFactors = undefined;
    }
  }

  /** Moves gain most where there are copies to pull apart, so they are all spent after resampling. */
  private renew(): void {
    this.particles = Array.from(resample(this.logWeights, this.random), (i) => this.particles[i]);
    this.logWeights.fill(0);
    for (let i = 0; i < this.settings.sweeps; i++) this.particles = this.rejuvenation.sweep(this.particles);
  }
}
