// Importance sampling from a mixture of unit normal densities that may adapt from stage to stage.
import { drawMixture, logRatios, MixtureFit, type Mixture } from './normal-mixture.js';
import type { Random } from './random.js';
import type { LimitState, Sample, TailEstimate, TailTarget } from './rare-event.js';
import { weightedQuantile } from './statistics/sort.js';
import { eachRow, logSumExp, rowOf, stack, sum } from './vector.js';

export interface ImportanceSettings {
  /** One component at a design point, or the `coveringMixture` of known failure points. */
  readonly start: Mixture;

  readonly target: TailTarget;
  /** The size of each stage. The last entry serves for all later stages. */
  readonly samples: readonly number[];
  /** One stage is plain importance sampling; after each further one the mixture is fitted again. */
  readonly maxStages: number;
  /** Stop at this coefficient of variation. */
  readonly tolerance: number;
  /** Standard normal points that are already evaluated. They join the first stage. */
  readonly plain?: Sample;
}

/** The values of one stage, each with its ratio of the standard normal density to the mixture's. */
export interface Stage {
  readonly values: Float64Array;
  readonly weights: Float64Array;
}

export interface ImportanceRun extends TailEstimate {
  readonly threshold: number;
  /** How many equally weighted failure points the weighted ones are worth. Below 10, distrust the error. */
  readonly effectiveFailures: number;
  readonly converged: boolean;
  readonly stages: readonly Stage[];
  readonly mixture: Mixture;
  readonly evaluations: number;
  /** After each stage. */
  readonly history: readonly { evaluations: number; coefficientOfVariation: number }[];
  /** The probability of a point that gives NaN. Such points count as outside the event. */
  readonly undefinedProbability: number;
}

/** Fewer effective failure points than this give no reliable variance, so they never end the sampling. */
const LEAST_FAILURES = 30;

/**
 * The factor of each stage's weights in the pooled estimate. Later stages come from better densities and
 * count for more, by a rule fixed beforehand: weighting by estimated variance would bias the result low.
 */
function stageFactors(stages: readonly Stage[]): number[] {
  const total = sum(stages.map(({ values }, k) => Math.sqrt(k + 1) * values.length));
  return stages.map((_, k) => Math.sqrt(k + 1) / total);
}

/** P(g <= threshold) from all stages. */
function pooledProbability(
  stages: readonly Stage[],
  threshold: number,
): TailEstimate & { effectiveFailures: number } {
  let probability = 0;
  let squares = 0;
  let variance = 0;
  stageFactors(stages).forEach((factor, k) => {
    const { values, weights } = stages[k];
    let first = 0;
    let second = 0;
    for (let i = 0; i < values.length; i++) {
      if (!(values[i] <= threshold)) continue;
      first += factor * weights[i];
      second += (factor * weights[i]) ** 2;
    }
    probability += first;
    squares += second;
    variance += Math.max(0, second - (first * first) / values.length);
  });
  if (squares === 0) return { probability, coefficientOfVariation: Infinity, effectiveFailures: 0 };
  return {
    probability,
    coefficientOfVariation: Math.sqrt(variance) / probability,
    effectiveFailures: (probability * probability) / squares,
  };
}

/** The least sampled value at which the pooled probability reaches the given one; NaN if none does. */
export function pooledQuantile(stages: readonly Stage[], probability: number): number {
  const factors = stageFactors(stages);
  const values = stack(stages.map((stage) => stage.values));
  const weights = stack(stages.map((stage, k) => stage.weights.map((weight) => weight * factors[k])));
  return weightedQuantile(values, weights, probability);
}

function probabilityOfNaN(stages: readonly Stage[]): number {
  const factors = stageFactors(stages);
  const lost = ({ values, weights }: Stage): number => sum(weights.filter((_, i) => Number.isNaN(values[i])));
  return sum(stages.map((stage, k) => factors[k] * lost(stage)));
}

export async function importanceSampling(
  limitState: LimitState,
  { start, target, samples, maxStages, tolerance, plain }: ImportanceSettings,
  random: Random,
): Promise<ImportanceRun> {
  const dimension = start[0].centre.length;
  const fit = new MixtureFit(start);
  const stages: Stage[] = [];
  const history = [];
  let evaluations = 0;
  for (;;) {
    const mixture = fit.mixture();
    const count = samples[Math.min(stages.length, samples.length - 1)];
    const drawn = drawMixture(mixture, count, random);
    const found = await limitState(drawn);
    const joined = stages.length === 0 ? plain : undefined;
    const points = joined ? stack([drawn, joined.points]) : drawn;
    const values = joined ? stack([found, joined.values]) : found;
    const ratios = eachRow(points, dimension).map(logRatios(mixture));
    // Plain and drawn points together are one sample, from the two densities mixed in proportion.
    const share = count / values.length;
    const weights = Float64Array.from(
      ratios,
      (parts) => 1 / (1 - share + share * Math.exp(logSumExp(parts))),
    );
    stages.push({ values, weights });
    evaluations += count;

    const threshold = 'threshold' in target ? target.threshold : pooledQuantile(stages, target.probability);
    const estimate = pooledProbability(stages, threshold);
    history.push({ evaluations, coefficientOfVariation: estimate.coefficientOfVariation });
    const converged =
      estimate.coefficientOfVariation <= tolerance && estimate.effectiveFailures >= LEAST_FAILURES;
    if (converged || stages.length >= maxStages) {
      const undefinedProbability = probabilityOfNaN(stages);
      return {
        ...estimate,
        threshold,
        converged,
        stages,
        mixture,
        evaluations,
        history,
        undefinedProbability,
      };
    }
    for (let i = 0; i < values.length; i++)
      if (values[i] <= threshold) fit.add(rowOf(points, dimension, i), weights[i], ratios[i]);
  }
}
