import { KdTree } from '../../../numerics/kd-tree.js';
import { leastSquares } from '../../../numerics/regression/least-squares.js';
import { differenced, dimensionOf, scaling, type Fitter } from '../approximation.js';
import { monomials, polynomial, scaledRows } from './linear-basis.js';

const RUNS_PER_TERM = 3;

/** Tricube weights fall to zero at the farthest run that counts, so the surface is continuous. */
export function movingLeastSquares(order: number): Fitter {
  return {
    ...polynomial(order),
    fit(data) {
      const scale = scaling(data);
      const rows = scaledRows(data);
      const terms = monomials(dimensionOf(data), order);
      const tree = KdTree.of(rows);
      const count = Math.min(rows.length, RUNS_PER_TERM * terms.length + 1);
      function value(x: Float64Array): number {
        const z = scale(x);
        const { indices, squaredDistances } = tree.nearest(z, count);
        const reach = (count < rows.length ? 1.001 : 2) * Math.sqrt(squaredDistances[count - 1]) || 1;
        const roots = Float64Array.from(
          squaredDistances,
          (square) => (1 - (Math.sqrt(square) / reach) ** 3) ** 1.5,
        );
        const offsets = indices.map((i) => rows[i].map((entry, k) => (entry - z[k]) / reach));
        const columns = terms.map((term) => roots.map((root, j) => root * term(offsets[j])));
        return leastSquares(columns)(roots.map((root, j) => root * data.values[indices[j]])).coefficients[0];
      }
      return differenced(value, data);
    },
  };
}
