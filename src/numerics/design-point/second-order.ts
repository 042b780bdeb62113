// Second-order integration by the formula of Hohenbichler and Rackwitz, as Dakota's theory manual gives it.
import { multiply, symmetricEigen } from '../matrix.js';
import { normalLogCdf, normalLogDensity, normalQuantile } from '../standard-normal.js';
import { argMin, dot, norm, sum, withLength } from '../vector.js';

/** Of the surface through a point, largest first. Positive ones make the region below the surface smaller. */
export function principalCurvatures(gradient: Float64Array, hessian: Float64Array): number[] {
  const n = gradient.length;
  const alpha = withLength(gradient, 1);
  const image = multiply(hessian, alpha);
  const normalPart = dot(alpha, image);
  const slope = norm(gradient);
  const projected = hessian.map((entry, k) => {
    const [i, j] = [Math.floor(k / n), k % n];
    return (entry - alpha[i] * image[j] - image[i] * alpha[j] + normalPart * alpha[i] * alpha[j]) / slope;
  });
  const { values } = symmetricEigen(projected, n);
  // The normal direction has the eigenvalue zero.
  return values.toSpliced(argMin(values.map(Math.abs)), 1);
}

/** The generalised reliability index of a design point; NaN if the surface bends too far towards the origin. */
export function generalisedIndex(index: number, curvatures: readonly number[]): number {
  // The formula is for the side of the surface that faces away from the origin.
  const side = index < 0 ? -1 : 1;
  const logTail = normalLogCdf(-side * index);
  const psi = Math.exp(normalLogDensity(index) - logTail);
  const logProbability = logTail - sum(curvatures.map((curvature) => Math.log1p(side * psi * curvature))) / 2;
  return logProbability < 0 ? -side * normalQuantile(Math.exp(logProbability)) : NaN;
}

/** The distance at which the given curvatures give a generalised index; NaN if there is none. */
export function indexForGeneralised(generalised: number, curvatures: readonly number[]): number {
  let index = generalised;
  for (let k = 0, change = 1; k < 100 && Math.abs(change) > 1e-13; k++) {
    change = generalised - generalisedIndex(index, curvatures);
    index += change;
  }
  return index;
}
