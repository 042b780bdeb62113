// A separate approximation in the Voronoi cell of each run. No mesh is built: a point's cell is that of the
// nearest run, and a cell's neighbours are those in which random rays from its run leave it.
import type { DecompositionOptions } from '../../../../grammar/blocks/surrogate.js';
import { KdTree } from '../../../numerics/kd-tree.js';
import { memoised } from '../../../numerics/memoised.js';
import { Random } from '../../../numerics/random.js';
import { argMax, dot, squaredDistance } from '../../../numerics/vector.js';
import {
  dimensionOf,
  rowsOfSample,
  scaling,
  selectData,
  type Approximation,
  type BuildData,
  type Fitter,
} from '../approximation.js';
import { MOST_REGRESSION_RUNS, scaledRows } from './linear-basis.js';

const RAYS_PER_VARIABLE = 15;
/** Neighbours are sought among this many of the nearest runs, for each variable. */
const NEAREST_PER_VARIABLE = 15;

function neighboursOf(cell: number, rows: readonly Float64Array[], tree: KdTree): number[] {
  const seed = rows[cell];
  const random = new Random('rays').stream(cell);
  const { indices, squaredDistances } = tree.nearest(
    seed,
    Math.min(rows.length, NEAREST_PER_VARIABLE * seed.length),
  );
  const found = new Set<number>();
  for (let i = 0; i < RAYS_PER_VARIABLE * seed.length; i++) {
    const ray = random.normals(seed.length);
    const start = dot(ray, seed);
    // The ray meets the plane halfway to another run after a distance inversely proportional to this.
    const haste = indices.map((other, j) => (dot(ray, rows[other]) - start) / squaredDistances[j] || 0);
    const first = argMax(haste);
    if (haste[first] > 0) found.add(indices[first]);
  }
  return [...found];
}

function jumpTest(
  data: BuildData,
  { discontinuity_detection: limit }: DecompositionOptions,
): (a: number, b: number) => boolean {
  const points = rowsOfSample(data);
  return (a, b) => {
    if (!limit) return false;
    const run = limit.kind === 'jump_threshold' ? 1 : Math.sqrt(squaredDistance(points[a], points[b]));
    return Math.abs(data.values[a] - data.values[b]) > limit.value * run;
  };
}

function fitPieces(fitter: Fitter, options: DecompositionOptions, data: BuildData): Approximation {
  const scale = scaling(data);
  const rows = scaledRows(data);
  const points = rowsOfSample(data);
  const tree = KdTree.of(rows);
  const jumps = jumpTest(data, options);
  const neighbours = memoised((cell) =>
    neighboursOf(cell, rows, tree).filter((other) => !jumps(cell, other)),
  );
  const enough = 1.5 * fitter.minimum(dimensionOf(data));

  const piece = memoised((cell) => {
    let support = [cell];
    for (let layer = 0; layer < options.support_layers || support.length < enough; layer++) {
      const wider = [...new Set([...support, ...support.flatMap((member) => neighbours(member))])];
      if (wider.length === support.length) break;
      support = wider;
    }
    const fit = fitter.fit(selectData(data, support));
    return { fit, shift: data.values[cell] - fit.value(points[cell]) };
  });
  const pieceAt = (x: Float64Array): ReturnType<typeof piece> => piece(tree.nearest(scale(x), 1).indices[0]);
  return {
    value(x) {
      const { fit, shift } = pieceAt(x);
      return fit.value(x) + shift;
    },
    gradient: (x) => pieceAt(x).fit.gradient(x),
    variance: (x) => pieceAt(x).fit.variance?.(x) ?? NaN,
  };
}

/** Each piece passes through the run of its own cell, and is fitted when it is first needed. */
export function piecewise(fitter: Fitter, options: DecompositionOptions): Fitter {
  return { ...fitter, maximum: MOST_REGRESSION_RUNS, fit: (data) => fitPieces(fitter, options, data) };
}
