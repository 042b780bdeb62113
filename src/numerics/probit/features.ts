// Features of a design in the unit cube, scaled for weights with standard normal priors.
import { KERNELS, type KernelName } from '../gaussian-process/kernels.js';
import { solveLower } from '../matrix.js';
import { argMax, dot, range, stack } from '../vector.js';

export interface Features {
  /** The constant and the linear features, then any kernels; and the deviation of the process that they leave out. */
  at(design: Float64Array): { values: Float64Array; neglected: number };
}

export interface KernelSettings {
  readonly name: KernelName;
  readonly precisions: readonly number[];
  readonly amplitude: number;
}

/** A priori, the reliability index may change by about this much across the range of a design variable. */
const LINEAR_SCALE = 5;
const MOST_CENTRES = 40;
/** The deviation of the probit that may be left out at any design: a few per cent of a probability. */
const NEGLECTED = 0.02;

function linear(design: Float64Array): Float64Array {
  return stack([[LINEAR_SCALE], design.map((value) => LINEAR_SCALE * (value - 0.5))]);
}

export const LINEAR_FEATURES: Features = { at: (design) => ({ values: linear(design), neglected: 0 }) };

/**
 * Kernels at a few of the given designs, among them the first `required`. A pivoted Cholesky factorisation picks
 * the centres, and whitens the kernels so that their weighted sum has the kernel as its covariance.
 */
export function kernelFeatures(
  designs: readonly Float64Array[],
  required: number,
  { name, precisions, amplitude }: KernelSettings,
): Features {
  function kernel(a: Float64Array, b: Float64Array): number {
    let square = 0;
    for (let i = 0; i < a.length; i++) square += precisions[i] * (a[i] - b[i]) * (a[i] - b[i]);
    return KERNELS[name].correlation(square);
  }
  const residuals = new Float64Array(designs.length).fill(1);
  const columns: Float64Array[] = [];
  const pivots: number[] = [];
  for (let k = 0; pivots.length < MOST_CENTRES + required; k++) {
    const pivot = k < required ? k : argMax(residuals);
    if (residuals[pivot] < (NEGLECTED / amplitude) ** 2) {
      if (k < required) continue;
      break;
    }
    const column = residuals.map((_, i) => kernel(designs[i], designs[pivot]));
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
  return {
    at(design) {
      const kernels = new Float64Array(pivots.length).map((_, j) => kernel(design, designs[pivots[j]]));
      solveLower(factor, kernels);
      return {
        values: stack([linear(design), kernels.map((value) => amplitude * value)]),
        neglected: amplitude * Math.sqrt(Math.max(0, 1 - dot(kernels, kernels))),
      };
    },
  };
}
