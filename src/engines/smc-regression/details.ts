import { extent, linspace, mean, range, subsample, sum } from '../../numerics/vector.js';
import type { Level, Tail } from '../../results/findings.js';
import type { RegressionPoint, ResponseRegression } from '../../results/methods/smc-regression.js';
import { credible } from '../ensemble.js';
import type { Fit, Study } from './learning.js';
import type { Regression } from './regression.js';
import { answers } from './summary.js';

const CURVE_POINTS = 61;
/** A point this far beyond the pairs, in widths of the whole sample, still counts as among them. */
const MARGIN = 0.02;

/** With one predictor, its whole range; with more, the mean predictors of cells with like responses. */
function path(regression: Regression): (readonly number[])[] {
  const { cells, predictors } = regression.space;
  if (predictors.length === 1) return linspace(0, 1, CURVE_POINTS).map((x) => [x]);
  const sorted = cells
    .map(({ centre }) => ({ centre, y: regression.roughCurve(centre) }))
    .sort((a, b) => a.y - b.y);
  const size = Math.ceil(sorted.length / 20);
  return range(Math.ceil(sorted.length / size)).map((k) => {
    const like = sorted.slice(k * size, (k + 1) * size);
    return predictors.map((_, axis) => mean(like.map(({ centre }) => centre[axis])));
  });
}

/** The tail in which a level's probability is the smaller. */
export function rarerTail({ probability }: Level, tail: Tail): Tail {
  return probability <= 0.5 === (tail === 'cumulative') ? 'cumulative' : 'complementary';
}

function extrapolatedShare({ regression, predictive }: Fit, level: Level, tail: Tail): number {
  const { cells, predictors } = regression.space;
  const bounds = predictors.map((_, axis) => extent(regression.data.map(({ x }) => x[axis])));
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

export function describe(fit: Fit, { options, solvers, levels }: Study): ResponseRegression {
  const { regression, predictive } = fit;
  const { space, population, kernelCounts } = regression;
  const level = options.credible_level;
  const curve = path(regression).map((x): RegressionPoint => {
    const { curve: exact, noise } = regression.at(x);
    return { approximate: space.unscaled(x), exact: credible(exact, level), noise: credible(noise, level) };
  });
  return {
    descriptor: fit.summary.descriptor,
    predictors: space.predictors.map((output) => solvers.outputs[output]),
    pairs: regression.data.map(({ x, y }) => ({ approximate: space.unscaled(x), exact: y })),
    curve,
    noise: credible(
      predictive.moments.map(({ noise }) => noise),
      level,
    ),
    explained_variance: credible(
      predictive.moments.map(({ noise, deviation }) => 1 - (noise / deviation) ** 2),
      level,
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
