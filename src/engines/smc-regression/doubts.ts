// The reasons for which an interval of the regression should not be taken at its word.
import type { Tail } from '../../results/findings.js';
import type { ResponseRegression } from '../../results/methods/smc-regression.js';
import { rounded } from '../../text.js';
import { rarerTail } from './details.js';
import { NOISELESS } from './input-trend.js';
import type { Fit } from './learning.js';

const LEAST_EXPLAINED = 0.05;
const MOST_EXTRAPOLATED = 0.25;
const FEW_PAIRS_PER_PREDICTOR = 15;
/** The test of the residuals speaks at this significance. The noise is fitted to them, so it errs less often still. */
const SIGNIFICANCE = 0.01;

function misfit({
  descriptor,
  residual_p_value: p,
  explained_variance: explained,
}: ResponseRegression): string[] {
  if (!(p < SIGNIFICANCE) || explained.mean > 1 - NOISELESS) return [];
  return [
    `the scatter of '${descriptor}' about the regression does not follow the fitted noise (p = ${p.toPrecision(1)}), so tail probabilities may be off by more than their intervals show. The exact model may have a regime or a jump that the approximate ones lack.`,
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
  const { descriptor, explained_variance: explained, pairs } = details;
  const found = [...extrapolation(fit, details.extrapolated_shares, tail), ...misfit(details)];
  if (explained.mean < 0.5 && explained.interval[0] < LEAST_EXPLAINED) {
    found.unshift(
      `the approximate models tell little or nothing about '${descriptor}': they explain ${Math.round(100 * explained.mean)} % of its variance, and perhaps none. Its statistics rest on the exact runs alone.`,
    );
  }
  if (pairs.length < FEW_PAIRS_PER_PREDICTOR * fit.regression.space.predictors.length) {
    found.push(
      `with only ${pairs.length} pairs for '${descriptor}', the shape of the noise is the prior's guess. Raise 'truth_samples'.`,
    );
  }
  return found;
}
