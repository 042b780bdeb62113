// The probability of an event on a surrogate, where samples cost next to nothing.
import { importanceSampling } from '../../numerics/importance-sampling.js';
import { clusterMixture } from '../../numerics/normal-mixture.js';
import type { Random } from '../../numerics/random.js';
import type { LimitState, TailEstimate, TailTarget } from '../../numerics/rare-event.js';
import { subsetSimulation } from '../../numerics/subset-simulation.js';
import { subsetTail } from '../../numerics/subset-tail.js';
import { extent, mean, sum } from '../../numerics/vector.js';

/** Subset simulation on a surrogate looks no further than this. */
export const LEAST_PROBABILITY = 1e-12;
export const MOST_LEVELS = 13;

const TOLERANCE = 0.01;
const STAGE = 10_000;
const MOST_STAGES = 12;
/** Importance sampling that ends less precise than this gives way to subset simulation. */
const ACCEPTABLE = 0.03;
const MOST_SUBSET_SAMPLES = 600_000;

export interface TailPoint extends TailEstimate {
  readonly threshold: number;
}

/** One subset simulation, as far as the target. */
export async function subsetPoint(
  surrogate: LimitState,
  target: TailTarget,
  sizes: { dimension: number; samplesPerLevel: number },
  random: Random,
): Promise<TailPoint & { evaluations: number }> {
  const settings = { ...sizes, ...target, maxLevels: MOST_LEVELS, keptCoordinates: 0 };
  const { levels, evaluations } = await subsetSimulation(surrogate, settings, random);
  const tail = subsetTail(levels);
  const found = 'threshold' in target ? target.threshold : tail.quantile(target.probability);
  // Past a plateau there is no quantile but the least value.
  const threshold = Number.isNaN(found) ? extent(levels[levels.length - 1].values)[0] : found;
  return { threshold, ...tail.probability(threshold), evaluations };
}

async function repeatedSubsets(
  surrogate: LimitState,
  target: TailTarget,
  dimension: number,
  random: Random,
): Promise<TailPoint> {
  const found: TailPoint[] = [];
  for (let spent = 0; ;) {
    const next = await subsetPoint(
      surrogate,
      target,
      { dimension, samplesPerLevel: STAGE },
      random.stream(found.length),
    );
    found.push(next);
    const total = sum(found.map(({ probability }) => probability));
    const errors = found.map((one) => (one.probability * one.coefficientOfVariation || 0) ** 2);
    const coefficientOfVariation = total > 0 ? Math.sqrt(sum(errors)) / total : Infinity;
    spent += next.evaluations;
    if (total > 0 && coefficientOfVariation > ACCEPTABLE && spent < MOST_SUBSET_SAMPLES) continue;
    const threshold = mean(found.map((one) => one.threshold));
    return { threshold, probability: total / found.length, coefficientOfVariation };
  }
}

/**
 * A point of the surrogate's lower tail, by multimodal importance sampling about `seeds`, which lie in that
 * tail. Where no mixture fits it, as with some that have many inputs, by subset simulation.
 */
export async function surrogateTail(
  surrogate: LimitState,
  { target, seeds, dimension }: { target: TailTarget; seeds: Float64Array; dimension: number },
  random: Random,
): Promise<TailPoint> {
  if (seeds.length > 0) {
    const start = clusterMixture(seeds, dimension);
    const settings = { start, target, samples: [STAGE], tolerance: TOLERANCE };
    const pilot = await importanceSampling(surrogate, { ...settings, maxStages: 2 }, random.stream('pilot'));
    if (pilot.converged) return pilot;
    if (pilot.coefficientOfVariation < 3 * ACCEPTABLE) {
      const more = { ...settings, start: pilot.mixture, maxStages: MOST_STAGES };
      const found = await importanceSampling(surrogate, more, random.stream('importance'));
      if (found.coefficientOfVariation <= ACCEPTABLE) return found;
    }
  }
  return repeatedSubsets(surrogate, target, dimension, random.stream('subsets'));
}
