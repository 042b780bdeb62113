import { kernelDensity } from '../../numerics/statistics/kernel-density.js';
import { normalityTest } from '../../numerics/statistics/normality.js';
import { extent, linspace, mean, range, subsample, sum } from '../../numerics/vector.js';
import type { Level, Tail } from '../../results/findings.js';
import type { Credible, RegressionPoint, ResponseRegression } from '../../results/methods/smc-regression.js';
import { listed } from '../../text.js';
import { credible, responseAt } from '../ensemble.js';
import type { Fit, Study } from './learning.js';
import type { Regression } from './regression.js';
import { answers } from './summary.js';

const CURVE_POINTS = 61;
/** Enough for the bands of a plot. */
const SHOWN_PARTICLES = 250;
/** A point this far beyond the pairs, in widths of the whole sample, still counts as among them. */
const MARGIN = 0.02;

/** With one predictor, its whole range; with more, the mean predictors of cells with like responses. */
function path(regression: Regression): (readonly number[])[] {
  const { cells, size: axes } = regression.space;
  if (axes === 1) return linspace(0, 1, CURVE_POINTS).map((x) => [x]);
  const sorted = cells
    .map(({ centre }) => ({ centre, y: regression.roughCurve(centre) }))
    .sort((a, b) => a.y - b.y);
  const size = Math.ceil(sorted.length / 20);
  return range(Math.ceil(sorted.length / size)).map((k) => {
    const like = sorted.slice(k * size, (k + 1) * size);
    return range(axes).map((axis) => mean(like.map(({ centre }) => centre[axis])));
  });
}

/** The tail in which a level's probability is the smaller. */
export function rarerTail({ probability }: Level, tail: Tail): Tail {
  return probability <= 0.5 === (tail === 'cumulative') ? 'cumulative' : 'complementary';
}

function extrapolatedShare({ regression, predictive }: Fit, level: Level, tail: Tail): number {
  const { cells } = predictive;
  const bounds = range(regression.space.size).map((axis) => extent(regression.data.map(({ x }) => x[axis])));
  const mixtures = subsample(predictive.mixtures, 100);
  const parts = cells.map(
    ({ mass }, c) =>
      mass *
      mean(mixtures.map((mixture) => mixture.cellProbability(c, level.response, rarerTail(level, tail)))),
  );
  const beyond = (c: number): boolean =>
    cells[c].centre.some((x, axis) => x < bounds[axis][0] - MARGIN || x > bounds[axis][1] + MARGIN);
  return sum(parts.filter((_, c) => beyond(c))) / sum(parts);
}

/** A kernel estimate over the bulk of some draws. */
function densityOf(draws: readonly number[]): ResponseRegression['noise_deviation_density'] {
  const { density, bandwidth } = kernelDensity(Float64Array.from(draws).filter(Number.isFinite));
  const [low, high] = credible(draws, 0.99, 'median').interval;
  if (!(bandwidth > 0)) return [];
  return linspace(Math.max(0, low - 2 * bandwidth), high + 2 * bandwidth, CURVE_POINTS).map((deviation) => ({
    deviation,
    density: density(deviation),
  }));
}

export function describe(fit: Fit, { options, solvers, levels }: Study): ResponseRegression {
  const { regression, predictive } = fit;
  const { space, population, kernelCounts } = regression;
  const level = options.credible_level;
  const summed = (draws: readonly number[]): Credible => credible(draws, level, 'median');
  const curve = path(regression).map((x): RegressionPoint => {
    const mixtures = subsample(regression.at(x), SHOWN_PARTICLES);
    const moments = mixtures.map((mixture) => mixture.moments());
    return {
      approximate: space.unscaled(x),
      exact: summed(moments.map(({ mean }) => mean)),
      noise: summed(moments.map(({ noise }) => noise)),
      scatter: [
        responseAt(subsample(mixtures, 20), 0.025, 'cumulative'),
        responseAt(subsample(mixtures, 20), 0.025, 'complementary'),
      ],
      probabilities: fit.summary.levels.map(({ response }) =>
        summed(mixtures.map((mixture) => mixture.probability(response, levels.tail))),
      ),
    };
  });
  const inputs = solvers.inputs
    .filter(({ place }) => space.trend.some((term) => term.place === place))
    .map(({ descriptor }) => descriptor);
  const { warp } = regression.responseScale;
  const distributions = subsample(regression.particles, SHOWN_PARTICLES).map(
    ({ noiseDistribution }) => noiseDistribution,
  );
  return {
    descriptor: fit.summary.descriptor,
    predictors: [
      ...space.predictors.map((output) => solvers.outputs[output]),
      ...(inputs.length > 0 ? [`trend in ${listed(inputs)}`] : []),
    ],
    trend_inputs: inputs,
    pairs: regression.data.map(({ x, y }) => ({ approximate: space.unscaled(x), exact: y })),
    curve,
    warp: warp.scale < Infinity ? { centre: warp.centre, scale: warp.scale } : undefined,
    noise: summed(predictive.moments.map(({ noise }) => noise)),
    noise_deviation_density: densityOf(predictive.moments.map(({ noise }) => noise)),
    noise_density: linspace(-4, 4, CURVE_POINTS).map((error) => ({
      error,
      density: summed(distributions.map((distribution) => Math.exp(distribution.logDensity(error)))),
    })),
    residual_p_value: normalityTest(regression.scores().map(mean)),
    explained_variance: summed(
      predictive.moments.map(({ noise, deviation }) => 1 - (noise / deviation) ** 2),
    ),
    kernels: range(extent(kernelCounts)[1] + 1).map(
      (k) => kernelCounts.filter((count) => count === k).length / kernelCounts.length,
    ),
    extrapolated_shares: fit.summary.levels.map((one) => extrapolatedShare(fit, one, levels.tail)),
    history: fit.history.map(({ pairs, summary }) => ({
      pairs,
      estimates: answers(summary).map(({ mean, interval }) => ({ mean, interval })),
    })),
    bridging_steps: population.bridgingSteps,
    acceptance: Object.fromEntries(
      population.rejuvenation.moves.map(({ name, tally }) => [name, tally.accepted / tally.proposed]),
    ),
  };
}
