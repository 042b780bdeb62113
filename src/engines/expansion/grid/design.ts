// Checks the keywords of a tensor or sparse grid, and lays out its points.
import type { SparseOptions, TensorOptions } from '../../../../grammar/methods/expansion-build.js';
import type { Polynomials } from '../../../numerics/polynomials/orthogonal.js';
import type { Series } from '../../../numerics/polynomials/series.js';
import { mostEntries, readPreference, requireSize, scaledOrder, type Context } from '../expansion.js';
import { requestPart, type Part } from './assemble.js';
import { GridPoints } from './grid-points.js';
import type { GridRuns } from './grid-runs.js';
import { rungOfOrder, SparseGrid, TensorGrid, type Grid } from './grids.js';
import { polynomialLadder, splineLadder, type Approximation, type Ladder } from './ladder.js';

export type GridApproximation = Approximation | 'linear' | 'cubic';
export type GridOptions = TensorOptions | SparseOptions;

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
    setup.check.note(options, 'nesting', 'the evenly spaced points of a piecewise basis are always nested.');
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

/** What does not depend on the model's results. */
export interface Design {
  readonly polynomials: readonly Polynomials[];
  readonly ladders: readonly Ladder[];
  readonly grid: Grid;
  readonly points: GridPoints;
  /** Of a grid that is not refined: its parts, and the last series built from them. */
  readonly parts: readonly Part[];
  last?: { readonly runs: GridRuns; readonly series: Series };
}

/** An outer method plans the same grid at each of its points and, under `active all`, gets the same results on it. */
const designs = new WeakMap<GridOptions, Design>();

export function requestGrid(
  points: GridPoints,
  ladders: readonly Ladder[],
  grid: Grid,
  hierarchical = false,
): Part[] {
  const parts =
    hierarchical && grid instanceof SparseGrid
      ? grid
          .indices()
          .map((index) => ({ rules: index.map((rung, k) => ladders[k].increment(rung)), factor: 1 }))
      : grid
          .parts()
          .map(({ index, factor }) => ({ rules: index.map((rung, k) => ladders[k].rule(rung)), factor }));
  for (const part of parts) requestPart(points, part);
  return parts;
}

export function designOf(context: Context, options: GridOptions, approximation: GridApproximation): Design {
  const { polynomials, dimension } = context.space;
  const known = designs.get(options);
  if (known?.polynomials.length === dimension && known.polynomials.every((own, k) => own === polynomials[k]))
    return known;
  const preference = readPreference(context, options);
  const orders = preference.map((share) => Math.max(1, scaledOrder(options.value, share)));
  const ladders = laddersOf(context, options, approximation, orders);
  const grid = firstGrid(context, options, ladders, preference, orders);
  checkGrid(context, options, approximation, ladders, grid);
  const points = new GridPoints(dimension);
  const hierarchical = options.kind === 'sparse_grid_level' && options.form === 'hierarchical';
  const parts = context.refinement ? [] : requestGrid(points, ladders, grid, hierarchical);
  const design = { polynomials, ladders, grid, points, parts };
  designs.set(options, design);
  return design;
}
