// A surrogate's tail probability, corrected by fresh runs of the simulator at an importance sample of points.
//
// The mean weighted difference between the two indicators is an unbiased correction, whatever the surrogate's
// faults. A good surrogate seldom misclassifies, which would leave its error unknown, so the indicator is
// softened to a ramp on which small residuals count too. A poor one is no help, and the runs then stand alone.
import type { TailEstimate } from './rare-event.js';
import { clamp, extent, mean, norm, range, sortedQuantile, variance } from './vector.js';

export interface Comparison {
  /** The density of the inputs over that from which the point was drawn. */
  readonly weight: number;
  readonly predicted: number;
  readonly actual: number;
}

/** P(actual <= threshold), given the surrogate's own probability. Runs that gave no value are passed over. */
export function correctedProbability(
  all: readonly Comparison[],
  threshold: number,
  probability: number,
): TailEstimate {
  const gap = ({ actual }: Comparison): number => Math.abs(actual - threshold);
  const runs = all.filter(({ actual }) => !Number.isNaN(actual)).sort((a, b) => gap(a) - gap(b));
  if (runs.length < 2) return { probability, coefficientOfVariation: Infinity };
  const near = runs.slice(0, Math.ceil(runs.length / 2));
  const residuals = near.map(({ actual, predicted }) => Math.abs(actual - predicted));
  const reach = sortedQuantile(runs.map(gap), 0.25);
  const half = reach - (2 * norm(residuals)) / Math.sqrt(near.length);
  const inside = (value: number, width: number): number =>
    width > 0 ? clamp(0.5 + (threshold - value) / (2 * width), 0, 1) : Number(value <= threshold);

  // A lucky sample must not pass for precision, so one more mistake is allowed for, as large as the residuals suggest.
  const typical = sortedQuantile(Float64Array.from(near, ({ weight }) => weight).sort(), 0.5);
  const unseen = (typical * Math.min(1, extent(residuals)[1] / reach || 0)) / runs.length;
  const estimates = [
    {
      base: probability,
      terms: runs.map((run) => run.weight * (inside(run.actual, half) - inside(run.predicted, half))),
    },
    { base: 0, terms: runs.map((run) => run.weight * inside(run.actual, 0)) },
  ]
    .map(({ base, terms }) => ({
      probability: base + mean(terms),
      error: Math.hypot(Math.sqrt(variance(terms) / terms.length), unseen),
    }))
    .filter((estimate) => estimate.probability > 0)
    .sort((a, b) => a.error - b.error);
  if (estimates.length === 0) return { probability, coefficientOfVariation: Infinity };
  const [best] = estimates;
  return {
    probability: Math.min(1, best.probability),
    coefficientOfVariation: best.error / best.probability,
  };
}

/** Runs come in batches of at least this many, and never fewer than two batches: a variance needs them. */
const BATCH = 20;

/**
 * Compares batch after batch, until the coefficient of variation is within `tolerance` or `most` runs are spent.
 * `compare` draws and runs so many points.
 */
export async function measureSurrogate(
  compare: (count: number) => Promise<Comparison[]>,
  goal: { threshold: number; probability: number; tolerance: number; most: number },
): Promise<TailEstimate & { runs: number }> {
  const comparisons: Comparison[] = [];
  let estimate = correctedProbability(comparisons, goal.threshold, goal.probability);
  for (const batch of range(Math.ceil(goal.most / BATCH) - 1 || 1)) {
    const count = Math.min(batch === 0 ? 2 * BATCH : BATCH, goal.most - comparisons.length);
    if (count <= 0 || estimate.coefficientOfVariation <= goal.tolerance) break;
    comparisons.push(...(await compare(count)));
    estimate = correctedProbability(comparisons, goal.threshold, goal.probability);
  }
  return { ...estimate, runs: comparisons.length };
}
