// From the posterior of a response's distribution to its moments, levels and curve.
import { normalCdf, normalQuantile } from '../../numerics/standard-normal.js';
import { clamp, linspace, mean, variance } from '../../numerics/vector.js';
import type {
  CurvePoint,
  DensityBin,
  Interval,
  Level,
  Moments,
  ResponseFindings,
  Tail,
} from '../../results/findings.js';
import type { Credible } from '../../results/methods/smc-regression.js';
import { mapLevels, type Estimate, type LevelRequests } from '../levels.js';
import {
  credible,
  mixtureProbability,
  mixtureResponse,
  type MixtureMoments,
  type Predictive,
} from './predictive.js';

const CURVE_POINTS = 61;
/** The curve reaches at least this many normal deviations into each tail. */
const CURVE_REACH = 3.5;

export interface Question {
  readonly descriptor: string;
  readonly response: number;
  readonly levels: LevelRequests;
  readonly credibleLevel: number;
}

export type Summary = ResponseFindings & Moments & { levels: Level[]; mean_interval: Interval };

function estimateOf(predictive: Predictive, { levels: { tail }, credibleLevel }: Question): Estimate {
  return {
    probability(response) {
      const draws = predictive.mixtures.map((mixture) => mixtureProbability(mixture, response, tail));
      const { mean: probability, interval } = credible(draws, credibleLevel);
      return {
        probability,
        probability_interval: interval,
        coefficient_of_variation: Math.sqrt(variance(draws)) / probability,
      };
    },
    response(probability) {
      const mixtures = predictive.some(400);
      const draws = mixtures.map((mixture) => mixtureResponse([mixture], probability, tail));
      return {
        response: mixtureResponse(mixtures, probability, tail),
        response_interval: credible(draws, credibleLevel).interval,
      };
    },
  };
}

export function summarise(predictive: Predictive, question: Question): Summary {
  const draws = (name: keyof MixtureMoments): number[] => predictive.moments.map((moments) => moments[name]);
  const [centre, deviation] = [draws('mean'), draws('deviation')].map((d) =>
    credible(d, question.credibleLevel),
  );
  const moments = { mean: centre.mean, std_dev: deviation.mean };
  return {
    descriptor: question.descriptor,
    ...moments,
    skewness: mean(draws('skewness')),
    kurtosis: mean(draws('kurtosis')),
    mean_interval: centre.interval,
    std_dev_interval: deviation.interval,
    levels: mapLevels(question.levels, question.response, { ...estimateOf(predictive, question), moments }),
  };
}

/** What the deck asks for, each with the size against which its interval is judged. */
export function answers({ levels, mean, mean_interval, std_dev }: Summary): (Credible & { size: number })[] {
  if (levels.length === 0) return [{ mean, interval: mean_interval, size: std_dev }];
  return levels.map(({ probability, probability_interval, response, response_interval = [NaN, NaN] }) =>
    probability_interval
      ? { mean: probability, interval: probability_interval, size: Math.min(probability, 1 - probability) }
      : { mean: response, interval: response_interval, size: std_dev },
  );
}

export function isNarrow(summary: Summary, width: number): boolean {
  return answers(summary).every(({ interval: [low, high], size }) => !(high - low > width * size));
}

/** The distribution function and the density, on responses that are evenly spaced on normal probability paper. */
export function distributionOf(
  predictive: Predictive,
  levels: readonly Level[],
  tail: Tail,
  credibleLevel: number,
): { curve: CurvePoint[]; density: DensityBin[] } {
  const sign = tail === 'cumulative' ? 1 : -1;
  const scores = levels.map(({ probability }) => clamp(1.1 * sign * normalQuantile(probability), -7, 7));
  const grid = linspace(Math.min(-CURVE_REACH, ...scores), Math.max(CURVE_REACH, ...scores), CURVE_POINTS);
  const [few, many] = [predictive.some(8), predictive.some(400)];
  const responses = grid.map((z) =>
    mixtureResponse(few, normalCdf(-Math.abs(z)), z < 0 ? 'cumulative' : 'complementary'),
  );
  const draws = responses.map((response) =>
    many.map((mixture) => mixtureProbability(mixture, response, tail)),
  );
  const curve = responses.map((response, i) => {
    const { mean: probability, interval } = credible(draws[i], credibleLevel);
    return { response, probability, probability_interval: interval };
  });
  const density = responses.slice(1).map((upper, i) => {
    const heights = draws[i].map((p, k) => (sign * (draws[i + 1][k] - p)) / (upper - responses[i]));
    return {
      lower: responses[i],
      upper,
      density: mean(heights),
      standard_error: Math.sqrt(variance(heights)),
    };
  });
  return { curve, density };
}
