// The kernel density prior of equation 21. The draws lie on a thin sheet, where the paper's full bandwidth
// matrix is singular, so the estimate is made in their principal axes, scaled to unit variance.
import type { Random } from '../../numerics/random.js';
import { principalAxes } from '../../numerics/statistics/principal-axes.js';
import { range, rowOf, stack } from '../../numerics/vector.js';

export interface KernelPrior {
  readonly dimension: number;

  /** Up to a constant. */
  logDensity(point: Float64Array): number;
  draw(random: Random): Float64Array;
  coefficients(point: Float64Array): Float64Array;
}

/** The share of the draws' variance that the axes keep. */
const KEPT = 1 - 1e-6;

export function kernelPrior(draws: readonly Float64Array[]): KernelPrior {
  const columns = range(draws[0].length).map((j) => Float64Array.from(draws, (draw) => draw[j]));
  const { mean, axes } = principalAxes(columns, KEPT);
  const dimension = axes.length;
  const points = draws.map((_, i) =>
    Float64Array.from(axes, ({ scores, variance }) => scores[i] / Math.sqrt(variance)),
  );
  // Silverman's bandwidth. The centres are drawn in to match, or smoothing would widen the prior (Liu and West, 2001).
  const bandwidth = (4 / ((dimension + 2) * draws.length)) ** (1 / (dimension + 4));
  const centres = stack(points).map((x) => x * Math.sqrt(1 - bandwidth ** 2));
  const exponents = new Float64Array(draws.length);
  return {
    dimension,
    logDensity(point) {
      let largest = -Infinity;
      for (let i = 0; i < exponents.length; i++) {
        let square = 0;
        for (let k = 0; k < dimension; k++) square += (point[k] - centres[i * dimension + k]) ** 2;
        exponents[i] = -square / (2 * bandwidth * bandwidth);
        if (exponents[i] > largest) largest = exponents[i];
      }
      let total = 0;
      for (const exponent of exponents) if (exponent > largest - 20) total += Math.exp(exponent - largest);
      return largest + Math.log(total);
    },
    draw: (random) =>
      rowOf(centres, dimension, random.index(draws.length)).map((x) => x + bandwidth * random.normal()),
    coefficients: (point) =>
      mean.map((centre, j) =>
        axes.reduce(
          (total, { vector, variance }, k) => total + point[k] * Math.sqrt(variance) * vector[j],
          centre,
        ),
      ),
  };
}
