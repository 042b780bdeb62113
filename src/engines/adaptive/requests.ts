// What the adaptive methods read from a deck alike.
import type { Options } from '../../../grammar/keyword.js';
import { MOST_RUNS } from '../../../grammar/methods/adaptive.js';
import type { importBuildPoints, LevelOptions } from '../../../grammar/methods/common.js';
import { initialPoint } from '../../models/model.js';
import { activePositions } from '../../models/restrict.js';
import { NO_RUNS, readRuns, runsAt, type Finished } from '../../models/surrogate/finished.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import { readLevels, type LevelRequests, type RequestedLevel } from '../levels.js';

/** The probability that a level asks for, or undefined for a response level. */
export function requestedProbability({ kind, value }: RequestedLevel): number | undefined {
  return kind === 'response' ? undefined : kind === 'probability' ? value : normalCdf(-value);
}

/** The levels of a method that has nothing to do without one. */
export function requireLevels(options: LevelOptions, { model, check }: Setup): LevelRequests {
  const levels = readLevels(options, model.responses.descriptors.length, check);
  if (!options.response_levels && !options.probability_levels && !options.gen_reliability_levels) {
    const remedy = "Give the response value that counts as failure, as in 'response_levels 0'.";
    throw check.error(
      options,
      undefined,
      'this method places its runs by the levels, and there are none',
      remedy,
    );
  }
  return levels;
}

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

/** Dakota's default size of a first design: the number of terms of a quadratic. */
export function quadraticSize(dimension: number): number {
  return ((dimension + 1) * (dimension + 2)) / 2;
}

/** The runs of `import_build_points_file`, over the active variables. */
export function importedRuns(file: Options<typeof importBuildPoints> | undefined, setup: Setup): Finished {
  if (!file) return NO_RUNS;
  const { variables, responses } = setup.model;
  const active = activePositions(variables, 'aleatory');
  const all = readRuns(file, setup.model, active, setup);
  const kept = runsAt(all, initialPoint(variables), active);
  const dropped = (all.values.length - kept.values.length) / responses.descriptors.length;
  if (dropped > 0) {
    const cause = `${counted(dropped, 'row')} of '${file.value}' cannot be used: the inactive variables have other values there`;
    setup.check.warning(file, undefined, cause, "Set their 'initial_point' or 'initial_state' to match.");
  }
  requireFewRuns(file, 'value', setup, kept.points.length / active.length);
  return kept;
}
