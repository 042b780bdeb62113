// The Markov kernel that moves the particles: Gibbs draws of the variances and amplitudes, then moves of
// the kernels, chosen with the probabilities of section 2.3.1.
//
// All these are reversible for normal noise. A second Metropolis-Hastings decision, on the ratio of the two
// likelihoods, makes each reversible for skewed noise (delayed acceptance: Christen and Fox, 2005).
import { SinhArcsinh } from '../../numerics/distributions/sinh-arcsinh.js';
import { accepts } from '../../numerics/mcmc/chain.js';
import { normalLogDensity } from '../../numerics/standard-normal.js';
import type { Random } from '../../numerics/random.js';
import { dot } from '../../numerics/vector.js';
import { birth, death, updateAmplitude, updateCentre, updatePrecision, type Move } from './moves.js';
import type { NoiseShape, Particle } from './particle.js';
import { NOISE_SPREADS, type Prior } from './prior.js';
import { merge, split } from './split-merge.js';
import { drawAmplitudes, type Target } from './target.js';

const TARGET_ACCEPTANCE = 0.3;
const MOVES_PER_SWEEP = 3;

/** The record of one kind of move, and its step size if it has one. */
class Tally {
  proposed = 0;
  accepted = 0;
  step: number;
  private recent = { proposed: 0, accepted: 0 };

  constructor(private readonly longestStep = 0) {
    this.step = longestStep / 4;
  }

  /** The Metropolis-Hastings decision. A ratio of NaN is a rejection. */
  decide(logRatio: number, random: Random): boolean {
    const accept = accepts(logRatio, random);
    this.proposed++;
    if (accept) this.accepted++;
    return accept;
  }

  adapt(): void {
    const { proposed, accepted, recent } = this;
    if (proposed < recent.proposed + 20) return;
    const rate = (accepted - recent.accepted) / (proposed - recent.proposed);
    this.step = Math.min(this.longestStep, this.step * Math.exp(rate - TARGET_ACCEPTANCE));
    this.recent = { proposed, accepted };
  }
}

export interface ScheduledMove {
  readonly name: string;
  readonly move: Move;
  /** How often it is tried, relative to the others. */
  readonly weight: number;
  readonly tally: Tally;
}

export function sevenMoves({ sparsity }: Prior): ScheduledMove[] {
  const growth = 1 / (sparsity + 1);
  const update = (2 / 3) * (growth + 1);
  return [
    { name: 'birth', move: birth, weight: growth, tally: new Tally() },
    { name: 'death', move: death, weight: 1, tally: new Tally() },
    { name: 'split', move: split, weight: growth, tally: new Tally() },
    { name: 'merge', move: merge, weight: 1, tally: new Tally() },
    { name: 'amplitude', move: updateAmplitude, weight: update, tally: new Tally(4) },
    { name: 'precision', move: updatePrecision, weight: update, tally: new Tally(6) },
    { name: 'centre', move: updateCentre, weight: update, tally: new Tally(1) },
  ];
}

export class Rejuvenation {
  private readonly shapeTally = new Tally(2);
  private readonly skewTally = new Tally(2);
  private readonly totalWeight: number;
  /** The `logSkewRatio` of the particle that is being moved. */
  private logSkewRatio = 0;

  constructor(
    private readonly target: Target,
    readonly moves: readonly ScheduledMove[],
    private readonly random: Random,
  ) {
    this.totalWeight = moves.reduce((total, { weight }) => total + weight, 0);
  }

  /** Moves every particle, and then adapts the steps: each sweep by itself leaves the target as it is. */
  sweep(particles: readonly Particle[]): Particle[] {
    const moved = particles.map((particle) => this.moveKernels(this.moveNoise(particle)));
    for (const { tally } of this.moves) tally.adapt();
    this.shapeTally.adapt();
    this.skewTally.adapt();
    return moved;
  }

  private skewRatioOf(particle: Particle, residuals?: number[]): number {
    const { target } = this;
    return target.skewExponent > 0 ? target.skewExponent * target.logSkewRatio(particle, residuals) : 0;
  }

  /** The second decision. */
  private confirms(proposed: Particle, residuals?: number[]): boolean {
    const logRatio = this.skewRatioOf(proposed, residuals);
    if (logRatio !== this.logSkewRatio && !accepts(logRatio - this.logSkewRatio, this.random)) return false;
    this.logSkewRatio = logRatio;
    return true;
  }

  private moveNoise(start: Particle): Particle {
    const { target } = this;
    const residuals = target.residuals(start);
    this.logSkewRatio = this.skewRatioOf(start, residuals);
    const drawn = this.drawVariances(start, residuals);
    const particle = this.confirms(drawn, residuals)
      ? drawn
      : { ...start, amplitudeVariance: drawn.amplitudeVariance };
    return target.prior.skewed ? this.stepNoise(particle, residuals) : particle;
  }

