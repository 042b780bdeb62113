// Reasons not to trust a posterior, each with its remedy.
import { gammaLogTails } from '../../numerics/distributions/special.js';
import { batchMeans } from '../../numerics/mcmc/diagnostics.js';
import { studentFactor } from '../../numerics/statistics/confidence.js';
import { clamp, mean, sortedQuantile, stack, variance } from '../../numerics/vector.js';
import type { Interval } from '../../results/findings.js';
import type { BatchMeans } from '../../results/methods/calibration.js';
import type { Inference } from './infer.js';
import { byChain } from './kept-chain.js';
import type { Series } from './marginals.js';

export const LEAST_EFFECTIVE_SIZE = 100;
const LEAST_ACCEPTANCE = 0.05;
const IMPLAUSIBLE = Math.log(1e-6);

export function batchIntervals({ descriptor, draws }: Series, chains: number): BatchMeans {
  const interval = (values: Float64Array): Interval => {
    const { mean: centre, standardError, freedom } = batchMeans(byChain(values, chains));
    const half = studentFactor(freedom) * standardError;
    return [centre - half, centre + half];
  };
  const centre = mean(draws);
  return {
    descriptor,
    mean_interval: interval(draws),
    variance_interval: interval(draws.map((x) => (x - centre) ** 2)),
  };
}

/** Many short chains have an R-hat of about 1 + chains / (effective size) even when they are all sound. */
function mixing({ kept, sampled }: Inference, series: readonly Series[]): string | undefined {
  const limit = clamp(1 + kept.chains / LEAST_EFFECTIVE_SIZE, 1.05, 1.2);
  const least = series.reduce((a, b) => (b.effectiveSize < a.effectiveSize ? b : a));
  const rHat = Math.max(...series.map(({ rHat }) => rHat ?? NaN));
  if (least.effectiveSize >= LEAST_EFFECTIVE_SIZE && rHat <= limit) return undefined;
  const rate = sampled.acceptance_rate;
  const figures = `the acceptance rate is ${rate.toPrecision(2)}, R-hat is ${Number.isFinite(rHat) ? rHat.toFixed(2) : 'undefined'} (limit ${limit}) and the effective sample size of '${least.descriptor}' is ${Math.floor(least.effectiveSize)} (at least ${LEAST_EFFECTIVE_SIZE} needed)`;
  const remedy =
    rate < LEAST_ACCEPTANCE
      ? "Use an adaptive sampler such as 'dram', or a smaller 'proposal_covariance'."
      : "Raise 'chain_samples', and set 'burn_in_samples'.";
  return `the chain ${rate === 0 ? 'never moved' : 'has not converged'}: ${figures}. ${remedy}`;
}

/** A short climb from a poor start can dominate a variance and still escape R-hat. */
function climb({ kept, sampled }: Inference, series: readonly Series[]): string | undefined {
  if (sampled.exponents) return undefined;
  const heights = byChain(kept.logPosterior, kept.chains);
  const typical = sortedQuantile(
    stack(heights.map((chain) => chain.subarray(kept.length >> 1))).sort(),
    0.25,
  );
  const arrival = heights.reduce(
    (latest, chain) =>
      Math.max(
        latest,
        chain.findIndex((height) => height >= typical),
      ),
    0,
  );
  if (arrival === 0 || arrival > kept.length / 2) return undefined;
  const inflated = series.find(({ draws }) => {
    const later = stack(byChain(draws, kept.chains).map((chain) => chain.subarray(arrival)));
    return variance(draws) > 1.15 * variance(later);
  });
  if (!inflated) return undefined;
  const { burnIn, period, chains, steps } = kept.schedule;
  const advised = chains * Math.min(steps >> 1, 2 * (burnIn + arrival * period));
  return `the climb from the starting point is among the samples, and widens the posterior of '${inflated.descriptor}'. Set 'burn_in_samples ${advised}'.`;
}

function slowAcceptance({ sampled: { acceptance_rate: rate } }: Inference): string | undefined {
  if (rate >= LEAST_ACCEPTANCE) return undefined;
  return `the acceptance rate is only ${rate.toPrecision(2)}, so most runs were wasted. An adaptive sampler such as 'dram' would need fewer.`;
}

function poorFit({ posterior, mode }: Inference): string | undefined {
  const { misfit, extraVariance } = posterior.parts.likelihood;
  const measured = misfit.experiments.every(({ observations }) =>
    observations.every(({ variances }) => variances),
  );
  if (extraVariance || !measured) return undefined;
  const count = misfit.observationCount;
  const chiSquare = misfit.chiSquare(mode.predicted, mode.values, posterior.size);
  if (!(gammaLogTails(count / 2, chiSquare / 2)[1] < IMPLAUSIBLE)) return undefined;
  return `the best fit found has a chi-square of ${chiSquare.toPrecision(3)} for ${count} observed values, which their variances cannot explain, so the posterior is too narrow. Check the data and the prior, or use 'calibrate_error_multipliers' or 'gpmsa'.`;
}

function failures({ posterior }: Inference): string | undefined {
  const { runs, failures } = posterior.parts.tally;
  if (failures === 0) return undefined;
  return `the model failed, or gave NaN or an infinity, at ${failures} of ${runs} points. The posterior is taken to be zero there.`;
}

/** `shortfalls` mean that the calibration has not converged; `cautions` do not. */
export function judge(
  inference: Inference,
  series: readonly Series[],
): { shortfalls: string[]; cautions: string[] } {
  const stalled = mixing(inference, series);
  const said = (messages: (string | undefined)[]): string[] => messages.flatMap((message) => message ?? []);
  return {
    shortfalls: said([stalled, climb(inference, series), inference.sampled.shortfall, inference.doubt]),
    cautions: said([
      stalled ? undefined : slowAcceptance(inference),
      poorFit(inference),
      failures(inference),
    ]),
  };
}
