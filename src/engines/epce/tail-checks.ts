// The simulator's probability at each level that is checked, beside the expansion's.
import type { Random } from '../../numerics/random.js';
import { mean, variance } from '../../numerics/vector.js';
import type { TailCheck } from '../../results/methods/epce.js';
import type { ResponseDistribution } from './response-distribution.js';
import type { Runs } from './runs.js';
import { isExact, measure, needsRuns, type Located } from './tails.js';

/** The runs that one level may take, and the fewest that are worth making. */
const RUNS = { most: 400, least: 20 };
/** An error is small enough at this, or at a quarter of the spread due to the parameters, which it widens by 3 %. */
const TOLERANCE = 0.05;

/**
 * `draws` are free of the coefficients' error term, and `sharing` levels are still to share the budget. Undefined
 * where runs are needed and none can be made, or where there is nothing to run.
 */
export async function checkTail(
  event: Located,
  draws: readonly ResponseDistribution[],
  { runs, sharing }: { runs: Runs; sharing: number },
  random: Random,
): Promise<TailCheck | undefined> {
  const [response, tail] = [
    event.sign * event.threshold,
    event.sign > 0 ? 'cumulative' : 'complementary',
  ] as const;
  const probabilities = draws.map((draw) => draw.probability(response, tail));
  const byLines = mean(probabilities);
  const central = draws[draws.length >> 1];
  const lineError = central.samplingError(response, tail) / central.probability(response, tail) || 0;
  // The lines all run one way, so they can miss a mode, or most of a round region, that subset simulation finds.
  const sampled = event.coefficientOfVariation;
  const agree = Math.abs(Math.log(byLines / event.probability)) < 3 * Math.hypot(sampled, lineError);
  const [own, ownError] =
    event.control.kind !== 'process' && (event.probability === 0 || (agree && lineError < 2 * sampled))
      ? [byLines, lineError / 2]
      : [event.probability, sampled];
  const common = { response, tail, expansion_probability: byLines };
  if (!needsRuns(event))
    return own > 0 && isExact(event)
      ? { ...common, probability: own, coefficient_of_variation: ownError, runs: 0 }
      : undefined;

  const most = Math.min(RUNS.most, Math.floor(runs.left / sharing));
  if (most < RUNS.least) return undefined;
  const tolerance = Math.max(TOLERANCE, Math.min(1, Math.sqrt(variance(probabilities)) / byLines || 0) / 4);
  const found = await measure(event, runs, { probability: own, tolerance, most }, random);
  if (!(found.probability > 0)) return undefined;
  const error = Math.hypot(found.coefficientOfVariation, ownError * Math.min(1, own / found.probability));
  return { ...common, probability: found.probability, coefficient_of_variation: error, runs: found.runs };
}
