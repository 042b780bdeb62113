// A small probability by subset simulation, checked by probes and sharpened by importance sampling.
//
// Space is cut in two. Near the design points, importance weights are bounded, so that their variance can be
// trusted. Elsewhere the subset simulation's own estimate stands, which assumes nothing of the region's shape.
import { findModes, MOST_PROBED_DIMENSIONS, probePoints } from './failure-modes.js';
import { drawMixture, importanceWeight, modeMixture } from './normal-mixture.js';
import type { Random } from './random.js';
import {
  rowsWhere,
  selectRows,
  tailInterval,
  type LimitState,
  type Sample,
  type TailEstimate,
} from './rare-event.js';
import { normalCdf, normalQuantile } from './standard-normal.js';
import { subsetSimulation, type SubsetLevel, type SubsetSettings } from './subset-simulation.js';
import { levelOf, subsetInterval, subsetTail } from './subset-tail.js';
import { clamp, eachRow, mean, norm, stack, subsample, sum, variance } from './vector.js';

interface SmallProbabilitySettings extends Pick<
  SubsetSettings,
  'dimension' | 'samplesPerLevel' | 'conditionalProbability' | 'maxLevels'
> {
  readonly thresholds: readonly number[];
  readonly confidence: number;
  /** The same function at probes, whose failure to run need not stop a study. */
  readonly probe: LimitState;
  /** Whether the design points matter more than the probability, so that the levels' samples are searched from too. */
  readonly everyMode?: boolean;
}

export interface BoundedEstimate extends TailEstimate {
  readonly interval: [low: number, high: number];
  /** The design points, where they were looked for. */
  readonly modes: readonly Float64Array[];
}

/** Importance weights are at most this many times the probability: a few times that at a design point, 2.5 beta. */
const LARGEST_WEIGHT = 50;
/** Short levels give a variance that is too small where the estimate is, so their intervals hold only 9 times in 10. */
const CHAIN_MARGIN = 1.3;
/** Plain sampling sees every mode of an event as likely as this, so it needs no probes. */
export const COMMON = 0.05;
/** Above this probability, importance sampling gains little on plain sampling. */
const REFINED = 0.2;
/** Reliability indices for which probes are placed. Further out, simulators seldom run. */
const PROBED_INDICES = [3, 6] as const;

export function probedIndex(probability: number): number {
  return clamp(-normalQuantile(probability), ...PROBED_INDICES);
}

/** Some of a subset simulation's samples beyond a threshold. */
export function failuresOf(levels: readonly SubsetLevel[], threshold: number): Sample {
  const level = levels[levelOf(levels, threshold)];
  return selectRows(
    level,
    subsample(
      rowsWhere(level.values, (value) => value <= threshold),
      50,
    ),
  );
}

async function refine(
  limitState: LimitState,
  levels: readonly SubsetLevel[],
  threshold: number,
  modes: readonly Float64Array[],
  random: Random,
): Promise<TailEstimate> {
  const k = levelOf(levels, threshold);
  const { points, values } = levels[k];
  const dimension = modes[0].length;
  const count = values.length;
  const mixture = modeMixture(modes);
  const weightAt = importanceWeight(mixture);
  const rough = subsetTail(levels).probability(threshold).probability;
  const limit = LARGEST_WEIGHT * Math.max(rough, sum(modes.map((mode) => normalCdf(-norm(mode)))));

  const drawn = eachRow(drawMixture(mixture, count, random), dimension).filter((u) => weightAt(u) <= limit);
  const found = await limitState(stack(drawn));
  const terms = new Float64Array(count).map((_, i) => (found[i] <= threshold ? weightAt(drawn[i]) : 0));

  const rows = eachRow(points, dimension);
  const elsewhere = values.map((value, i) => (weightAt(rows[i]) > limit ? value : Infinity));
  const rest = subsetTail([...levels.slice(0, k), { ...levels[k], values: elsewhere }]).probability(
    threshold,
  );
  const probability = mean(terms) + rest.probability;
  // A part too small for the chains to have visited may still be as large as half of one chain's share.
  const unseen = rough > 0 ? levels[k].probability / new Set(levels[k].parents).size / 2 : 0;
  const error = Math.hypot(
    Math.sqrt(variance(terms) / count),
    CHAIN_MARGIN * rest.probability * rest.coefficientOfVariation || 0,
    Math.min(unseen, rough / 10),
  );
  return { probability, coefficientOfVariation: error / probability };
}

/** P(limit state <= threshold) for each threshold. Where nothing failed it is 0, and its interval is a bound; where nothing had a value, NaN. */
export async function smallProbabilities(
  limitState: LimitState,
  settings: SmallProbabilitySettings,
  random: Random,
): Promise<BoundedEstimate[]> {
  const { dimension, thresholds, confidence, probe } = settings;
  const probed = dimension <= MOST_PROBED_DIMENSIONS;
  // Where importance sampling follows, the levels have only to lead the way.
  const samplesPerLevel = probed ? Math.ceil(settings.samplesPerLevel / 2) : settings.samplesPerLevel;
  const { levels } = await subsetSimulation(
    limitState,
    { ...settings, samplesPerLevel, threshold: Math.min(...thresholds) },
    random.stream('levels'),
  );
  if (levels[0].values.length === 0)
    return thresholds.map(() => ({
      probability: NaN,
      coefficientOfVariation: NaN,
      interval: [NaN, NaN],
      modes: [],
    }));
  const tail = subsetTail(levels);
  const estimates: BoundedEstimate[] = [];
  for (const threshold of thresholds) {
    const rough = tail.probability(threshold);
    let refined: TailEstimate | undefined;
    let modes: Float64Array[] = [];
    if (probed && rough.probability < REFINED) {
      const probes = probePoints(
        dimension,
        Math.ceil(probedIndex(rough.probability)),
        random.stream('probes'),
      );
      modes = await findModes(probe, threshold, { points: probes, values: await probe(probes) });
      // Modes that the levels' own samples have chosen take in more than their share of those samples.
      if (modes.length === 0 || settings.everyMode)
        modes = await findModes(probe, threshold, failuresOf(levels, threshold), modes);
      if (modes.length > 0)
        refined = await refine(limitState, levels, threshold, modes, random.stream('importance'));
    }
    estimates.push(
      refined && refined.probability > 0
        ? { ...refined, modes, interval: tailInterval(refined, confidence) }
        : { ...rough, modes, interval: subsetInterval(levels, tail, rough, confidence) },
    );
  }
  return estimates;
}
