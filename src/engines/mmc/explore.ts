// Before the chains start: a rough distribution of the response, from a subset simulation of each tail, and the
// directions of its failure modes. The paper starts from equal weights, and gains a decade or two an iteration.
import { findModes, MOST_PROBED_DIMENSIONS, probePoints } from '../../numerics/failure-modes.js';
import type { Random } from '../../numerics/random.js';
import { justAbove, type LimitState, type Sample } from '../../numerics/rare-event.js';
import { failuresOf, probedIndex } from '../../numerics/small-probability.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { subsetSimulation, type SubsetLevel } from '../../numerics/subset-simulation.js';
import { subsetTail } from '../../numerics/subset-tail.js';
import { eachRow, extent, range, sortedQuantile, stack, withLength } from '../../numerics/vector.js';
import type { Oracle, State } from './oracle.js';
import { Quantiles, SCORE_STEP } from './quantiles.js';

/** How far one tail must be followed. Values are signed, so that the tail is the lower one. */
export interface Reach {
  readonly sign: 1 | -1;
  readonly threshold: number;
  readonly probability: number;
  /** The same for the requested levels alone. */
  readonly level: { readonly threshold: number; readonly probability: number };
}

export interface ExplorationSettings {
  readonly samplesPerLevel: number;
  readonly maxLevels: number;
}

export interface Plan {
  /** The pilot: a level's worth of independent points. */
  readonly points: Float64Array;
  /** Those of the lower tail and of the upper. */
  readonly reaches: readonly Reach[];
  readonly settings: ExplorationSettings;
}

export interface Exploration {
  /** The response at the pilot's points. */
  readonly pilot: Float64Array;
  readonly quantiles: Quantiles;
  /** Within any bin, these are a sample of the inputs. */
  readonly states: readonly State[];
  /** The design points of the lower tail and of the upper. */
  readonly modes: readonly (readonly Float64Array[])[];
}

/** Unless the deck gives a range, both tails are followed to this probability: five standard deviations. */
export const DEFAULT_REACH = normalCdf(-5);
/** The response is found at this many points along each mode's direction, this many standard deviations apart. */
const RAY_POINTS = 14;
const RAY_STEP = 0.5;
/** A curved limit state has less probability than its tangent plane: here, about a third is assumed. */
const CURVATURE_ALLOWANCE = 0.25;

/** What may show a mode that the subset levels miss: probes of the simulator, or the modes of an earlier exploration. */
type Clues = Sample | readonly Float64Array[];

function signed(limitState: LimitState, sign: number): LimitState {
  return async (points) => (await limitState(points)).map((value) => sign * value);
}

function statesOf({ points, values }: Sample, sign: number): State[] {
  return eachRow(points, points.length / values.length).map((point, i) => ({
    point,
    value: sign * values[i],
    deviation: 0,
  }));
}

/** The subset levels of one tail, on whatever the oracle knows. */
export async function followTail(
  oracle: Oracle,
  pilot: Sample,
  { sign, threshold, probability }: Reach,
  settings: ExplorationSettings,
  random: Random,
): Promise<readonly SubsetLevel[]> {
  const first = { points: pilot.points, values: pilot.values.map((value) => sign * value) };
  const dimension = pilot.points.length / pilot.values.length;
  const goal = { ...settings, dimension, threshold, probability, first };
  const { levels } = await subsetSimulation(signed(oracle.estimate, sign), goal, random);
  return levels;
}

/** The design points at one depth of a tail: those of the levels' own samples, and then any that probes reveal. */
async function modesOf(
  oracle: Oracle,
  levels: readonly SubsetLevel[],
  sign: number,
  depth: number,
  clues: Clues,
): Promise<{ point: Float64Array; limitState: LimitState }[]> {
  const [estimate, probe] = [signed(oracle.estimate, sign), signed(oracle.probe, sign)];
  const [centre] = await estimate(new Float64Array(levels[0].points.length / levels[0].values.length));
  // In a hollow around the origin, no direction leads to the tail. On a plateau, the tail is whatever lies off it.
  if (!(centre >= depth)) return [];
  const threshold = centre > depth ? depth : -justAbove(-depth);
  const known = await findModes(
    estimate,
    threshold,
    failuresOf(levels, threshold),
    'points' in clues ? [] : clues,
  );
  const all =
    'points' in clues
      ? await findModes(
          probe,
          threshold,
          { points: clues.points, values: clues.values.map((value) => sign * value) },
          known,
        )
      : known;
  return all.map((point, k) => ({ point, limitState: k < known.length ? estimate : probe }));
}

