// Importance sampling for the levels of one response: where to centre it, and the rows that result.
import type { ImportanceSamplingOptions } from '../../../grammar/methods/reliability.js';
import type { RequestedLevel } from '../../models/requested-levels.js';
import {
  importanceSampling,
  pooledQuantile,
  type ImportanceRun,
} from '../../numerics/importance-sampling.js';
import { clusterMixture, logRatios, withScouts, type Mixture } from '../../numerics/normal-mixture.js';
import type { Random } from '../../numerics/random.js';
import {
  justAbove,
  rowsWhere,
  selectRows,
  tailInterval,
  type LimitState,
  type Sample,
  type TailTarget,
} from '../../numerics/rare-event.js';
import { subsetSimulation, type SubsetLevel } from '../../numerics/subset-simulation.js';
import { subsetTail } from '../../numerics/subset-tail.js';
import { eachRow, logSumExp, sum } from '../../numerics/vector.js';
import type { Interval, Level, Tail } from '../../results/findings.js';
import { levelRow, responseOf, targetOf } from './limit-state.js';

export interface Weighting {
  readonly density: ImportanceSamplingOptions['density'];
  readonly samples: readonly number[];
  readonly maxStages: number;
  readonly tolerance: number;
  readonly dimension: number;
  readonly tail: Tail;
}

export interface Wanted {
  readonly level: RequestedLevel;
  /** The event is likelier than not, so its complement is the one to sample. */
  readonly likely: boolean;
  /** The design point, where one is known. */
  readonly centre?: Float64Array;
}

export interface Weighted {
  readonly level: Level;
  /** Undefined if no point of the rarer side was found. */
  readonly run?: ImportanceRun;
  /** What the user must know about this level, as the rest of a sentence that names it. */
  readonly caveat?: string;
}

const MOST_COMPONENTS = 20;
const SCOUTS = 32;
/** In more dimensions, a few directions cover next to nothing of a sphere. */
const MOST_SCOUTED_DIMENSIONS = 5;
const PILOT_LEVELS = 12;
const LEAST_PILOT_SAMPLES = 100;
/** With fewer effective failures than this, the variance is itself too uncertain to report without a word. */
const FEW_FAILURES = 10;
const NEGLIGIBLE_SHARE = 0.05;

function rarerTarget({ level, likely }: Wanted, tail: Tail): TailTarget {
  const target = targetOf(level, tail);
  if (!likely) return target;
  return 'threshold' in target
    ? { threshold: -justAbove(target.threshold) }
    : { probability: 1 - target.probability };
}

function negated(values: Float64Array): Float64Array {
  return values.map((value) => -value);
}

/** The points of the deepest level that holds the whole event, as far as they are in it. */
function failurePoints(levels: readonly SubsetLevel[], target: TailTarget): Sample {
  const threshold =
    'threshold' in target ? target.threshold : subsetTail(levels).quantile(target.probability);
  const level = levels.findLast(({ bound }) => threshold < bound) ?? levels[0];
  return selectRows(
    level,
    rowsWhere(level.values, (value) => value <= threshold),
  );
}

/** Samples that reach every target: the plain sample if it has enough of each, or else a subset simulation. */
async function pilot(
  limitState: LimitState,
  targets: readonly TailTarget[],
  { density, dimension, samples }: Weighting,
  plain: Sample | undefined,
  random: Random,
): Promise<readonly SubsetLevel[]> {
  const settings = {
    dimension,
    first: plain,
    samplesPerLevel: Math.max(LEAST_PILOT_SAMPLES, plain?.values.length ?? samples[0]),
  };
  const first = plain && (await subsetSimulation(limitState, { ...settings, maxLevels: 1 }, random)).levels;
  const enough = density === 'import' ? 1 : FEW_FAILURES;
  const short = targets.filter((target) => !first || failurePoints(first, target).values.length < enough);
  if (short.length === 0) return first ?? [];
  const threshold = Math.min(...short.map((target) => ('threshold' in target ? target.threshold : Infinity)));
  const probability = Math.min(...short.map((target) => ('probability' in target ? target.probability : 1)));
  return (
    await subsetSimulation(
      limitState,
      { ...settings, threshold, probability, maxLevels: PILOT_LEVELS },
      random,
    )
  ).levels;
}

function startingMixture(
  { density, dimension }: Weighting,
  failures?: Sample,
  centre?: Float64Array,
): Mixture {
  const found = failures
    ? clusterMixture(failures.points, dimension, density === 'mm_adapt_import' ? MOST_COMPONENTS : 1)
    : [];
  return centre ? [{ centre, weight: 1 + sum(found.map(({ weight }) => weight)) }, ...found] : found;
}

