// A weighted sample of the region where the surrogate cannot rule failure out.
import { coveringMixture, drawMixture, logRatios } from '../../numerics/normal-mixture.js';
import type { Random } from '../../numerics/random.js';
import { rowsWhere, selectRows } from '../../numerics/rare-event.js';
import { resample } from '../../numerics/smc/weights.js';
import { subsetSimulation } from '../../numerics/subset-simulation.js';
import { dot, range, rowOf, stack, sum } from '../../numerics/vector.js';
import { MOST_LEVELS } from './surrogate-tail.js';
import type { Beliefs } from './limit-surrogate.js';

/** Points of standard normal space, each with the probability that it stands for. */
export interface Population {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** The surrogate's predictions less the threshold, so that the event lies at or below zero. */
export type Margins = (points: Float64Array) => Beliefs;

/** Failure counts as possible within this many standard deviations. */
const PLAUSIBLE = 2.5;
/** Up to this many inputs, a mixture of a few dozen normal densities can cover any region. */
const MIXTURE_DIMENSIONS = 5;
const SEEDS = 150;
const WIDE_SHARE = 0.25;
const WIDE_DEVIATION = 2.5;

function worstCase(margins: Margins, points: Float64Array): Float64Array {
  const { means, deviations } = margins(points);
  return means.map((mean, i) => mean - PLAUSIBLE * deviations[i]);
}

/** `count` of the points, drawn in proportion to the weights. */
export function drawRows({ points, weights }: Population, count: number, random: Random): Float64Array {
  if (!(sum(weights) > 0)) return new Float64Array();
  const rows = Array.from(resample(weights.map(Math.log), random, count));
  return selectRows({ points, values: weights }, rows).points;
}

async function bySubsets(
  margins: Margins,
  dimension: number,
  size: number,
  random: Random,
): Promise<Population> {
  // Flat inside the region, so that the last level is a sample of the whole of it.
  const excess = (points: Float64Array): Promise<Float64Array> =>
    Promise.resolve(worstCase(margins, points).map((value) => Math.max(0, value)));
  const settings = { dimension, samplesPerLevel: size, threshold: -1, maxLevels: MOST_LEVELS + 1 };
  const { levels } = await subsetSimulation(excess, settings, random);
  const last = levels[levels.length - 1];
  const { points, values } = selectRows(
    last,
    rowsWhere(last.values, (value) => value === 0),
  );
  return { points, weights: values.fill(last.probability / last.values.length) };
}

/** Importance sampling about the seeds, with a wide density mixed in that reaches regions far from them. */
function byMixture(
  margins: Margins,
  seeds: Float64Array,
  d: number,
  size: number,
  random: Random,
): Population {
  const covering =
    seeds.length > 0 ? coveringMixture(seeds, d) : [{ centre: new Float64Array(d), weight: 1 }];
  const mixture = covering.map(({ centre, weight }) => ({ centre, weight: Math.sqrt(weight) }));
  const wide = random.normals(WIDE_SHARE * size * d).map((z) => WIDE_DEVIATION * z);
  const drawn = stack([wide, drawMixture(mixture, (1 - WIDE_SHARE) * size, random)]);
  const values = worstCase(margins, drawn);
  const { points } = selectRows(
    { points: drawn, values },
    rowsWhere(values, (value) => value <= 0),
  );
  const ratios = logRatios(mixture);
  const weights = Float64Array.from(range(points.length / d), (i) => {
    const u = rowOf(points, d, i);
    const widely = Math.exp((dot(u, u) * (1 - WIDE_DEVIATION ** -2)) / 2) / WIDE_DEVIATION ** d;
    return 1 / (size * (WIDE_SHARE * widely + (1 - WIDE_SHARE) * sum(ratios(u).map(Math.exp))));
  });
  return { points, weights };
}

export interface Draw {
  readonly dimension: number;
  readonly size: number;
  readonly earlier?: Population;
  /** Set if the surrogate has changed so little that `earlier` shows where the region lies. */
  readonly nearEarlier?: boolean;
}

/**
 * Subset simulation finds the region, however small. Its chains can lose a part that the surrogate falls
 * into steeply, so with few inputs it only seeds an importance sample, as does the earlier population.
 */
export async function drawPopulation(margins: Margins, draw: Draw, random: Random): Promise<Population> {
  const { dimension, size, earlier, nearEarlier } = draw;
  const stream = random.stream('subsets');
  if (dimension > MIXTURE_DIMENSIONS) return bySubsets(margins, dimension, size / 4, stream);
  const known = nearEarlier && earlier && earlier.weights.length >= SEEDS;
  const found = known ? earlier : await bySubsets(margins, dimension, 2 * SEEDS, stream);
  const seeds = [found, earlier ?? found].map((population) => drawRows(population, SEEDS, random));
  return byMixture(margins, stack(seeds), dimension, size, random);
}
