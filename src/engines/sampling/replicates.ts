// Confidence intervals from the scatter of independent randomisations, which is far less than that of
// independent points.
import { meanInterval } from '../../numerics/statistics/confidence.js';
import { sampleMoments, type SampleMoments } from '../../numerics/statistics/moments.js';
import { clamp } from '../../numerics/vector.js';
import type { Interval, Level, ResponseFindings, Tail } from '../../results/findings.js';

export interface Replicates {
  readonly count: number;
  /** The replicate that a row of the sample belongs to. */
  of(row: number): number;
}

/** The moments of the replicates' means of `term`. Values at which it is not finite are left out. */
function scatter(
  values: Float64Array,
  replicates: Replicates,
  term: (value: number) => number,
): SampleMoments {
  const sums = new Float64Array(replicates.count);
  const counts = new Float64Array(replicates.count);
  for (let i = 0; i < values.length; i++) {
    const addend = Number.isNaN(values[i]) ? NaN : term(values[i]);
    if (!Number.isFinite(addend)) continue;
    sums[replicates.of(i)] += addend;
    counts[replicates.of(i)]++;
  }
  return sampleMoments(sums.map((total, r) => total / counts[r]).filter(Number.isFinite));
}

function around(mean: number, moments: SampleMoments): Interval {
  return meanInterval({ ...moments, mean });
}

function narrowLevel(level: Level, values: Float64Array, replicates: Replicates, tail: Tail): Level {
  if (!level.probability_interval) return level;
  const { probability, response } = level;
  const moments = scatter(values, replicates, (value) =>
    Number(value <= response === (tail === 'cumulative')),
  );
  // Counts are whole numbers, so replicates can agree by chance: allow each at least half a hit of scatter.
  const standardDeviation = Math.max(moments.standardDeviation, (0.5 * replicates.count) / values.length);
  if (!(Math.min(probability, 1 - probability) * values.length >= replicates.count)) return level;
  const [low, high] = around(probability, { ...moments, standardDeviation });
  return {
    ...level,
    probability_interval: [clamp(low, 0, 1), clamp(high, 0, 1)],
    coefficient_of_variation: standardDeviation / Math.sqrt(moments.count) / probability,
  };
}

/** The findings for one response, with the intervals of its moments and probabilities from the replicates. */
export function withReplicateErrors(
  findings: ResponseFindings,
  values: Float64Array,
  replicates: Replicates,
  tail: Tail,
): ResponseFindings {
  const { mean, std_dev } = findings;
  const levels = findings.levels?.map((level) => narrowLevel(level, values, replicates, tail));
  if (mean === undefined || !std_dev) return { ...findings, levels };
  const [low, high] = around(
    1,
    scatter(values, replicates, (value) => ((value - mean) / std_dev) ** 2),
  );
  return {
    ...findings,
    levels,
    mean_interval: around(
      mean,
      scatter(values, replicates, (value) => value - mean),
    ),
    std_dev_interval: [std_dev * Math.sqrt(Math.max(0, low)), std_dev * Math.sqrt(high)],
  };
}
