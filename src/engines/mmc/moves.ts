// Three moves in standard normal space: an independent jump; a preconditioned Crank-Nicolson step, which
// works in any dimension; and a slide along the direction in which the response rises, or towards a design
// point, which crosses many bins at once and joins one failure mode to another. They are tuned between
// iterations only, so each iteration is a true Markov chain.
import type { Random } from '../../numerics/random.js';
import { clamp, dot, plus, sum, withLength } from '../../numerics/vector.js';
import { JumpDensity } from './jumps.js';

export interface Move {
  readonly point: Float64Array;
  readonly kind: 'jump' | 'step' | 'slide';
  /** The log of the Metropolis-Hastings ratio, but for the weights of the two bins. */
  readonly logRatio: number;
}

const STEP_ACCEPTANCE = 0.4;
/** In standard deviations. A flat histogram spans about ten. */
const SLIDE = 3;

function noMoves(): Record<Move['kind'], number> {
  return { jump: 0, step: 0, slide: 0 };
}

/** The unit vector along which points drift, from the first to the last. */
function drift(points: readonly Float64Array[]): Float64Array {
  const total = new Float64Array(points[0].length);
  points.forEach((point, i) => {
    for (let k = 0; k < total.length; k++) total[k] += (i - (points.length - 1) / 2) * point[k];
  });
  return withLength(total, 1);
}

export class Moves {
  private jumps: JumpDensity;
  private jumpShare = 1;
  private stepSize = 0.6;
  private directions: readonly Float64Array[] = [];
  private tried = noMoves();
  private taken = noMoves();

  /** Until it is tuned, every move is a fresh draw of the inputs, as suits equal weights. */
  constructor(
    dimension: number,
    private readonly towardsModes: readonly Float64Array[],
  ) {
    this.jumps = JumpDensity.standard(dimension);
  }

  /** The share of the moves since the last tuning that were taken. */
  get acceptance(): number {
    return sum(Object.values(this.taken)) / sum(Object.values(this.tried));
  }

  propose(from: Float64Array, random: Random): Move {
    if (random.uniform() < this.jumpShare) return this.jump(from, random);
    return random.uniform() < 0.5 ? this.step(from, random) : this.slide(from, random);
  }

  count({ kind }: Move, taken: boolean): void {
    this.tried[kind]++;
    if (taken) this.taken[kind]++;
  }

  /** `points` are a rough sample of the next iteration's density, in the order of their bins. */
  tune(points: readonly Float64Array[], random: Random): void {
    const { tried, taken } = this;
    this.jumps = JumpDensity.fit(points, random);
    this.directions = [drift(points), ...this.towardsModes];
    if (tried.step > 0) {
      this.jumpShare = clamp((2 * taken.jump) / (tried.jump + 1), 0.1, 0.9);
      this.stepSize = clamp(
        this.stepSize * Math.exp(2 * (taken.step / tried.step - STEP_ACCEPTANCE)),
        1e-3,
        1,
      );
    } else {
      this.jumpShare = 0.4;
    }
    this.tried = noMoves();
    this.taken = noMoves();
  }

  private jump(from: Float64Array, random: Random): Move {
    const point = this.jumps.draw(random);
    return { point, kind: 'jump', logRatio: this.jumps.logRatio(from) - this.jumps.logRatio(point) };
  }

  private step(from: Float64Array, random: Random): Move {
    // The far bins need shorter steps than the body does.
    const size = Math.min(1, this.stepSize * 4 ** (random.uniform() - 0.5));
    const kept = Math.sqrt(1 - size * size);
    return { point: from.map((u) => kept * u + size * random.normal()), kind: 'step', logRatio: 0 };
  }

  private slide(from: Float64Array, random: Random): Move {
    const distance = SLIDE * random.normal();
    const point = plus(from, distance, this.directions[random.index(this.directions.length)]);
    return { point, kind: 'slide', logRatio: (dot(from, from) - dot(point, point)) / 2 };
  }
}
