// The reasons for which an interval of the regression should not be taken at its word.
import { sampleMoments } from '../../numerics/statistics/moments.js';
import { mean } from '../../numerics/vector.js';
import type { Tail } from '../../results/findings.js';
import type { ResponseRegression } from '../../results/methods/smc-regression.js';
import { rounded } from '../../text.js';
import { rarerTail } from './details.js';
import type { Fit } from './learning.js';
import type { Regression } from './regression.js';

const LEAST_EXPLAINED = 0.05;
const MOST_EXTRAPOLATED = 0.25;
const FEW_PAIRS_PER_PREDICTOR = 15;
/** Of Jarque and Bera's statistic, which normal residuals exceed about once in a few hundred fits. */
const MOST_ABNORMAL = 20;

function abnormality(regression: Regression): string[] {
  const residuals = regression.data.map(({ x, y }) => {
    const { curve, noise } = regression.at(x);
    return (y - mean(curve)) / mean(noise);
  });
  const { count, skewness, kurtosis } = sampleMoments(residuals);
  if (!((count / 6) * (skewness ** 2 + kurtosis ** 2 / 4) > MOST_ABNORMAL)) return [];
  return [
    `the scatter of '${regression.settings.descriptor}' about the regression is not normal (skewness ${skewness.toFixed(1)}, excess kurtosis ${kurtosis.toFixed(1)}), so tail probabilities may be off by more than their intervals show. A transformed response, such as its logarithm, may fit better.`,
  ];
}

function extrapolation({ regression, summary }: Fit, shares: readonly number[], tail: Tail): string[] {
  return summary.levels.flatMap((level, i) => {
    if (!Number.isFinite(level.response)) return [];
    const sign = rarerTail(level, tail) === 'cumulative' ? -1 : 1;
    const reached = regression.data.some(({ y }) => sign * (y - level.response) >= 0);
    if (reached && !(shares[i] > MOST_EXTRAPOLATED)) return [];
    const reason = reached
      ? `${Math.round(100 * shares[i])} % of its probability comes from approximate outputs beyond those of the exact runs`
      : 'no exact run has reached it';
    return [
      `the answer for '${summary.descriptor}' at ${rounded(level.response, 5)} rests on extrapolation: ${reason}. Raise 'truth_samples' and 'approximate_samples'.`,
    ];
  });
}

export function doubts(fit: Fit, details: ResponseRegression, tail: Tail): string[] {
  const { descriptor, explained_variance: explained, pairs, predictors } = details;
  const found = [...extrapolation(fit, details.extrapolated_shares, tail), ...abnormality(fit.regression)];
  if (explained.interval[0] < LEAST_EXPLAINED) {
    found.unshift(
      `the approximate models tell little or nothing about '${descriptor}': they explain ${Math.round(100 * explained.mean)} % of its variance, and perhaps none. Its statistics rest on the exact runs alone, taken to be normal.`,
    );
  }
  if (pairs.length < FEW_PAIRS_PER_PREDICTOR * predictors.length) {
    found.push(
      `with only ${pairs.length} pairs for '${descriptor}', the prior's belief in small noise still counts, and the intervals are too narrow. Raise 'truth_samples'.`,
    );
  }
  return found;
}