/** The share of the pilot's failures that lie where the last density all but never goes. 0 if it is too small to matter. */
function neglectedShare(
  { mixture, evaluations, probability }: ImportanceRun,
  { points, values }: Sample,
): number {
  if (values.length === 0 || !(probability > 0)) return 0;
  const ratios = eachRow(points, points.length / values.length).map(logRatios(mixture));
  // One draw there would outweigh all the others together.
  const neglected = ratios.filter((parts) => -logSumExp(parts) > Math.log(evaluations * probability));
  const share = neglected.length / (values.length + 1);
  return neglected.length > 1 && share > NEGLIGIBLE_SHARE ? share : 0;
}

function caveatOf(
  run: ImportanceRun,
  neglected: number,
  { density, tolerance }: Weighting,
): string | undefined {
  if (neglected > 0)
    return `about ${Math.round(100 * neglected)} % of the first failures lie in a region that the density misses, so the estimate falls short. Use '${density === 'mm_adapt_import' ? 'subset_simulation' : 'mm_adapt_import'}'`;
  if (run.undefinedProbability > 0)
    return 'some runs gave no value. The interval allows for their lying on either side of the level';
  if (density !== 'import' && !run.converged)
    return `importance sampling stopped before its coefficient of variation fell to ${tolerance}. Raise 'refinement_samples', or use 'subset_simulation'`;
  return run.effectiveFailures < FEW_FAILURES
    ? `the weighted samples are worth fewer than ${FEW_FAILURES} failures, so the error is itself uncertain. Raise 'refinement_samples', or use 'mm_adapt_import'`
    : undefined;
}

function weightedRow(
  { level, likely }: Wanted,
  run: ImportanceRun,
  neglected: number,
  { density, tail }: Weighting,
): Level {
  const rare = Math.min(1, run.probability);
  const [low, high] = rare > 0 && rare < 1 ? tailInterval(run) : [0, 1];
  const bounds: Interval = [low, Math.min(1, high / (1 - neglected) + run.undefinedProbability)];
  const probability = likely ? 1 - rare : rare;
  const coefficient_of_variation = (run.coefficientOfVariation * rare) / probability;
  const common = {
    coefficient_of_variation,
    converged: neglected === 0 && (density === 'import' ? rare > 0 : run.converged),
  };
  const target = targetOf(level, tail);
  if ('threshold' in target) {
    const probability_interval: Interval = likely ? [1 - bounds[1], 1 - bounds[0]] : bounds;
    return levelRow(level, { response: level.value, probability, probability_interval, ...common });
  }
  const [least, most] = [low * (1 - neglected) - run.undefinedProbability, high].map((share) =>
    pooledQuantile(run.stages, share),
  );
  const found = likely
    ? responseOf(-run.threshold, [-most, -least], tail)
    : responseOf(run.threshold, [least, most], tail);
  return levelRow(level, { ...found, probability: target.probability, ...common });
}

function unreached({ level, likely }: Wanted, tail: Tail): Weighted {
  const target = targetOf(level, tail);
  const probability = 'probability' in target ? target.probability : likely ? 1 : 0;
  return {
    level: levelRow(level, {
      response: 'threshold' in target ? level.value : NaN,
      probability,
      converged: false,
    }),
    caveat: "no sample reached it. 'subset_simulation' shows how far the response does go",
  };
}

/** `plain` is an evaluated standard normal sample, where the method has one. */
export async function weightedLevels(
  limitState: LimitState,
  wanted: readonly Wanted[],
  weighting: Weighting,
  plain: Sample | undefined,
  random: Random,
): Promise<Weighted[]> {
  const { density, samples, tolerance, tail } = weighting;
  const maxStages = density === 'import' ? 1 : weighting.maxStages;
  const results: Weighted[] = [];
  for (const likely of [false, true]) {
    const side = [...wanted.entries()].filter(([, entry]) => entry.likely === likely);
    const rarer: LimitState = likely ? async (points) => negated(await limitState(points)) : limitState;
    const first = plain && likely ? { ...plain, values: negated(plain.values) } : plain;
    const targets = side.map(([, entry]) => rarerTarget(entry, tail));
    const explore = plain !== undefined || density === 'mm_adapt_import';
    const levels = explore
      ? await pilot(rarer, targets, weighting, first, random.stream(`pilot/${likely}`))
      : undefined;
    for (const [k, [i, entry]] of side.entries()) {
      const failures = levels && failurePoints(levels, targets[k]);
      const start = startingMixture(weighting, failures, entry.centre);
      if (start.length === 0) {
        results[i] = unreached(entry, tail);
        continue;
      }
      const scouting = density === 'mm_adapt_import' && weighting.dimension <= MOST_SCOUTED_DIMENSIONS;
      const settings = {
        start: scouting ? withScouts(start, SCOUTS, random.stream(`scouts/${i}`)) : start,
        target: targets[k],
        samples,
        maxStages,
        tolerance,
        plain: first,
      };
      const run = await importanceSampling(rarer, settings, random.stream(i));
      const neglected = failures ? neglectedShare(run, failures) : 0;
      results[i] = {
        level: weightedRow(entry, run, neglected, weighting),
        run,
        caveat: caveatOf(run, neglected, weighting),
      };
    }
  }
  return results;
}
