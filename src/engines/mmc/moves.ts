// Two moves in standard normal space: an independent jump, and a preconditioned Crank-Nicolson step, which
// works in any dimension. They are tuned between iterations only, so each iteration is a true Markov chain.
import type { Random } from '../../numerics/random.js';
import { clamp } from '../../numerics/vector.js';
import { JumpDensity } from './jumps.js';

export interface Move {
  readonly point: Float64Array;
  readonly kind: 'jump' | 'step';
  /** The log of the Metropolis-Hastings ratio, but for the weights of the two bins. */
  readonly logRatio: number;
}

const STEP_ACCEPTANCE = 0.4;

export class Moves {
  private jumps: JumpDensity;
  private jumpShare = 1;
  private stepSize = 0.6;
  private tried = { jump: 0, step: 0 };
  private taken = { jump: 0, step: 0 };

  /** Until it is tuned, every move is a fresh draw of the inputs, as suits equal weights. */
  constructor(dimension: number) {
    this.jumps = JumpDensity.standard(dimension);
  }

  /** The share of the moves since the last tuning that were taken. */
  get acceptance(): number {
    return (this.taken.jump + this.taken.step) / (this.tried.jump + this.tried.step);
  }

  propose(from: Float64Array, random: Random): Move {
    if (random.uniform() < this.jumpShare) {
      const point = this.jumps.draw(random);
      return { point, kind: 'jump', logRatio: this.jumps.logRatio(from) - this.jumps.logRatio(point) };
    }
    // The far bins need shorter steps than the body does.
    const size = Math.min(1, this.stepSize * 4 ** (random.uniform() - 0.5));
    const kept = Math.sqrt(1 - size * size);
    const point = new Float64Array(from.length);
    for (let k = 0; k < point.length; k++) point[k] = kept * from[k] + size * random.normal();
    return { point, kind: 'step', logRatio: 0 };
  }

  count({ kind }: Move, taken: boolean): void {
    this.tried[kind]++;
    if (taken) this.taken[kind]++;
  }

  /** `points` are a rough sample of the next iteration's density. */
  tune(points: readonly Float64Array[], random: Random): void {
    const { tried, taken } = this;
    this.jumps = JumpDensity.fit(points, random);
    if (tried.step > 0) {
      this.jumpShare = clamp((3 * taken.jump) / (tried.jump + 1), 0.1, 0.9);
      this.stepSize = clamp(
        this.stepSize * Math.exp(2 * (taken.step / tried.step - STEP_ACCEPTANCE)),
        1e-3,
        1,
      );
    } else {
      this.jumpShare = 0.5;
    }
    this.tried = { jump: 0, step: 0 };
    this.taken = { jump: 0, step: 0 };
  }
}
