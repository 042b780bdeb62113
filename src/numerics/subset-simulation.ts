// Subset simulation: a small probability as a product of larger conditional ones. The chains move by
// preconditioned Crank-Nicolson steps of adaptive size, whose acceptance does not fall with the dimension.
import type { Random } from './random.js';
import { justAbove, rowsWhere, selectRows, type LimitState, type Sample } from './rare-event.js';
import { clamp, columnOf, range, rowOf, variance } from './vector.js';

export interface SubsetSettings {
  readonly dimension: number;
  readonly samplesPerLevel: number;
  /** The share of each level that starts the chains of the next. Default 0.1. */
  readonly conditionalProbability?: number;
  /** Go on until the levels reach this value of the function... */
  readonly threshold?: number;
  /** ...and this probability. */
  readonly probability?: number;
  /** Default 20. */
  readonly maxLevels?: number;
  /** Independent standard normal points that are already evaluated, to serve as the first level. */
  readonly first?: Sample;
  /** How many leading coordinates of each point to keep in the result. Default: all. */
  readonly keptCoordinates?: number;
  readonly onLevel?: (level: number) => void;
}

/** A sample of the standard normal distribution, given that the function is below `bound`. */
export interface SubsetLevel extends Sample {
  /** Infinite at the first level, which is unconditional. */
  readonly bound: number;
  /** The probability of the condition. Each sample weighs this much, divided by their number. */
  readonly probability: number;
  /** For each sample, the row of the previous level at which its chain began; at the first level, its own. */
  readonly parents: Uint32Array;
  /** The share of moves that were accepted; NaN at the first level. */
  readonly acceptance: number;
}

export interface SubsetRun {
  readonly levels: readonly SubsetLevel[];
  /** `plateau`: all samples of the last level have one value, so there is no way further down. */
  readonly stop: 'reached' | 'plateau' | 'max_levels';
  readonly evaluations: number;
  /** How many evaluations gave NaN. The estimates are conditional on a point having a value. */
  readonly undefinedCount: number;
}

const TARGET_ACCEPTANCE = 0.45;
const FIRST_STEP = 0.6;

/** The bound below which about `count` values lie. A tie is never split; undefined if all values tie. */
function nextBound(sorted: Float64Array, count: number): number | undefined {
  if (sorted[0] === sorted.at(-1)) return undefined;
  return sorted[count] > sorted[0] ? sorted[count] : justAbove(sorted[0]);
}

/** The spread of each coordinate among the seeds where it is clearly below one, and otherwise one. */
function spreads(seeds: Sample, dimension: number): number[] {
  const clearlyNarrow = 1 - 3 / Math.sqrt(seeds.values.length);
  return range(dimension).map((j) => {
    const spread = Math.sqrt(variance(columnOf(seeds.points, dimension, j)));
    return spread > 0 && spread < clearlyNarrow ? spread : 1;
  });
}

/** u' = sqrt(1 - s^2) u + s z, which leaves the standard normal distribution as it is for any s up to 1. */
function propose(from: Float64Array, steps: readonly number[], random: Random): Float64Array {
  const kept = steps.map((step) => Math.sqrt(1 - step * step));
  const to = new Float64Array(from.length);
  for (let i = 0; i < from.length;) {
    for (let j = 0; j < steps.length; j++, i++) to[i] = kept[j] * from[i] + steps[j] * random.normal();
  }
  return to;
}

