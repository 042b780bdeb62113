// The generalised sparse grid of Gerstner and Griebel: increments that change the statistics most, for
// what they cost, have their finer neighbours tried. On a tree of spline nodes it refines locally.
import { keyOf, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import { sum } from '../../../numerics/vector.js';
import type { Run } from '../../engine.js';
import { mostEntries } from '../expansion.js';
import { conclusion, stepOf, type Limit, type Refined, type Refinement } from '../refinement.js';
import type { Frontier, Increment } from './frontier.js';

/** Increments this close to the best are accepted with it, which keeps batches wide. */
const NEAR_BEST = 0.1;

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
  for (let latest = start, iterations = 1; ; iterations += local ? 1 : latest.length) {
    run.progress(`refinement ${iterations}`);
    for (const index of latest) accepted.add(keyOf(index));
    const added = await frontier.add(frontier.admissible(latest, accepted), maxRuns);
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
    const best =
      worthwhile.length > 0 ? worthwhile.map(({ increment }) => increment) : await frontier.hidden(open);
    if (best.length === 0) return stop(exhausted ? 'rules' : undefined);
    if (iterations >= maxIterations) return stop('iterations');
    if (series.terms.length > mostEntries(series.bases.length)) return stop('rules');
    latest = (local ? best : best.slice(0, maxIterations - iterations)).map(({ index }) => index);
    exhausted ||= latest.some((index) => frontier.isLast(index));
    await run.breathe();
  }
}
