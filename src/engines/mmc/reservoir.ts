import type { Random } from '../../numerics/random.js';
import { range } from '../../numerics/vector.js';
import type { State } from './oracle.js';

const CAPACITY = 3000;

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

  /** As many points from each bin that has any, repeating those of the thin ones. */
  evenSample(): Float64Array[] {
    const filled = this.bins.filter(({ seen }) => seen > 0);
    const each = Math.min(
      this.depth,
      Math.ceil(filled.reduce((total, { states }) => total + states.length, 0) / filled.length),
    );
    return filled.flatMap(({ states }) => range(each).map((i) => states[i % states.length].point));
  }
}
