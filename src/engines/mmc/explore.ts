// Before the chains start: a rough distribution of the response, from a subset simulation of each tail, and the
// directions of its failure modes. The paper starts from equal weights, and gains a decade or two an iteration.
import { findModes, MOST_PROBED_DIMENSIONS, probePoints } from '../../numerics/failure-modes.js';
import type { Random } from '../../numerics/random.js';
import { rowsWhere, selectRows, type LimitState, type Sample } from '../../numerics/rare-event.js';
import { probedIndex } from '../../numerics/small-probability.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { subsetSimulation, type SubsetLevel } from '../../numerics/subset-simulation.js';
import { levelOf, subsetTail } from '../../numerics/subset-tail.js';
import { eachRow, extent, norm, range, stack, subsample, withLength } from '../../numerics/vector.js';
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
/** A mode this many times likelier than its whole tail seemed is one that the subset simulation missed. */
const MISSED = 3;
/** The simulator is run along such a mode's direction at steps of this many standard deviations. */
const RAY_STEP = 0.5;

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

/** The design points at one depth of a tail: those of the levels' own samples, and any that probes reveal. */
async function modesOf(
  oracle: Oracle,
  levels: readonly SubsetLevel[],
  sign: number,
  threshold: number,
  clues: Clues,
): Promise<readonly Float64Array[]> {
  const level = levels[levelOf(levels, threshold)];
  const rows = subsample(
    rowsWhere(level.values, (value) => value <= threshold),
    50,
  );
  const earlier = 'points' in clues ? [] : clues;
  const known =
    rows.length > 0
      ? await findModes(signed(oracle.estimate, sign), threshold, selectRows(level, rows), earlier)
      : earlier;
  if (!('points' in clues)) return known;
  const tried = { points: clues.points, values: clues.values.map((value) => sign * value) };
  return findModes(signed(oracle.probe, sign), threshold, tried, known);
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
  // On a plateau that holds the origin, or in a hollow around it, no direction leads to the tail.
  const [centre] = await signed(oracle.estimate, sign)(new Float64Array(states[0].point.length));
  const modes = centre > threshold ? await modesOf(oracle, levels, sign, threshold, clues) : [];
  const seemed = tail.probability(threshold).probability;
  const missed = modes.filter(
    (mode) => normalCdf(-norm(mode)) > MISSED * seemed || threshold >= values[values.length - 1],
  );
  for (const mode of missed) {
    const radii = range(Math.ceil((probedIndex(0) + 1) / RAY_STEP) + 1).map((k) => k * RAY_STEP);
    const points = stack(radii.map((radius) => withLength(mode, radius)));
    const along = await signed('points' in clues ? oracle.probe : oracle.estimate, sign)(points);
    // To first order, the value at a distance along the ray is the mode's quantile at that score.
    for (let k = 1; k * SCORE_STEP <= radii[radii.length - 1]; k++) {
      const [i, share] = [Math.floor((k * SCORE_STEP) / RAY_STEP), ((k * SCORE_STEP) / RAY_STEP) % 1];
      const value = share > 0 ? along[i] + share * (along[i + 1] - along[i]) : along[i];
      [values[k]] = extent([values[k] ?? Infinity, values[k - 1], Number.isFinite(value) ? value : Infinity]);
    }
    states.push(...statesOf({ points, values: along }, sign).filter(({ value }) => !Number.isNaN(value)));
  }
  return { values, states, modes };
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