/** Grows a chain from each seed, side by side: row i continues row i minus the number of seeds. */
async function growChains(
  limitState: LimitState,
  seeds: Sample,
  { bound, size, step }: { bound: number; size: number; step: number },
  random: Random,
): Promise<Sample & { acceptance: number; step: number }> {
  const chains = seeds.values.length;
  const dimension = seeds.points.length / chains;
  const spread = spreads(seeds, dimension);
  const longestStep = 1 / spread.reduce((least, value) => Math.min(least, value));
  const points = new Float64Array(size * dimension);
  const values = new Float64Array(size);
  points.set(seeds.points);
  values.set(seeds.values);
  let accepted = 0;
  for (let start = chains; start < size; start += chains) {
    const count = Math.min(chains, size - start);
    const current = points.subarray((start - chains) * dimension, (start - chains + count) * dimension);
    const steps = spread.map((value) => Math.min(1, step * value));
    const proposed = propose(current, steps, random);
    const found = await limitState(proposed);
    let moves = 0;
    for (let i = 0; i < count; i++) {
      const inside = found[i] < bound;
      points.set(rowOf(inside ? proposed : current, dimension, i), (start + i) * dimension);
      values[start + i] = inside ? found[i] : values[start - chains + i];
      if (inside) moves++;
    }
    accepted += moves;
    const gain = Math.sqrt(chains / start) * Math.min(1, count / 10);
    step = Math.min(longestStep, step * Math.exp(gain * (moves / count - TARGET_ACCEPTANCE)));
  }
  return { points, values, step, acceptance: accepted / (size - chains) };
}

function leadingColumns({ points, values }: Sample, count: number): Float64Array {
  const width = points.length / values.length;
  if (count >= width) return points;
  const kept = new Float64Array(values.length * count);
  for (let i = 0; i < values.length; i++) kept.set(points.subarray(i * width, i * width + count), i * count);
  return kept;
}

export async function subsetSimulation(
  limitState: LimitState,
  settings: SubsetSettings,
  random: Random,
): Promise<SubsetRun> {
  const { dimension, samplesPerLevel: size, conditionalProbability = 0.1, maxLevels = 20 } = settings;
  let evaluations = 0;
  let undefinedCount = 0;

  function tally(values: Float64Array): Float64Array {
    evaluations += values.length;
    for (const value of values) if (Number.isNaN(value)) undefinedCount++;
    return values;
  }

  async function firstLevel(): Promise<SubsetLevel> {
    const points = settings.first?.points ?? random.normals(size * dimension);
    const values = tally(settings.first?.values ?? (await limitState(points)));
    const rows = rowsWhere(values, () => true);
    const sample = undefinedCount > 0 ? selectRows({ points, values }, rows) : { points, values };
    const parents = Uint32Array.from(rows.keys());
    return { ...sample, bound: Infinity, probability: 1, parents, acceptance: NaN };
  }

  const levels: SubsetLevel[] = [];
  const stopped = (stop: SubsetRun['stop']): SubsetRun => ({ levels, stop, evaluations, undefinedCount });
  settings.onLevel?.(0);
  let level = await firstLevel();
  let step = FIRST_STEP;
  for (;;) {
    levels.push({ ...level, points: leadingColumns(level, settings.keptCoordinates ?? dimension) });
    const sorted = level.values.toSorted();
    const wanted = clamp(Math.round(conditionalProbability * sorted.length), 1, size - 1);
    const deepEnough =
      (settings.probability ?? 1) * (1 + 1e-9) >= (level.probability * wanted) / sorted.length;
    if (deepEnough && sorted[wanted - 1] <= (settings.threshold ?? Infinity)) return stopped('reached');
    const bound = nextBound(sorted, wanted);
    if (bound === undefined) return stopped('plateau');
    if (levels.length >= maxLevels) return stopped('max_levels');

    settings.onLevel?.(levels.length);
    const below = rowsWhere(level.values, (value) => value < bound);
    // Shuffled, since the first chains are one step longer where the seeds do not divide the level evenly.
    const rows = Array.from(random.permutation(below.length), (i) => below[i]).slice(0, wanted);
    const counted: LimitState = async (points) => tally(await limitState(points));
    const grown = await growChains(counted, selectRows(level, rows), { bound, size, step }, random);
    step = grown.step;
    level = {
      points: grown.points,
      values: grown.values,
      bound,
      probability: (level.probability * below.length) / sorted.length,
      parents: Uint32Array.from({ length: size }, (_, i) => rows[i % rows.length]),
      acceptance: grown.acceptance,
    };
  }
}
