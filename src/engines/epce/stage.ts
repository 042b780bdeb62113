// Section 6: what a set of draws of the coefficients says of the response.
import type { LevelRequests } from '../../models/requested-levels.js';
import type { MultiIndex } from '../../numerics/polynomials/multi-index.js';
import { kernelDensity } from '../../numerics/statistics/kernel-density.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { extent, linspace, range, subsample, sum } from '../../numerics/vector.js';
import type { Level, ResponseFindings } from '../../results/findings.js';
import type { ChaosStage, RandomProbability } from '../../results/methods/epce.js';
import { credible, ensembleCurve, ensembleEstimate } from '../ensemble.js';
import { mapLevels } from '../levels.js';
import { deviationAt, type CoefficientMoments, type RandomChaos } from './random-chaos.js';
import type { Lines } from './response-distribution.js';
import type { Truncation } from './truncation.js';

export interface Subject {
  readonly descriptor: string;
  readonly response: number;
  readonly chaos: RandomChaos;
  readonly lines: Lines;
  readonly truncation: Truncation;
  /** The descriptors of the variables. */
  readonly names: readonly string[];
  readonly levels: LevelRequests;
  readonly credibleLevel: number;
}

export interface Stage {
  readonly findings: ResponseFindings & { levels: Level[] };
  readonly details: ChaosStage;
  /** All the draws of the random coefficients. */
  readonly draws: readonly Float64Array[];
}

const SHOWN_DRAWS = 200;

function termName(term: MultiIndex, names: readonly string[]): string {
  const factors = term.flatMap((degree, i) =>
    degree === 0 ? [] : [degree === 1 ? names[i] : `${names[i]}^${degree}`],
  );
  return factors.join('*') || '1';
}

/** Equation 29. */
function randomProbability(response: number, draws: number[]): RandomProbability {
  const [low, high] = extent(draws);
  if (isConstant([low, high])) return { response, draws, density: [] };
  const { density, bandwidth } = kernelDensity(Float64Array.from(draws));
  const grid = linspace(Math.max(0, low - 2 * bandwidth), Math.min(1, high + 2 * bandwidth), 101);
  return {
    response,
    draws,
    density: grid.map((probability) => ({ probability, density: density(probability) })),
  };
}

export function stageOf(
  subject: Subject,
  draws: readonly Float64Array[],
  { means, variances }: CoefficientMoments,
): Stage {
  const { chaos, truncation, levels: requests, credibleLevel } = subject;
  const aleatory = sum(means.slice(1).map((coefficient) => coefficient ** 2));
  const total = aleatory + sum(variances);
  const moments = { mean: means[0], std_dev: Math.sqrt(total) };
  const summation = { level: credibleLevel, centre: 'mean' } as const;
  const distributions = draws.map((draw, k) => truncation.apply(subject.lines.distribution(draw), k));
  const levels = mapLevels(requests, subject.response, {
    ...ensembleEstimate(distributions, requests.tail, summation),
    moments,
  });
  const { curve, density, family } = ensembleCurve(distributions, levels, requests.tail, summation);
  const coefficients = range(chaos.randomCount).map((j) => {
    const own = draws.map((draw) => draw[j]);
    const { interval } = credible(own, credibleLevel);
    return {
      term: termName(chaos.terms[j], subject.names),
      mean: means[j],
      std_dev: Math.sqrt(variances[j]),
      interval,
      draws: subsample(own, SHOWN_DRAWS),
    };
  });
  return {
    draws,
    findings: {
      descriptor: subject.descriptor,
      ...moments,
      mean_interval: credible(
        draws.map((draw, k) => draw[0] + truncation.moments(k).mean),
        credibleLevel,
      ).interval,
      std_dev_interval: credible(
        draws.map((draw, k) => Math.max(0, deviationAt(chaos, draw) + truncation.moments(k).deviation)),
        credibleLevel,
      ).interval,
      levels,
      curve,
      density,
    },
    details: {
      ...moments,
      variance_shares: {
        aleatory: aleatory / total,
        epistemic_mean: variances[0] / total,
        epistemic_shape: sum(variances.slice(1)) / total,
      },
      family,
      probabilities: levels
        .filter(({ probability_interval }) => probability_interval)
        .map(({ response }) =>
          randomProbability(
            response,
            distributions.map((one) => one.probability(response, requests.tail)),
          ),
        ),
      coefficients,
    },
  };
}
