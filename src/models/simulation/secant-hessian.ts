import { identity, multiply } from '../../numerics/matrix.js';
import { dot, norm } from '../../numerics/vector.js';

export type SecantRule = 'bfgs' | 'damped' | 'sr1';

/** Below this share of its scale, an update's denominator is round-off, and the update is skipped. */
const SAFEGUARD = 1e-6;

function addOuter(matrix: Float64Array, v: Float64Array, factor: number): void {
  for (let i = 0; i < v.length; i++)
    for (let j = 0; j < v.length; j++) matrix[i * v.length + j] += factor * v[i] * v[j];
}

/** A Hessian built up from successive gradients (Nocedal and Wright, Numerical Optimization, chapters 6 and 18). */
export class SecantHessian {
  private matrix?: Float64Array;
  private last?: { x: Float64Array; gradient: Float64Array };

  constructor(private readonly rule: SecantRule) {}

  /** Takes in one more gradient, and returns the estimate: zero until the gradient has been seen to change. */
  update(x: Float64Array, gradient: Float64Array): Float64Array {
    const { last } = this;
    if (gradient.every(Number.isFinite)) {
      if (last)
        this.step(
          x.map((value, i) => value - last.x[i]),
          gradient.map((value, i) => value - last.gradient[i]),
        );
      this.last = { x, gradient: gradient.slice() };
    }
    return this.matrix ?? new Float64Array(x.length ** 2);
  }

  private step(s: Float64Array, y: Float64Array): void {
    const curvature = dot(y, s);
    if (!this.matrix) {
      if (!(Math.abs(curvature) > SAFEGUARD * norm(y) * norm(s))) return;
      // Scaled to the curvature along the first step, so that no units are assumed.
      const scale = curvature / dot(s, s);
      this.matrix = identity(s.length).map((one) => one * (this.rule === 'damped' ? Math.abs(scale) : scale));
    }
    const { matrix } = this;
    const predicted = multiply(matrix, s);
    if (this.rule === 'sr1') {
      const miss = y.map((value, i) => value - predicted[i]);
      if (Math.abs(dot(miss, s)) > SAFEGUARD * norm(miss) * norm(s)) addOuter(matrix, miss, 1 / dot(miss, s));
      return;
    }
    const expected = dot(s, predicted);
    const share =
      this.rule === 'damped' && curvature < 0.2 * expected ? (0.8 * expected) / (expected - curvature) : 1;
    const change = y.map((value, i) => share * value + (1 - share) * predicted[i]);
    const usable =
      Math.abs(dot(change, s)) > SAFEGUARD * Math.abs(expected) &&
      Math.abs(expected) > SAFEGUARD * norm(s) * norm(predicted);
    if (!usable) return;
    addOuter(matrix, predicted, -1 / expected);
    addOuter(matrix, change, 1 / dot(change, s));
  }
}
