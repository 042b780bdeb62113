import type { Checker } from '../../../grammar/checker.js';
import type { MulticanonicalOptions } from '../../../grammar/methods/mmc.js';
import { clamp, range } from '../../numerics/vector.js';
import type { Interval } from '../../results/findings.js';
import { counted } from '../../text.js';
import type { ExplorationSettings } from './explore.js';
import type { Schedule } from './flatten.js';

export interface Settings extends Schedule {
  /** For each response, unless the pilot is to find it. */
  readonly ranges?: readonly Interval[];
  readonly pilot: number;
  readonly exploration: ExplorationSettings;
  /** Runs before the chains start. */
  readonly initial: number;
  /** The most runs for each response. */
  readonly budget: number;
}

/** The default size of a level of the exploration: a twentieth of an iteration, within these limits. */
const LEVEL_SIZES = [100, 1000] as const;
/** The exploration gives up at a probability of about 1e-20. */
const MOST_LEVELS = 20;
const LEAST_CHAIN_LENGTH = 10;

function readRanges(
  options: MulticanonicalOptions,
  responses: number,
  check: Checker,
): Interval[] | undefined {
  const given = options.response_range;
  if (!given) return undefined;
  if (given.length !== 2 && given.length !== 2 * responses) {
    const cause = `'response_range' has ${counted(given.length, 'value')}, for ${counted(responses, 'response')}`;
    throw check.error(
      options,
      'response_range',
      cause,
      'Give a low and a high end, for all responses or for each.',
    );
  }
  return range(responses).map((k) => {
    const [low, high] = given.slice((2 * k) % given.length);
    if (
      Number.isFinite(high - low) &&
      (high - low) / options.bins > 1e-12 * Math.max(Math.abs(low), Math.abs(high))
    )
      return [low, high];
    const cause = `the range from ${low} to ${high} cannot be cut into ${counted(options.bins, 'bin')}`;
    throw check.error(options, 'response_range', cause, 'Give two finite ends, the lower first.');
  });
}

export function readSettings(
  options: MulticanonicalOptions,
  dimension: number,
  responses: number,
  check: Checker,
): Settings {
  const { iterations, samples_per_iteration: steps, local_gaussian_process: surrogate } = options;
  const chains = options.chains ?? clamp(Math.round(steps / 250), 8, 128);
  if (steps < LEAST_CHAIN_LENGTH * chains) {
    const cause = `${steps} samples are fewer than ${LEAST_CHAIN_LENGTH} steps for each of ${chains} chains`;
    check.error(options, 'chains', cause, "Take fewer chains, or raise 'samples_per_iteration'.");
  }
  const equalStart = options.exploration_samples === 0;
  const pilot = Math.max(
    chains,
    LEVEL_SIZES[0],
    options.exploration_samples || clamp(Math.round(steps / 20), ...LEVEL_SIZES),
  );
  const initial = surrogate ? (surrogate.initial_samples ?? Math.max(50, 10 * dimension)) : pilot;
  const budget = Math.floor((options.max_function_evaluations ?? Infinity) / responses);
  const least = surrogate ? initial : initial + 2 * chains;
  if (budget < least) {
    const cause = `the chains need ${least * responses} runs to get started`;
    check.error(
      options,
      'max_function_evaluations',
      cause,
      `Allow more, or lower '${surrogate ? 'initial_samples' : 'samples_per_iteration'}'.`,
    );
  }
  // Both tails together get at most a third of the runs.
  const maxLevels = equalStart
    ? 1
    : surrogate
      ? MOST_LEVELS
      : clamp(Math.floor(budget / (6 * pilot)), 1, MOST_LEVELS);
  return {
    iterations,
    steps,
    chains,
    pooled: options.pooled_iterations,
    equalStart: maxLevels === 1,
    pilot,
    exploration: { samplesPerLevel: pilot, maxLevels },
    initial,
    budget,
    ranges: readRanges(options, responses, check),
  };
}
