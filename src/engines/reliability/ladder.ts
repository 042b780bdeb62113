// One subset simulation as a deck asks for it, with what the user must know about it.
import type {
  DesignReliabilityOptions,
  SubsetSimulationOptions,
} from '../../../grammar/methods/reliability.js';
import type { LimitState, Sample } from '../../numerics/rare-event.js';
import { subsetSimulation, type SubsetRun, type SubsetSettings } from '../../numerics/subset-simulation.js';
import { subsetInterval, subsetTail, type SubsetTail } from '../../numerics/subset-tail.js';
import { extent } from '../../numerics/vector.js';
import type { Level } from '../../results/findings.js';
import type { SubsetLadder } from '../../results/methods/reliability.js';
import { counted, rounded } from '../../text.js';
import type { Run, Setup } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';

type LadderOptions = SubsetSimulationOptions | DesignReliabilityOptions;

export interface Climb extends Pick<SubsetSettings, 'threshold' | 'probability' | 'keptCoordinates'> {
  /** The response or system event, for messages. */
  readonly event: string;
  /** What turns the limit state back into the response. */
  readonly sign: number;
  readonly limitState: LimitState;
  readonly first: Sample;
  /** Of the intervals. Default 0.95. */
  readonly confidence?: number;
}

export interface Ladder extends SubsetRun {
  readonly tail: SubsetTail;
  readonly summary: SubsetLadder;
  /** P(limit state <= threshold), as the fields of a row. */
  estimate(
    threshold: number,
  ): Required<Pick<Level, 'probability' | 'probability_interval' | 'coefficient_of_variation' | 'converged'>>;
}

/** Chains that move more rarely than this hardly leave their seeds. */
const LOW_ACCEPTANCE = 0.1;
const FEW_CHAINS = 5;

export function checkLadder(options: LadderOptions, setup: Setup): void {
  const { samples_per_level, conditional_probability } = options;
  requireRunnable(options, 'samples_per_level', setup, samples_per_level, 'Use smaller levels.');
  const chains = Math.round(samples_per_level * conditional_probability);
  if (chains >= FEW_CHAINS) return;
  setup.check.error(
    options,
    setup.check.given(options, 'conditional_probability') ? 'conditional_probability' : 'samples_per_level',
    `each level would grow from ${counted(chains, 'chain')}, and an error estimate needs at least ${FEW_CHAINS}`,
    "Raise 'samples_per_level' or 'conditional_probability'.",
  );
}

function warnOf(
  { levels, stop, undefinedCount, evaluations }: SubsetRun,
  { event, sign }: Climb,
  run: Run,
): void {
  const last = levels[levels.length - 1];
  const reached = rounded(sign * extent(last.values)[0], 6);
  const probability = last.probability.toPrecision(2);
  if (stop === 'plateau') {
    run.warn(
      `subset simulation of '${event}' stopped on a plateau: all samples of level ${levels.length}, which has the probability ${probability}, have the value ${reached}. Either nothing lies beyond, or the response must be made to show how near failure is.`,
    );
  }
  if (stop === 'max_levels') {
    run.warn(
      `subset simulation of '${event}' stopped after ${counted(levels.length, 'level')}, at the probability ${probability} and the value ${reached}. Raise 'max_levels' to go further.`,
    );
  }
  if (undefinedCount > 0) {
    run.warn(
      `${undefinedCount} of ${counted(evaluations, 'sample')} gave no value of '${event}'. Its probabilities are conditional on a run giving one.`,
    );
  }
  if (levels.some(({ acceptance }) => acceptance < LOW_ACCEPTANCE))
    run.warn(
      `the chains of '${event}' hardly moved at some level, so its error may be understated. Raise 'samples_per_level'.`,
    );
}

export async function climb(options: LadderOptions, goal: Climb, run: Run): Promise<Ladder> {
  const { event, sign, limitState, first } = goal;
  const settings: SubsetSettings = {
    keptCoordinates: 0,
    ...goal,
    dimension: first.points.length / first.values.length,
    samplesPerLevel: options.samples_per_level,
    conditionalProbability: options.conditional_probability,
    maxLevels: options.max_levels,
    onLevel: (level) => run.progress(`${event}, level ${level + 1}`),
  };
  const found = await subsetSimulation(limitState, settings, run.random.stream(`chains/${event}`));
  warnOf(found, goal, run);
  const tail = subsetTail(found.levels);
  const levels = found.levels
    .slice(1)
    .map(({ bound, probability, acceptance }) => ({ threshold: sign * bound, probability, acceptance }));
  return {
    ...found,
    tail,
    summary: { event, stop: found.stop, levels },
    estimate(threshold) {
      const estimate = tail.probability(threshold);
      return {
        probability: estimate.probability,
        probability_interval: subsetInterval(found.levels, tail, estimate, goal.confidence),
        coefficient_of_variation: estimate.coefficientOfVariation,
        converged: estimate.probability > 0,
      };
    },
  };
}