  /** A random step in the noise's skew, tail and precision together, since its variance goes with its tail. */
  private stepNoise(particle: Particle, residuals: number[]): Particle {
    const { target, random, skewTally } = this;
    const { skew, tail } = particle.noiseDistribution;
    const from = [skew / NOISE_SPREADS.skew, Math.log(tail) / NOISE_SPREADS.logTail];
    const to = from.map((z) => z + skewTally.step * random.normal());
    const shape = target.prior.noiseShape + target.size / 2;
    const logFactor = (skewTally.step * random.normal()) / Math.sqrt(shape);
    if (to.some((z) => Math.abs(z) > NOISE_SPREADS.reach)) return particle;
    const proposed = {
      ...particle,
      noisePrecision: particle.noisePrecision * Math.exp(logFactor),
      noiseDistribution: new SinhArcsinh(to[0] * NOISE_SPREADS.skew, Math.exp(to[1] * NOISE_SPREADS.logTail)),
    };
    const rate = target.prior.noiseRate + target.squares(residuals, particle.noiseShape) / 2;
    const normalPart = shape * logFactor - rate * (proposed.noisePrecision - particle.noisePrecision);
    const logRatio = this.skewRatioOf(proposed, residuals);
    if (
      !skewTally.decide(
        normalPart + logRatio - this.logSkewRatio + (dot(from, from) - dot(to, to)) / 2,
        random,
      )
    )
      return particle;
    this.logSkewRatio = logRatio;
    return proposed;
  }

  /** The noise's shape takes a random step with its precision integrated out; the precision is equation 2.23. */
  private drawVariances(particle: Particle, residuals: readonly number[]): Particle {
    const { target, random, shapeTally } = this;
    const { prior } = target;
    const shape = prior.noiseShape + target.size / 2;
    const rateOf = (noise: NoiseShape): number => prior.noiseRate + target.squares(residuals, noise) / 2;
    const logDensity = (noise: NoiseShape, rate: number): number =>
      -shape * Math.log(rate) -
      target.logSpread(noise) -
      dot(noise.coefficients, noise.coefficients) / (2 * prior.noiseVariation ** 2);

    let { noiseShape } = particle;
    let rate = rateOf(noiseShape);
    if (prior.noiseVariation > 0) {
      const coefficients = noiseShape.coefficients.map((c) => c + shapeTally.step * random.normal());
      const proposed = { coefficients, column: [] };
      const proposedRate = rateOf(proposed);
      if (shapeTally.decide(logDensity(proposed, proposedRate) - logDensity(noiseShape, rate), random))
        [noiseShape, rate] = [proposed, proposedRate];
    }
    const { kernels, amplitudes, noiseDistribution } = particle;
    const scale = prior.amplitudeScale + dot(amplitudes, amplitudes) / 2;
    const amplitudeVariance = scale / random.gamma(prior.amplitudeShape + amplitudes.length / 2);
    return {
      kernels,
      amplitudes,
      amplitudeVariance,
      noisePrecision: random.gamma(shape) / rate,
      noiseShape,
      noiseDistribution,
    };
  }

  private moveKernels(start: Particle): Particle {
    const { target, random } = this;
    let conditional = target.conditional(start);
    const redrawn = conditional && { ...start, amplitudes: drawAmplitudes(conditional, random) };
    let particle = redrawn && this.confirms(redrawn) ? redrawn : start;
    for (let i = 0; i < MOVES_PER_SWEEP; i++) {
      const { move, tally } = this.chooseMove();
      const proposal = move(particle, target.prior, random, tally.step);
      if (!proposal) continue;
      if (proposal.redraw) {
        conditional ??= target.conditional(particle);
        const proposed = target.conditional(proposal.particle, conditional);
        if (!conditional || !proposed) continue;
        if (!tally.decide(proposal.logRatio + proposed.logEvidence - conditional.logEvidence, random))
          continue;
        const moved = { ...proposal.particle, amplitudes: drawAmplitudes(proposed, random) };
        if (this.confirms(moved)) [particle, conditional] = [moved, proposed];
      } else if (
        tally.decide(proposal.logRatio + this.logFit(proposal.particle) - this.logFit(particle), random) &&
        this.confirms(proposal.particle)
      ) {
        if (proposal.particle.kernels !== particle.kernels) conditional = undefined;
        particle = proposal.particle;
      }
    }
    return particle;
  }

  private chooseMove(): ScheduledMove {
    let rest = this.totalWeight * this.random.uniform();
    return this.moves.find(({ weight }) => (rest -= weight) < 0) ?? this.moves[0];
  }

  /** The terms of the target's log density that depend on the amplitudes. */
  private logFit(particle: Particle): number {
    const deviation = Math.sqrt(particle.amplitudeVariance);
    const squares = this.target.squares(this.target.residuals(particle), particle.noiseShape);
    let total = (-particle.noisePrecision * squares) / 2 - particle.amplitudes.length * Math.log(deviation);
    for (const amplitude of particle.amplitudes) total += normalLogDensity(amplitude / deviation);
    return total;
  }
}
