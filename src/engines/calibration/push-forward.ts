import { MethodError } from '../../errors.js';
import { normalHypercube } from '../../numerics/designs/latin-hypercube.js';
import { jointLogDensity } from '../../numerics/statistics/joint-density.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { eachRow, extent, range } from '../../numerics/vector.js';
import type { Run } from '../engine.js';
import type { ObservedDensity } from './observed-density.js';
import type { Predictor, Problem } from './problem.js';

/** Points, their responses, and the log of the ratio of the posterior to the prior at each. */
export interface Weighted {
  readonly points: readonly Float64Array[];
  readonly responses: readonly Float64Array[];
  readonly logRatios: Float64Array;
}

/** Weighted draws of the prior, and a way to weigh other points. The posterior is zero where the model fails. */
export async function pushForward(
  { prior, width, whole }: Problem,
  model: Predictor,
  observed: ObservedDensity,
  count: number,
  run: Run,
): Promise<{ sample: Weighted; weigh(points: Float64Array): Promise<Weighted> }> {
  const { descriptors, primaryCount } = whole.responses;
  const compared = (responses: Float64Array): Float64Array => responses.subarray(0, primaryCount);
  const isSound = (responses: Float64Array): boolean => compared(responses).every(Number.isFinite);
  async function evaluate(flat: Float64Array): Promise<Omit<Weighted, 'logRatios'>> {
    const { values } = await model.evaluate(flat);
    return { points: eachRow(flat, prior.dimension), responses: eachRow(values, width) };
  }

  run.progress('pushing the prior forward');
  const drawn = await evaluate(prior.toPhysical(normalHypercube(count, prior.dimension, run.random)));
  const sound = drawn.responses.filter(isSound).map(compared);
  const lost = `model failed, or gave NaN or an infinity, at ${count - sound.length} of ${count} draws of the prior`;
  if (sound.length < primaryCount + 2)
    throw new MethodError(`the ${lost}, which leaves too few for a density`);
  if (sound.length < count) run.warn(`the ${lost}. The posterior is taken to be zero there.`);
  const fixed = range(primaryCount).find((j) => isConstant(extent(sound.map((responses) => responses[j]))));
  if (fixed !== undefined)
    throw new MethodError(
      `'${descriptors[fixed]}' is constant under the prior, so it has no density to match to the data. Leave it out.`,
    );
  const estimate = jointLogDensity(sound, true);
  const logSoundShare = Math.log(sound.length / count);

  async function weighted(rows: Omit<Weighted, 'logRatios'>): Promise<Weighted> {
    const logRatios = new Float64Array(rows.points.length).fill(-Infinity);
    for (const [k, responses] of rows.responses.entries()) {
      if (k % 256 === 0) await run.breathe();
      const wanted = isSound(responses) ? observed.log(compared(responses)) : -Infinity;
      if (wanted > -Infinity) logRatios[k] = wanted - estimate(compared(responses)) - logSoundShare;
    }
    return { ...rows, logRatios };
  }
  const sample = await weighted(drawn);
  if (extent(sample.logRatios)[1] === -Infinity)
    throw new MethodError('no draw of the prior gave responses anywhere near the data. Widen the prior.');
  return { sample, weigh: async (points) => weighted(await evaluate(points)) };
}
