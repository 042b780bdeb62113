import { MethodError } from '../../errors.js';
import { multiply } from '../../numerics/matrix.js';
import { dot, rowOf } from '../../numerics/vector.js';
import { initialPoint, type Model } from '../model.js';
import type { Approximation } from './approximation.js';

/** The series of each response about the model's initial point, from one evaluation. */
export async function taylorSeries(model: Model): Promise<Approximation[]> {
  const centre = initialPoint(model.variables);
  const d = centre.length;
  // Quasi-Newton Hessians hold nothing at a first point.
  const second = !['none', 'quasi'].includes(model.responses.hessians);
  const { values, gradients, hessians } = await model.evaluate(centre, { gradients: true, hessians: second });
  return model.responses.descriptors.map((descriptor, k) => {
    const slopes = gradients && rowOf(gradients, d, k);
    const hessian = hessians && rowOf(hessians, d * d, k);
    if (!slopes || ![values[k], ...slopes].every(Number.isFinite) || hessian?.some(Number.isNaN)) {
      throw new MethodError(
        `'${descriptor}' has no finite value or derivatives at the point of the Taylor series`,
      );
    }
    const offset = (x: Float64Array): Float64Array => x.map((value, i) => value - centre[i]);
    const gradient = (x: Float64Array): Float64Array =>
      hessian ? multiply(hessian, offset(x)).map((change, i) => slopes[i] + change) : slopes;
    // The trapezoidal rule on the gradient is exact for a quadratic.
    return { gradient, value: (x) => values[k] + (dot(slopes, offset(x)) + dot(gradient(x), offset(x))) / 2 };
  });
}
