// A process fitted to the body extrapolates into the tails, so the simulator is run there before it is believed.
import { drawMixture, modeMixture } from '../../numerics/normal-mixture.js';
import type { Random } from '../../numerics/random.js';
import { eachRow, range, stack, subsample } from '../../numerics/vector.js';
import { followTail, type Plan } from './explore.js';
import type { SurrogateOracle } from './surrogate-oracle.js';

/** Further out than this many levels, 1e-8, a process fitted to the body is not worth following. */
const MOST_LEVELS = 9;
/** The runs for each subset level. */
const POINTS = 2;
/** Of a Crank-Nicolson move, about half of which stay in a tail at 3 to 5 standard deviations. */
const STEP = 0.4;

/** Runs a few points of each subset level, and shares `extra` runs among the requested levels and the given modes. */
export async function survey(
  oracle: SurrogateOracle,
  plan: Plan,
  { extra, modes }: { extra: number; modes: readonly Float64Array[] },
  random: Random,
): Promise<void> {
  const { points, reaches, settings } = plan;
  const dimension = points.length / settings.samplesPerLevel;
  const pilot = { points, values: await oracle.estimate(points) };
  const along: Float64Array[] = [];
  const near: Float64Array[][] = [];
  for (const reach of reaches) {
    const shallow = { ...settings, maxLevels: MOST_LEVELS };
    const levels = await followTail(oracle, pilot, reach, shallow, random.stream(reach.sign));
    // The last states of the chains are the furthest from their seeds, and so from each other.
    const states = levels.map((level) => eachRow(level.points, dimension).reverse());
    along.push(...states.slice(1).flatMap((rows) => rows.slice(0, POINTS)));
    const own = levels.findLastIndex(
      ({ bound, probability }) => bound > reach.level.threshold || probability > reach.level.probability,
    );
    if (own > 0) near.push(states[own]);
    // Steps from the runs that failed show the process a part of the region that it does not yet predict.
    const failed = oracle.typicalRuns().filter(({ value }) => reach.sign * value <= reach.level.threshold);
    const stepped = (): Float64Array =>
      failed[random.index(failed.length)].point.map(
        (u) => Math.sqrt(1 - STEP ** 2) * u + STEP * random.normal(),
      );
    if (own > 0 && failed.length > 0) near.push(range(extra).map(stepped));
  }
  if (modes.length > 0 && extra > 0)
    near.push(eachRow(drawMixture(modeMixture(modes), extra, random), dimension));
  await oracle.probe(
    stack([...along, ...near.flatMap((rows) => subsample(rows, Math.floor(extra / near.length)))]),
  );
}
