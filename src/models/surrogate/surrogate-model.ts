// A model that answers from approximations. They span some of its variables; where a point differs in any
// of the others, it gets approximations of its own.
import { range, rowOf, stack } from '../../numerics/vector.js';
import { derivativeVariables, type Model, type Outputs, type Request } from '../model.js';
import { differentiate, type Approximation } from './approximation.js';
import type { Shape } from './finished.js';

export interface Built {
  /** One for each response, or undefined where the truth is to be run. */
  readonly approximations: readonly (Approximation | undefined)[];
  /** The size of the region that they cover, along each variable. */
  readonly halfWidth: Float64Array;
}

export interface SurrogateParts extends Shape {
  /** Needed only for the responses that have no approximation. */
  readonly truth?: Model;
  /** The positions of the variables to span, given those that the caller differentiates by. */
  span(active: readonly number[]): readonly number[];
  /** The approximations over `span`, with the other variables as in `point`. */
  build(span: readonly number[], point: Float64Array): Promise<Built>;
  onCall(point: Float64Array, values: Float64Array, variances: () => number[]): void;
}

/** Second differences of a gradient, made symmetric. */
function hessianOf(approximation: Approximation, x: Float64Array, halfWidth: Float64Array): Float64Array {
  const d = x.length;
  const raw = differentiate((at) => approximation.gradient(at), x, halfWidth);
  return raw.map((entry, k) => (entry + raw[(k % d) * d + Math.floor(k / d)]) / 2);
}

async function blankOutputs(parts: SurrogateParts, points: Float64Array, request: Request): Promise<Outputs> {
  if (parts.truth) return parts.truth.evaluate(points, { ...request, onFinished: undefined });
  const size = (points.length / parts.variables.list.length) * parts.responses.descriptors.length;
  const d = derivativeVariables(parts.variables, request).length;
  return {
    values: new Float64Array(size),
    gradients: request.gradients ? new Float64Array(size * d) : undefined,
    hessians: request.hessians ? new Float64Array(size * d * d) : undefined,
    failed: [],
  };
}

async function evaluate(parts: SurrogateParts, points: Float64Array, request: Request): Promise<Outputs> {
  const width = parts.variables.list.length;
  const count = parts.responses.descriptors.length;
  const active = derivativeVariables(parts.variables, request);
  const span = parts.span(active);
  const others = range(width).filter((i) => !span.includes(i));
  const places = active.map((i) => span.indexOf(i));
  const outputs = await blankOutputs(parts, points, request);
  const { values, gradients, hessians } = outputs;
  const failed = new Set(outputs.failed);
  const x = new Float64Array(span.length);
  let current: { point: Float64Array; built: Built } | undefined;
  for (let row = 0; row * width < points.length; row++) {
    const point = rowOf(points, width, row);
    const known = current?.point;
    if (!current || others.some((i) => point[i] !== known?.[i]))
      current = { point, built: await parts.build(span, point) };
    const { approximations, halfWidth } = current.built;
    span.forEach((position, k) => (x[k] = point[position]));
    approximations.forEach((approximation, k) => {
      if (!approximation || failed.has(row)) return;
      const at = row * count + k;
      values[at] = approximation.value(x);
      const slopes = gradients && approximation.gradient(x);
      if (slopes)
        gradients.set(
          places.map((i) => slopes[i] ?? 0),
          at * places.length,
        );
      if (!hessians) return;
      const hessian = hessianOf(approximation, x, halfWidth);
      const entries = places.map((i) => places.map((j) => (i < 0 || j < 0 ? 0 : hessian[i * x.length + j])));
      hessians.set(stack(entries), at * places.length ** 2);
    });
    parts.onCall(point, rowOf(values, count, row), () =>
      approximations.map((one) => one?.variance?.(x) ?? NaN),
    );
    request.onFinished?.(row, values);
  }
  return outputs;
}

export function surrogateModel(parts: SurrogateParts): Model {
  return {
    variables: parts.variables,
    responses: parts.responses,
    concurrency: parts.truth?.concurrency ?? 1,
    evaluate: (points, request = {}) => evaluate(parts, points, request),
  };
}
