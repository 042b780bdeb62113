import type { Model } from '../../models/model.js';
import type { Expansion } from '../../numerics/design-point/curvature.js';
import { range, rowOf, stack } from '../../numerics/vector.js';

export type HessianSource = 'none' | 'analytic' | 'numerical' | 'quasi';

export function hessianSource({ responses }: Model, response: number): HessianSource {
  if (responses.hessians !== 'mixed') return responses.hessians;
  const mixed = responses.options.hessians;
  if (mixed.kind !== 'mixed_hessians') return 'none';
  if (mixed.id_quasi_hessians?.value.includes(response + 1)) return 'quasi';
  return mixed.id_numerical_hessians?.value.includes(response + 1) ? 'numerical' : 'analytic';
}

/** For each point, the value and derivatives of each response. */
export async function expansionsAt(
  model: Model,
  points: readonly Float64Array[],
  withHessians: boolean,
): Promise<Expansion[][]> {
  if (points.length === 0) return [];
  const request = { gradients: true, hessians: withHessians };
  const { values, gradients, hessians } = await model.evaluate(stack(points), request);
  const count = model.responses.descriptors.length;
  return points.map((at, row) =>
    range(count).map((response) => ({
      at,
      value: values[row * count + response],
      gradient: rowOf(gradients!, at.length, row * count + response),
      hessian: hessians && rowOf(hessians, at.length ** 2, row * count + response),
    })),
  );
}

export function signed({ at, value, gradient, hessian }: Expansion, sign: number): Expansion {
  const times = (entry: number): number => sign * entry;
  return { at, value: times(value), gradient: gradient.map(times), hessian: hessian?.map(times) };
}
