import { multiply } from '../matrix.js';
import { dot, norm, plus } from '../vector.js';

/** A function's value and derivatives at a point. */
export interface Expansion {
  readonly at: Float64Array;
  readonly value: number;
  readonly gradient: Float64Array;
  readonly hessian?: Float64Array;
}

/**
 * An estimate of a Hessian: the last one known, plus symmetric rank-one updates from the gradients since.
 * The updates are kept as vectors, so that without Hessians time and memory are linear in the dimension.
 */
export class Curvature {
  constructor(
    private readonly known?: Float64Array,
    private readonly updates: readonly { vector: Float64Array; factor: number }[] = [],
  ) {}

  times(x: Float64Array): Float64Array {
    const product = this.known ? multiply(this.known, x) : new Float64Array(x.length);
    for (const { vector, factor } of this.updates) {
      const weight = factor * dot(vector, x);
      for (let i = 0; i < x.length; i++) product[i] += weight * vector[i];
    }
    return product;
  }

  /** The estimate after a move. `scales` are typical changes of the coordinates, where their units differ. */
  after(from: Expansion, to: Expansion, scales?: Float64Array): Curvature {
    if (to.hessian) return new Curvature(to.hessian);
    const step = plus(to.at, -1, from.at);
    const miss = plus(plus(to.gradient, -1, from.gradient), -1, this.times(step));
    const stepSize = norm(step.map((value, i) => value / (scales?.[i] ?? 1)));
    const missSize = norm(miss.map((value, i) => value * (scales?.[i] ?? 1)));
    // A miss at right angles to the step would give an unbounded update.
    if (!(Math.abs(dot(miss, step)) > 1e-3 * stepSize * missSize)) return this;
    return new Curvature(this.known, [...this.updates, { vector: miss, factor: 1 / dot(miss, step) }]);
  }
}
