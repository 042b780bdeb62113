// One step of sequential quadratic programming towards a design point. Both the forward and the inverse
// problem have u = -beta alpha there, where alpha is the unit gradient; they differ only in what fixes beta.
import { dot, norm, plus, withLength } from '../vector.js';
import type { Curvature, Expansion } from './curvature.js';

/** The value of the limit state at the design point, or that point's signed distance from the origin. */
export type Aim = { readonly threshold: number } | { readonly index: number };

export interface Step {
  /** Where the quadratic model has its design point, and the model's value there. */
  readonly to: Float64Array;
  readonly value: number;
  /** How far from a design point the step began, in standard deviations. */
  readonly residual: number;
}

/** Conjugate gradients for A x = b, stopped early where A turns out not to be positive definite. */
function solveWhileConvex(times: (x: Float64Array) => Float64Array, b: Float64Array): Float64Array {
  let x: Float64Array = new Float64Array(b.length);
  let [rest, direction] = [b, b];
  for (let k = 0; k <= b.length && norm(rest) > 1e-10 * norm(b); k++) {
    const image = times(direction);
    const bend = dot(direction, image);
    if (!(bend > 0.01 * dot(direction, direction))) return k === 0 ? b : x;
    const square = dot(rest, rest);
    x = plus(x, square / bend, direction);
    rest = plus(rest, -square / bend, image);
    direction = plus(rest, dot(rest, rest) / square, direction);
  }
  return x;
}

/** With no curvature this is the step of Hasofer, Lind, Rackwitz and Fiessler. */
export function newtonStep({ at, value, gradient }: Expansion, curvature: Curvature, aim: Aim): Step {
  const slope = norm(gradient);
  const alpha = withLength(gradient, 1);
  const tangent = (x: Float64Array): Float64Array => plus(x, -dot(alpha, x), alpha);
  const index = 'index' in aim ? aim.index : (value - aim.threshold) / slope - dot(alpha, at);
  const across = alpha.map((entry) => -(index + dot(alpha, at)) * entry);
  const lagrangian = (x: Float64Array): Float64Array => tangent(plus(x, index / slope, curvature.times(x)));
  const along = solveWhileConvex(lagrangian, plus(tangent(at), 1, lagrangian(across)));
  const longest = Math.max(1, norm(at));
  let move = plus(across, -Math.min(1, longest / norm(along)), along);

  if ('index' in aim) move = plus(withLength(plus(at, 1, move), Math.abs(index)), -1, at);
  else {
    // Back onto the model's limit state, which the step leaves at second order.
    const bent = curvature.times(move);
    const shift = dot(move, bent) / 2 / (slope + dot(alpha, bent));
    if (Math.abs(shift) < norm(move) / 2) move = plus(move, -shift, alpha);
  }
  return {
    to: plus(at, 1, move),
    value: value + dot(gradient, move) + dot(move, curvature.times(move)) / 2,
    residual: Math.max(norm(move), norm(plus(at, index, alpha))),
  };
}
