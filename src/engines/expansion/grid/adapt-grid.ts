// The generalised sparse grid of Gerstner and Griebel: increments that change the statistics most, for
// what they cost, have their finer neighbours tried. On a tree of spline nodes it refines locally.
import { keyOf, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import { extent, sum } from '../../../numerics/vector.js';
import type { Run } from '../../engine.js';
import { mostEntries } from '../expansion.js';
import { conclusion, stepOf, type Limit, type Refined, type Refinement } from '../refinement.js';
import { IDLE, type Frontier, type Increment } from './frontier.js';

/** Increments this close to the best are accepted with it, which keeps batches wide. */
const NEAR_BEST = 0.1;

const MOST_WIDENINGS = 4;

/**
 * Effects that vanish along the axes, as that of z in x z, leave increments idle and stop the search too soon.
 * If runs off the grid are missed by far more than the open increments explain, these are the idle ones to pass.
 */
async function hiding(
  frontier: Frontier,
  open: readonly Increment[],
  changes: readonly number[],
): Promise<Increment[]> {
  const idle = open.filter((_, i) => changes[i] <= IDLE);
  if (idle.length === 0 || (await frontier.misfit()) <= 1e-4 + 10 * sum(changes)) return [];
  const [lowest] = extent(idle.map(({ index }) => sum(index)));
  return idle.filter(({ index }) => sum(index) === lowest);
}

export async function adaptGrid(
  frontier: Frontier,
  start: readonly MultiIndex[],
  refinement: Refinement,
  run: Run,
): Promise<Refined> {
  const { series, runs } = frontier;
  const { tolerance, maxIterations, maxRuns } = refinement;
  const local = refinement.kind === 'local_adaptive';
  await frontier.add(start, Infinity);
  const history = [stepOf(series, runs.finished, NaN)];
  const stop = (limit?: Limit): Refined => conclusion(run, refinement, series, history, limit);
  if (maxIterations === 0) return stop('iterations');
  const accepted = new Set<string>();
  let open: Increment[] = [];
  let exhausted = false;
  // A start at level 2 has every pair of variables, and its neighbours every triple.
  let widenings = start.some((index) => sum(index) > 1) ? 0 : MOST_WIDENINGS;
  for (let latest = start, iterations = 1; ; iterations += local ? 1 : latest.length) {
    run.progress(`refinement ${iterations}`);
    for (const index of latest) accepted.add(keyOf(index));
    // A kink that runs across the axes has coarser neighbours that see nothing of it.
    const next = local ? frontier.surrounding(latest) : frontier.admissible(latest, accepted);
    const added = await frontier.add(next, maxRuns);
    if (!added) return stop('runs');
    open = [...open.filter(({ index }) => !accepted.has(keyOf(index))), ...added];
    const changes = frontier.changes(open.map((increment) => [increment]));
    history.push(stepOf(series, runs.finished, sum(changes)));
    const ranked = open
      .map((increment, i) => ({ increment, gain: changes[i] / increment.cost }))
      .sort((a, b) => b.gain - a.gain);
    const worthwhile = ranked.filter(
      ({ gain }) => gain > tolerance && (local || gain >= NEAR_BEST * ranked[0].gain),
    );
    let best = worthwhile.map(({ increment }) => increment);
    if (best.length === 0 && widenings-- > 0 && runs.points.count + 2 <= maxRuns)
      best = await hiding(frontier, open, changes);
    if (best.length === 0) return stop(exhausted ? 'rules' : undefined);
    if (iterations >= maxIterations) return stop('iterations');
    if (series.terms.length > mostEntries(series.bases.length)) return stop('rules');
    latest = (local ? best : best.slice(0, maxIterations - iterations)).map(({ index }) => index);
    exhausted ||= latest.some((index) => frontier.isLast(index));
    await run.breathe();
  }
}
