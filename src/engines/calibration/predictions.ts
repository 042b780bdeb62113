import type { LevelRequests } from '../../models/requested-levels.js';
import type { Random } from '../../numerics/random.js';
import { sampleMoments } from '../../numerics/statistics/moments.js';
import { columnOf, mean, range } from '../../numerics/vector.js';
import type { PosteriorPrediction } from '../../results/methods/calibration.js';
import type { Inference } from './infer.js';
import { central, TAIL } from './marginals.js';

/** An experiment's measurement of one response. */
interface Measurement {
  readonly experiment: number;
  readonly term: number;
  readonly value?: number;
  readonly variance?: number;
}

/** For each prediction, the measurements of it. An interpolated field lends its mean variance to every point. */
function measurementsOf({ posterior }: Inference): Measurement[][] {
  const { problem, likelihood } = posterior.parts;
  const { experiments, which } = likelihood.misfit;
  const all = range(posterior.predictions).map((): Measurement[] => []);
  experiments.forEach(({ observations }, experiment) =>
    observations.forEach(({ values, variances, stencil }, term) => {
      const { start, length } = problem.terms[term];
      const shared = stencil && variances && mean(variances);
      for (let i = 0; i < length; i++) {
        const measured = stencil ? { variance: shared } : { value: values[i], variance: variances?.[i] };
        all[which[experiment] * problem.width + start + i].push({ experiment, term, ...measured });
      }
    }),
  );
  return all;
}

/** Each response plus the error of a new measurement, which is like each of those made there in turn. */
function withNoise(
  { posterior, kept }: Inference,
  draws: Float64Array,
  made: readonly Measurement[],
  random: Random,
): Float64Array {
  const { likelihood } = posterior.parts;
  const { multipliers } = likelihood.misfit;
  const scaled = multipliers.priors.length > 0;
  return draws.map((value, k) => {
    const { experiment, term, variance = 1 } = made[k % made.length];
    const values = scaled || likelihood.extraVariance ? kept.predictedRow(k) : [];
    const multiplier = scaled ? values[posterior.size + multipliers.of(experiment, term)] : 1;
    const total = multiplier * variance + (likelihood.extraVariance?.(term, values) ?? 0);
    return value + Math.sqrt(total) * random.normal();
  });
}

/** Credible and prediction intervals of every response at every configuration. */
export function predictionsOf(
  inference: Inference,
  levels: LevelRequests,
  random: Random,
): PosteriorPrediction[] {
  const { posterior, kept } = inference;
  const { problem, likelihood } = posterior.parts;
  const errorIsInferred = likelihood.misfit.multipliers.priors.length > 0 && !likelihood.extraVariance;
  return measurementsOf(inference).map((made, j) => {
    const response = j % problem.width;
    const draws = columnOf(kept.predicted, posterior.predictions, j);
    const { mean: centre, standardDeviation } = sampleMoments(draws);
    const sorted = draws.toSorted();
    const known = made.filter(({ variance }) => errorIsInferred || variance !== undefined);
    const noisy = known.length > 0 ? withNoise(inference, draws, known, random).sort() : undefined;
    const observed = made.flatMap(({ value }) => value ?? []);
    const tails = levels.byResponse[response].map(({ value }) => Math.min(value, 1 - value));
    return {
      descriptor: problem.whole.responses.descriptors[response],
      configuration: Math.floor(j / problem.width),
      mean: centre,
      std_dev: standardDeviation,
      observed: observed.length > 0 ? mean(observed) : undefined,
      intervals: (tails.length > 0 ? tails : [TAIL]).map((tail) => ({
        tail,
        credible: central(sorted, tail),
        prediction: noisy && central(noisy, tail),
      })),
    };
  });
}
