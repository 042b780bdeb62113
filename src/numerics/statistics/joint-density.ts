import { logDeterminant, solveLower } from '../matrix.js';
import { countAtMost, squaredDistance, subsample } from '../vector.js';
import { whiten } from './information.js';

/** In bandwidths. Kernels further off along the first axis add less than 1e-7 of their peak. */
const REACH = 6;
const CENTRES_PER_DIMENSION = 3000;

/**
 * The log of a Gaussian kernel estimate in several dimensions, with kernels shaped like the sample's
 * covariance and Silverman's bandwidth. The centres are drawn in so that the estimate keeps that covariance.
 * With `floored`, it is never less than one point's own kernel gives, which makes it safe to divide by.
 */
export function jointLogDensity(
  sample: readonly Float64Array[],
  floored = false,
): (x: Float64Array) => number {
  const { points, centre, factor } = whiten(sample);
  const size = centre.length;
  const count = Math.min(points.length, CENTRES_PER_DIMENSION * size);
  const bandwidth = Math.min(0.9, (4 / ((size + 2) * count)) ** (1 / (size + 4)));
  const shrink = Math.sqrt(1 - bandwidth ** 2) / bandwidth;
  points.sort((a, b) => a[0] - b[0]);
  const centres = subsample(points, count).map((point) => point.map((z) => z * shrink));
  const firsts = Float64Array.from(centres, (point) => point[0]);
  const logScale =
    Math.log(count) + (size * Math.log(2 * Math.PI * bandwidth ** 2) + logDeterminant(factor, size)) / 2;

  return (x) => {
    const z = solveLower(
      factor,
      x.map((value, i) => (value - centre[i]) / bandwidth),
    );
    const end = countAtMost(firsts, z[0] + REACH);
    let total = 0;
    for (let k = countAtMost(firsts, z[0] - REACH); k < end; k++) {
      const square = squaredDistance(z, centres[k]);
      if (square < REACH * REACH) total += Math.exp(-square / 2);
    }
    return Math.log(Math.max(total, floored ? count / points.length : 0)) - logScale;
  };
}
