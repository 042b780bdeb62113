// What the adaptive methods read from a deck alike.
import { MOST_RUNS } from '../../../grammar/methods/adaptive.js';
import { activePositions } from '../../models/restrict.js';
import type { Finished } from '../../models/surrogate/finished.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import { knownRuns, type ImportOption } from '../imported-runs.js';

/** Refuses a method that could ask for more runs than a Gaussian process can hold. */
export function requireFewRuns<T extends object>(
  options: T,
  keyword: keyof T,
  { check }: Setup,
  runs: number,
): void {
  if (runs <= MOST_RUNS) return;
  const cause = `this would fit a Gaussian process to ${counted(runs, 'run')}; the limit is ${MOST_RUNS}`;
  throw check.error(options, keyword, cause, "Ask for fewer runs, or use 'subset_simulation' or 'sampling'.");
}

/** The runs of `import_build_points_file` and the restart file, over the active variables. */
export function buildPoints(file: ImportOption | undefined, setup: Setup): Finished {
  const active = activePositions(setup.model.variables, 'aleatory');
  const runs = knownRuns(file, active, setup);
  if (file) requireFewRuns(file, 'value', setup, runs.points.length / active.length);
  return runs;
}
