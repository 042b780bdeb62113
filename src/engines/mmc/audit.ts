// The surrogate's error at a level, measured by fresh runs. They are drawn from the states that the chains counted
// and, if the first batch leaves a doubt, also around the runs that failed, which the surrogate may not explain.
import { clusterMixture, drawMixture, importanceWeight } from '../../numerics/normal-mixture.js';
import type { Random } from '../../numerics/random.js';
import { resample } from '../../numerics/smc/weights.js';
import { measureSurrogate, type Comparison } from '../../numerics/surrogate-error.js';
import { countAtMost, eachRow, stack, sum } from '../../numerics/vector.js';
import type { SurrogateAudit } from '../../results/methods/mmc.js';
import type { Walk } from './flatten.js';
import type { Simulator } from './oracle.js';
import type { SurrogateOracle } from './surrogate-oracle.js';

/** The runs that one level may take. */
export const AUDIT_RUNS = 400;
/** An error below this is small beside that of the chains. */
const TOLERANCE = 0.05;
/**
 * On the safe side, states are drawn less often by this power of how much likelier their own tail is. At 1 every
 * decade of probability would get as many runs as the level's own; from 2, the weights would have no variance.
 */
const FALL = 1.5;

/** `sign` turns the response so that the rarer side of the level, of the given probability, is the lower. */
export async function audit(
  { reservoir, probabilities }: Walk,
  { oracle, simulator }: { oracle: SurrogateOracle; simulator: Simulator },
  { response, sign, probability }: { response: number; sign: number; probability: number },
  most: number,
  random: Random,
): Promise<SurrogateAudit> {
  const pool = reservoir.weighted(probabilities).sort((a, b) => sign * (a.value - b.value));
  const sorted = pool.map(({ value }) => sign * value);
  let tail = 0;
  const tilts = pool.map(({ weight }) => Math.min(1, probability / (tail += weight)) ** FALL);
  const chances = pool.map(({ weight }, i) => weight * tilts[i]);
  const mass = sum(chances);
  const failed = oracle
    .typicalRuns()
    .filter(({ value }) => sign * value <= sign * response)
    .map(({ point }) => point);
  let batches = 0;

  async function compare(count: number): Promise<Comparison[]> {
    const mixture =
      batches++ > 0 && failed.length > 0 ? clusterMixture(stack(failed), simulator.dimension) : undefined;
    const around = mixture ? drawMixture(mixture, count >> 1, random) : new Float64Array();
    const share = around.length / simulator.dimension / count;
    const predicted = await oracle.estimate(around);
    const drawn = [
      ...eachRow(around, simulator.dimension).map((point, i) => ({ point, value: predicted[i] })),
      ...Array.from(resample(chances.map(Math.log), random, count - predicted.length), (row) => pool[row]),
    ];
    const states = await simulator.run(drawn.map(({ point }) => point));
    const weightAt = mixture ? importanceWeight(mixture) : () => 1;
    return states.map(({ point, value }, i) => {
      if (sign * value <= sign * response) failed.push(point);
      const tilt = tilts[Math.max(0, countAtMost(sorted, sign * drawn[i].value) - 1)];
      const weight = 1 / (((1 - share) * tilt) / mass + share / weightAt(point));
      return { weight, predicted: sign * drawn[i].value, actual: sign * value };
    });
  }

  const corrected = await measureSurrogate(compare, {
    threshold: sign * response,
    probability,
    tolerance: TOLERANCE,
    most,
  });
  return {
    response,
    runs: corrected.runs,
    factor: corrected.probability / probability,
    coefficient_of_variation: corrected.coefficientOfVariation,
  };
}
