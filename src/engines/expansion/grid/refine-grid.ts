// Refinement that keeps the shape of a grid: uniform, or weighted by Sobol indices or decay rates.
// A small change speaks only for the parts that were added, so neither kind stops on that alone.
import { keyOf, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import type { Series } from '../../../numerics/polynomials/series.js';
import { range, sum } from '../../../numerics/vector.js';
import type { Run } from '../../engine.js';
import {
  changeBetween,
  conclusion,
  stepOf,
  type Limit,
  type Refined,
  type Refinement,
} from '../refinement.js';
import { IDLE, type Frontier } from './frontier.js';
import type { SparseGrid, TensorGrid } from './grids.js';
import { adaptivePreference, resolved } from './preference.js';

/** Requests the points of a grid: how many there are then in all, and the step that runs them. */
export type Prepare = (grid: TensorGrid) => { readonly points: number; build(): Promise<Series> };

/** Stops once every variable has had a finer rule that changed little, or has negligible highest degrees. */
export async function refineTensorGrid(
  first: TensorGrid,
  prepare: Prepare,
  refinement: Refinement,
  run: Run,
): Promise<Refined> {
  const { kind, tolerance, maxIterations, maxRuns } = refinement;
  const start = prepare(first);
  let [grid, series, change] = [first, await start.build(), NaN];
  const history = [stepOf(series, start.points, change)];
  const stop = (limit?: Limit): Refined => conclusion(run, refinement, series, history, limit);
  const variables = range(series.bases.length);
  const unwanted = variables.filter((k) => kind === 'uniform' && first.preference[k] === 0);
  let quiet: number[] = [];
  for (;;) {
    const settled = new Set([...unwanted, ...quiet, ...resolved(series, refinement)]);
    if (settled.size === variables.length) return stop();
    if (history.length > maxIterations) return stop('iterations');
    const preference =
      kind === 'uniform' ? first.preference : adaptivePreference(series, refinement, settled);
    const next = grid.grown(preference);
    if (!next) return stop('rules');
    const step = next.size <= maxRuns ? prepare(next) : undefined;
    if (!step || step.points > maxRuns) return stop('runs');
    run.progress(`refinement ${history.length}`);
    const finer = await step.build();
    change = changeBetween(refinement, series, finer);
    const { highest } = grid;
    quiet = change <= tolerance ? [...quiet, ...variables.filter((k) => next.highest[k] > highest[k])] : [];
    [grid, series] = [next, finer];
    history.push(stepOf(series, step.points, change));
  }
}

/**
 * The finer neighbours of the increments that matter. The first along each axis counts, so that every pair
 * is tried, and a variable that is idle along its own axis may still be refined away from it.
 */
function wanted(frontier: Frontier, tolerance: number): { next: MultiIndex[]; exhausted: boolean } {
  const all = [...frontier.increments.values()];
  const changes = frontier.changes(all.map((increment) => [increment]));
  const significant = all.filter(({ index, cost }, i) => sum(index) <= 1 || changes[i] / cost > tolerance);
  const kept = new Map(significant.map(({ index }) => [keyOf(index), index]));
  for (const index of kept.values())
    for (const other of frontier.coarser(index)) kept.set(keyOf(other), other);
  const idleAxes = all.filter(({ index }, i) => changes[i] <= IDLE && index.includes(sum(index)));
  const passable = new Set([...kept.keys(), ...idleAxes.map(({ index }) => keyOf(index))]);
  const indices = [...kept.values()];
  return {
    next: frontier.admissible(indices, passable),
    exhausted: indices.some((index) => frontier.isLast(index)),
  };
}

/** Stops once every increment that matters has its finer neighbours. After a small change, only those are added. */
export async function refineSparseGrid(
  first: SparseGrid,
  frontier: Frontier,
  refinement: Refinement,
  run: Run,
): Promise<Refined> {
  const { kind, tolerance, maxIterations, maxRuns } = refinement;
  const { series, runs } = frontier;
  await frontier.add(first.indices(), Infinity);
  const history = [stepOf(series, runs.finished, NaN)];
  const stop = (limit?: Limit): Refined => conclusion(run, refinement, series, history, limit);
  const allowed = (index: MultiIndex): boolean =>
    kind !== 'uniform' || index.every((rung, k) => rung === 0 || first.preference[k] > 0);
  for (let grid = first, change = NaN; ;) {
    const needs = wanted(frontier, tolerance);
    let next = needs.next.filter(allowed);
    if (next.length === 0) return stop(needs.exhausted ? 'rules' : undefined);
    if (history.length > maxIterations) return stop('iterations');
    if (!(change <= tolerance)) {
      const preference = kind === 'uniform' ? first.preference : adaptivePreference(series, refinement);
      const larger = grid.grown(preference, (index) => frontier.increments.has(keyOf(index)), maxRuns);
      if (larger) [grid, next] = [larger, larger.indices()];
    }
    run.progress(`refinement ${history.length}`);
    const added = await frontier.add(next, maxRuns);
    if (!added) return stop('runs');
    [change] = frontier.changes([added]);
    history.push(stepOf(series, runs.finished, change));
  }
}
