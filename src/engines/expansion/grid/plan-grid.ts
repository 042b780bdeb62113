// Checks the keywords of a tensor or sparse grid, for chaos and collocation alike.
import type { SparseOptions, TensorOptions } from '../../../../grammar/methods/expansion-build.js';
import { forEachIndex, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';

import type { Run } from '../../engine.js';
import {
  mostEntries,
  readPreference,
  requireSize,
  scaledOrder,
  type Construction,
  type Context,
} from '../expansion.js';
import type { Refined, Refinement } from '../refinement.js';
import { adaptGrid } from './adapt-grid.js';
import { assemble, requestPart, type Part } from './assemble.js';
import { Frontier } from './frontier.js';
import { GridRuns } from './grid-runs.js';
import { rungOfOrder, SparseGrid, TensorGrid, type Grid } from './grids.js';
import {
  polynomialLadder,
  splineLadder,
  splineTree,
  treeNodes,
  type Approximation,
  type Ladder,
} from './ladder.js';
import { refineSparseGrid, refineTensorGrid, type Prepare } from './refine-grid.js';

export type GridApproximation = Approximation | 'linear' | 'cubic';
type GridOptions = TensorOptions | SparseOptions;

const NAMES: Record<GridApproximation, string> = {
  projection: 'projection',
  lagrange: 'Lagrange interpolation',
  hermite: 'Hermite interpolation',
  linear: 'piecewise linear interpolation',
  cubic: 'piecewise cubic interpolation',
};

function laddersOf(
  { space, refinement }: Context,
  options: GridOptions,
  approximation: GridApproximation,
  orders: readonly number[],
): Ladder[] {
  const sparse = options.kind === 'sparse_grid_level';
  const nested = options.nesting ? options.nesting === 'nested' : sparse || refinement !== undefined;
  const shared = new Map<unknown, Ladder>();
  const share = (key: unknown, make: () => Ladder): Ladder =>
    shared.get(key) ?? (shared.set(key, make()).get(key) as Ladder);
  return space.polynomials.map((polynomials, k) => {
    if (approximation !== 'linear' && approximation !== 'cubic') {
      return share(polynomials, () => polynomialLadder(polynomials, approximation, nested, sparse));
    }
    const cells = sparse || orders[k] === 1 ? 2 : orders[k] - 1;
    return share(cells, () => splineLadder(approximation === 'cubic', cells));
  });
}

function firstGrid(
  context: Context,
  options: GridOptions,
  ladders: readonly Ladder[],
  preference: readonly number[],
  orders: readonly number[],
): Grid {
  const { setup, model, refinement } = context;
  const free = refinement?.kind === 'generalized' || refinement?.kind === 'local_adaptive';
  if (options.kind === 'quadrature_order' && free) {
    throw setup.check.error(
      options,
      undefined,
      `'${refinement.kind}' refinement needs a sparse grid`,
      "Write 'sparse_grid_level 0' in place of 'quadrature_order'.",
    );
  }
  const sparse =
    options.kind === 'sparse_grid_level'
      ? new SparseGrid(
          ladders,
          options.growth ? options.growth === 'restricted' : !free,
          options.value,
          preference,
        )
      : undefined;
  const highest = sparse?.highest ?? ladders.map((ladder, k) => rungOfOrder(ladder, orders[k]));
  const short = highest.indexOf(-1);
  if (short >= 0) {
    throw setup.check.error(
      options,
      undefined,
      `this grid needs a finer rule for '${model.variables.list[short].descriptor}' than the largest, which has ${ladders[short].rungs.at(-1)?.size} points`,
      `Lower '${options.kind}'. For a response that is not smooth, use stoch_collocation with 'h_refinement local_adaptive'.`,
    );
  }
  return sparse ?? new TensorGrid(ladders, highest, preference);
}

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

function checkGrid(
  context: Context,
  options: GridOptions,
  approximation: GridApproximation,
  ladders: readonly Ladder[],
  grid: Grid,
): void {
  const { setup, space } = context;
  const sparse = options.kind === 'sparse_grid_level';
  const splines = approximation === 'linear' || approximation === 'cubic';
  // A spline of one cell along n variables has 2^n coefficients, and more with slopes.
  const active = Math.min(
    grid.highest.filter((rung) => rung > 0).length,
    sparse ? Math.log2(grid.size) / 3 : Infinity,
  );
  const termsPerPoint =
    (splines ? 2 ** active : 1) * (approximation === 'hermite' || approximation === 'cubic' ? 1 + active : 1);
  requireSize(
    context,
    options,
    sparse ? ['this sparse grid has about', 'point'] : ['this tensor grid has', 'point'],
    grid.size,
    Math.floor(mostEntries(space.dimension) / Math.max(1, termsPerPoint / 2)),
    sparse
      ? "Lower the level and add 'p_refinement dimension_adaptive generalized', or use regression with 'expansion_order'."
      : "Use 'sparse_grid_level', or regression with 'expansion_order'.",
  );
  if (splines && options.nesting === 'non_nested') {
    setup.check.note(options, 'nesting', 'the evenly spaced points of a piecewise basis are always nested');
  }
  if (
    approximation === 'hermite' &&
    grid.highest.some((rung, k) => rung > 0 && !ladders[k].rule(rung).correction)
  ) {
    setup.check.warning(
      options,
      undefined,
      'Hermite interpolation is unstable on the finest rules of this grid, so they use the values alone',
      "Use a coarser grid, 'non_nested' or 'piecewise'.",
    );
  }
}

export function planGrid(
  context: Context,
  options: GridOptions,
  approximation: GridApproximation,
): Construction {
  const { model, space, refinement } = context;
  const preference = readPreference(context, options);
  const orders = preference.map((share) => Math.max(1, scaledOrder(options.value, share)));
  const ladders = laddersOf(context, options, approximation, orders);
  const grid = firstGrid(context, options, ladders, preference, orders);
  checkGrid(context, options, approximation, ladders, grid);
  const bases = ladders.map(({ basis }) => basis);
  const hierarchical = options.kind === 'sparse_grid_level' && options.form === 'hierarchical';
  const newRuns = (): GridRuns =>
    new GridRuns(model, space, approximation === 'hermite' || approximation === 'cubic');

  function request(runs: GridRuns, design: Grid): Part[] {
    const parts =
      hierarchical && design instanceof SparseGrid
        ? design
            .indices()
            .map((index) => ({ rules: index.map((rung, k) => ladders[k].increment(rung)), factor: 1 }))
        : design
            .parts()
            .map(({ index, factor }) => ({ rules: index.map((rung, k) => ladders[k].rule(rung)), factor }));
    for (const part of parts) requestPart(runs, part);
    return parts;
  }

  /** The points are listed while planning, to count them. */
  function planFixed(): { runs: GridRuns; parts: Part[] } {
    const runs = newRuns();
    return { runs, parts: request(runs, grid) };
  }

  function refine(runs: GridRuns, refinement: Refinement, run: Run): Promise<Refined> {
    if (grid instanceof TensorGrid) {
      const prepare: Prepare = (design) => {
        const parts = request(runs, design);
        return { points: runs.asked, build: () => assemble(bases, runs, parts, run.breathe) };
      };
      return refineTensorGrid(grid, prepare, refinement, run);
    }
    if (refinement.kind === 'local_adaptive') {
      const tree = splineTree(approximation === 'cubic');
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

  const construction = `${NAMES[approximation]} on a ${grid instanceof SparseGrid ? 'sparse' : 'tensor'} grid`;
  if (refinement) {
    return {
      async build(run) {
        const runs = newRuns();
        return { ...(await refine(runs, refinement, run)), construction, points: runs.finished };
      },
    };
  }
  const planned = [planFixed()];
  return {
    runs: planned[0].runs.asked,
    async build(run) {
      const { runs, parts } = planned.pop() ?? planFixed();
      return { series: await assemble(bases, runs, parts, run.breathe), construction, points: runs.finished };
    },
  };
}
