import type { Random } from '../../numerics/random.js';
import { range } from '../../numerics/vector.js';
import type { State } from './oracle.js';

/** Enough for an audit to find the few states that a surrogate has misplaced. */
const CAPACITY = 20_000;
/** As many as tuning the moves needs. */
const EVEN_SAMPLE = 3000;

/**
 * A random few of the states seen in each bin. Within a bin every iteration has the same distribution, so
 * equal numbers from all bins are a sample of the flat histogram.
 */
export class Reservoir {
  private readonly bins: { seen: number; states: State[] }[];
  private readonly depth: number;

  constructor(count: number) {
    this.bins = range(count).map(() => ({ seen: 0, states: [] }));
    this.depth = Math.ceil(CAPACITY / count);
  }

  offer(bin: number, state: State, random: Random): void {
    const held = this.bins[bin];
    const slot = held.seen < this.depth ? held.seen : random.index(held.seen + 1);
    if (slot < this.depth) held.states[slot] = state;
    held.seen++;
  }

  draw(random: Random): State {
    for (;;) {
      const { states } = this.bins[random.index(this.bins.length)];
      if (states.length > 0) return states[random.index(states.length)];
    }
  }

  /** All the states, each with its share of its bin's probability. */
  weighted(probabilities: Float64Array): (State & { weight: number })[] {
    return this.bins
      .flatMap(({ states }, bin) =>
        states.map((state) => ({ ...state, weight: probabilities[bin] / states.length })),
      )
      .filter(({ weight }) => weight > 0);
  }

  /** As many points from each bin that has any, repeating those of the thin ones. */
  evenSample(): Float64Array[] {
    const filled = this.bins.filter(({ seen }) => seen > 0);
    const each = Math.min(
      Math.ceil(EVEN_SAMPLE / this.bins.length),
      Math.ceil(filled.reduce((total, { states }) => total + states.length, 0) / filled.length),
    );
    return filled.flatMap(({ states }) =>
      range(each).map((i) => states[Math.floor((i * states.length) / each)].point),
    );
  }
}