/** Lowers the quantiles of a tail to those of one mode: to first order, its values along the ray to its design point. */
function takeIn(quantiles: number[], along: Float64Array): void {
  for (let k = 1; k * SCORE_STEP - CURVATURE_ALLOWANCE <= RAY_STEP * (along.length - 1); k++) {
    const place = Math.max(0, k * SCORE_STEP - CURVATURE_ALLOWANCE) / RAY_STEP;
    const value = sortedQuantile(along, place / (along.length - 1));
    [quantiles[k]] = extent([
      quantiles[k] ?? Infinity,
      quantiles[k - 1],
      Number.isFinite(value) ? value : Infinity,
    ]);
  }
}

async function exploreTail(
  oracle: Oracle,
  levels: readonly SubsetLevel[],
  { sign, level }: Reach,
  clues?: Clues,
): Promise<{ values: number[]; states: State[]; modes: readonly Float64Array[] }> {
  const tail = subsetTail(levels);
  const values: number[] = [];
  for (
    let value = tail.quantile(0.5);
    Number.isFinite(value);
    value = tail.quantile(normalCdf(-SCORE_STEP * values.length))
  )
    values.push(value);
  const states = levels.flatMap((own) => statesOf(own, sign));
  if (!clues || values.length === 0) return { values, states, modes: [] };

  // A mode that matters at the rarest level, or at the default reach, also crosses any threshold before it.
  const at = (index: number): number => values[Math.min(values.length - 1, Math.round(index / SCORE_STEP))];
  const rarest = Math.min(level.probability, tail.probability(level.threshold).probability);
  const wanted = rarest < 0.5 ? Math.min(level.threshold, at(probedIndex(rarest))) : -Infinity;
  const threshold = Math.max(wanted, at(probedIndex(DEFAULT_REACH)));
  const modes = await modesOf(oracle, levels, sign, threshold, clues);
  for (const { point, limitState } of modes) {
    const points = stack(range(RAY_POINTS).map((k) => withLength(point, k * RAY_STEP)));
    const along = await limitState(points);
    takeIn(values, along);
    states.push(...statesOf({ points, values: along }, sign).filter(({ value }) => !Number.isNaN(value)));
  }
  return { values, states, modes: modes.map(({ point }) => point) };
}

/** With one level allowed, the pilot alone is used. An `earlier` exploration's modes take the place of probes. */
export async function explore(
  oracle: Oracle,
  { points, reaches, settings }: Plan,
  random: Random,
  earlier?: Exploration,
): Promise<Exploration> {
  const dimension = points.length / settings.samplesPerLevel;
  const pilot = { points, values: await oracle.estimate(points) };
  let probes: Sample | undefined;
  if (!earlier && settings.maxLevels > 1 && dimension <= MOST_PROBED_DIMENSIONS) {
    const far = probePoints(dimension, probedIndex(DEFAULT_REACH), random.stream('probes'));
    probes = { points: far, values: await oracle.probe(far) };
  }
  const tails = [];
  for (const [side, reach] of reaches.entries()) {
    const levels = await followTail(oracle, pilot, reach, settings, random.stream(reach.sign));
    tails.push(await exploreTail(oracle, levels, reach, probes ?? earlier?.modes[side]));
  }
  return {
    pilot: pilot.values,
    quantiles: new Quantiles(
      tails[0].values,
      tails[1].values.map((value) => -value),
    ),
    states: tails.flatMap(({ states }) => states),
    modes: tails.map(({ modes }) => modes),
  };
}
