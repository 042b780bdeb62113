// Features of a design in the unit cube, scaled for weights with standard normal priors.
import { solveLower } from '../matrix.js';
import { argMax, range, stack } from '../vector.js';

/** The linear features, then any kernels. */
export interface Features {
  at(design: Float64Array): Float64Array;
  /** The weights of the kernels that make their sum match a function at their centres. */
  interpolate(f: (design: Float64Array) => number): Float64Array;
}

/** A priori, the reliability index may change by about this much across the range of a design variable. */
const LINEAR_SCALE = 5;
const MOST_CENTRES = 48;
/** The share of the kernel's variance that may be left out at any design. */
const NEGLECTED = 0.001;

export const LINEAR_FEATURES: Features = {
  at: (design) => design.map((value) => LINEAR_SCALE * (value - 0.5)),
  interpolate: () => new Float64Array(0),
};

function gaussianKernel(precisions: readonly number[], a: Float64Array, b: Float64Array): number {
  let square = 0;
  for (let i = 0; i < a.length; i++) square += precisions[i] * (a[i] - b[i]) * (a[i] - b[i]);
  return Math.exp(-square / 2);
}

/**
 * The linear features, then Gaussian kernels at a few of the given designs. A pivoted Cholesky factorisation
 * picks the centres, and whitens the kernels so that their weighted sum has the kernel as its covariance.
 */
export function kernelFeatures(
  designs: readonly Float64Array[],
  precisions: readonly number[],
  amplitude: number,
): Features {
  const residuals = new Float64Array(designs.length).fill(1);
  const columns: Float64Array[] = [];
  const pivots: number[] = [];
  while (pivots.length < MOST_CENTRES) {
    const pivot = argMax(residuals);
    if (residuals[pivot] < NEGLECTED) break;
    const column = Float64Array.from(designs, (design) => gaussianKernel(precisions, design, designs[pivot]));
    for (const earlier of columns) {
      const factor = earlier[pivot];
      for (let i = 0; i < column.length; i++) column[i] -= factor * earlier[i];
    }
    const diagonal = Math.sqrt(residuals[pivot]);
    for (let i = 0; i < column.length; i++) residuals[i] -= (column[i] /= diagonal) ** 2;
    columns.push(column);
    pivots.push(pivot);
  }
  const factor = stack(pivots.map((pivot) => range(pivots.length).map((j) => columns[j][pivot])));
  const whitened = (f: (centre: Float64Array) => number): Float64Array =>
    solveLower(
      factor,
      new Float64Array(pivots.length).map((_, j) => f(designs[pivots[j]])),
    );
  return {
    at: (design) =>
      stack([
        LINEAR_FEATURES.at(design),
        whitened((centre) => amplitude * gaussianKernel(precisions, design, centre)),
      ]),
    interpolate: (f) => whitened((centre) => f(centre) / amplitude),
  };
}
