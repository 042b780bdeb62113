import type { LevelRequests } from '../../models/requested-levels.js';
import { median } from '../../numerics/vector.js';
import type { Interval, Level, Moments, ResponseFindings } from '../../results/findings.js';
import type { Credible } from '../../results/methods/smc-regression.js';
import { credible, ensembleEstimate } from '../ensemble.js';
import { mapLevels } from '../levels.js';
import type { MixtureMoments, Predictive } from './predictive.js';

export interface Question {
  readonly descriptor: string;
  readonly response: number;
  readonly levels: LevelRequests;
  readonly credibleLevel: number;
}

export type Summary = ResponseFindings & Moments & { levels: Level[]; mean_interval: Interval };

export function summarise(predictive: Predictive, question: Question): Summary {
  const draws = (name: keyof MixtureMoments): number[] => predictive.moments.map((moments) => moments[name]);
  const [centre, deviation] = [draws('mean'), draws('deviation')].map((d) =>
    credible(d, question.credibleLevel, 'median'),
  );
  const moments = { mean: centre.mean, std_dev: deviation.mean };
  return {
    descriptor: question.descriptor,
    ...moments,
    skewness: median(draws('skewness')),
    kurtosis: median(draws('kurtosis')),
    mean_interval: centre.interval,
    std_dev_interval: deviation.interval,
    levels: mapLevels(question.levels, question.response, {
      ...ensembleEstimate(predictive.mixtures, question.levels.tail, {
        level: question.credibleLevel,
        centre: 'median',
      }),
      moments,
    }),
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
  return answers(summary).every(
    ({ interval: [low, high], size }) => size > 0 && !(high - low > width * size),
  );
}
