// The coordinates in which a surrogate may see the inputs. A response is often simple in one set alone.
import { fromNormal } from '../../numerics/distributions/distribution.js';
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { symmetricEigen } from '../../numerics/matrix.js';
import type { Nataf } from '../../numerics/nataf.js';
import { clamp, dot, linspace, range, rowOf } from '../../numerics/vector.js';

/** Maps points of standard normal space, row by row. */
export type Coordinates = (u: Float64Array) => Float64Array;

export const standardCoordinates: Coordinates = (u) => u;

const REACH = 10;
const STEPS = 2000;

/** The inputs themselves, in units of their spread. Undefined if they are normal, and so add nothing. */
export function physicalCoordinates(nataf: Nataf): Coordinates | undefined {
  const { marginals, dimension } = nataf;
  // Quantiles can cost far more than the surrogate does, so they are tabulated against the normal score.
  const scores = linspace(-REACH, REACH, STEPS + 1);
  const tables = marginals.map((marginal) => {
    const [low, middle, high] = [-1, 0, 1].map((z) => fromNormal(marginal, z));
    return Float64Array.from(scores, (z) => (fromNormal(marginal, z) - middle) / ((high - low) / 2 || 1));
  });
  if (tables.every((table) => table.every((x, i) => Math.abs(x - scores[i]) < 1e-6))) return undefined;
  return (u) => {
    const x = nataf.scores(u);
    for (let i = 0; i < x.length; i++) {
      const table = tables[i % dimension];
      const position = clamp(((x[i] + REACH) * STEPS) / (2 * REACH), 0, STEPS - 1);
      const below = Math.floor(position);
      const share = marginals[i % dimension].discrete ? 0 : position - below;
      x[i] = table[below] + share * (table[below + 1] - table[below]);
    }
    return x;
  };
}

/** The principal axes of a process's directions of ascent, along which a ridge or an oblique kink lies straight. */
export function ascentAxes(process: GaussianProcess): Float64Array[] {
  const d = process.dimension;
  const outer = new Float64Array(d * d);
  for (const row of range(process.values.length)) {
    const gradient = process.gradient(rowOf(process.points, d, row));
    const square = dot(gradient, gradient) || 1;
    for (let i = 0; i < d; i++)
      for (let j = 0; j < d; j++) outer[i * d + j] += (gradient[i] * gradient[j]) / square;
  }
  return symmetricEigen(outer, d).vectors;
}

export function rotated(coordinates: Coordinates, axes: readonly Float64Array[]): Coordinates {
  const d = axes.length;
  return (u) => {
    const x = coordinates(u);
    const turned = new Float64Array(x.length);
    for (let start = 0; start < x.length; start += d) {
      for (let i = 0; i < d; i++) for (let j = 0; j < d; j++) turned[start + i] += axes[i][j] * x[start + j];
    }
    return turned;
  };
}
