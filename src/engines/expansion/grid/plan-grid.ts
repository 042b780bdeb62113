// An expansion on a tensor or sparse grid, fixed or refined, for chaos and collocation alike.
import { forEachIndex, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import type { Run } from '../../engine.js';
import type { Construction, Context } from '../expansion.js';
import type { Refined, Refinement } from '../refinement.js';
import { adaptGrid } from './adapt-grid.js';
import { assemble } from './assemble.js';
import { designOf, requestGrid, type Design, type GridApproximation, type GridOptions } from './design.js';
import { Frontier } from './frontier.js';
import { GridRuns } from './grid-runs.js';
import { SparseGrid, TensorGrid } from './grids.js';
import { splineTree, treeNodes } from './ladder.js';
import { refineSparseGrid, refineTensorGrid, type Prepare } from './refine-grid.js';

const NAMES: Record<GridApproximation, string> = {
  projection: 'projection',
  lagrange: 'Lagrange interpolation',
  hermite: 'Hermite interpolation',
  linear: 'piecewise linear interpolation',
  cubic: 'piecewise cubic interpolation',
};

/** The indices of a sparse grid on spline ladders, as indices of single nodes. */
function byNode(indices: readonly MultiIndex[]): MultiIndex[] {
  const found: MultiIndex[] = [];
  for (const nodes of indices.map((index) => index.map(treeNodes))) {
    forEachIndex(
      nodes.map(({ length }) => length),
      (position) => found.push(position.map((i, k) => nodes[k][i])),
    );
  }
  return found;
}

function refine(
  { ladders, grid }: Design,
  cubic: boolean,
  runs: GridRuns,
  refinement: Refinement,
  run: Run,
): Promise<Refined> {
  if (grid instanceof TensorGrid) {
    const prepare: Prepare = (next) => {
      const parts = requestGrid(runs.points, ladders, next);
      return { points: runs.points.count, build: () => assemble(ladders, runs, parts, run) };
    };
    return refineTensorGrid(grid, prepare, refinement, run);
  }
  if (refinement.kind === 'local_adaptive') {
    const tree = splineTree(cubic);
    return adaptGrid(
      new Frontier(
        ladders.map(() => tree),
        runs,
        refinement,
      ),
      byNode(grid.indices()),
      refinement,
      run,
    );
  }
  const frontier = new Frontier(ladders, runs, refinement);
  if (refinement.kind === 'generalized') return adaptGrid(frontier, grid.indices(), refinement, run);
  return refineSparseGrid(grid, frontier, refinement, run);
}

export function planGrid(
  context: Context,
  options: GridOptions,
  approximation: GridApproximation,
): Construction {
  const { model, space, refinement } = context;
  const design = designOf(context, options, approximation);
  const { ladders, grid, points, parts } = design;
  const slopes = approximation === 'hermite' || approximation === 'cubic';
  const construction = `${NAMES[approximation]} on a ${grid instanceof SparseGrid ? 'sparse' : 'tensor'} grid`;
  return {
    runs: refinement ? undefined : points.count,
    async build(run) {
      const runs = new GridRuns(model, space, slopes, refinement ? undefined : points);
      if (refinement)
        return {
          ...(await refine(design, slopes, runs, refinement, run)),
          construction,
          points: runs.finished,
        };
      await runs.evaluate();
      const series = design.last?.runs.equals(runs)
        ? design.last.series
        : await assemble(ladders, runs, parts, run);
      design.last = { runs, series };
      return { series, construction, points: runs.finished };
    },
  };
}
