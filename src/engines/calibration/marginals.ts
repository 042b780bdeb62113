// Summaries of draws that are worth fewer than their number.
import type { LevelRequests } from '../../models/requested-levels.js';
import { chainEffectiveSize, splitRHat } from '../../numerics/mcmc/diagnostics.js';
import { deviationInterval, meanInterval, Z_95 } from '../../numerics/statistics/confidence.js';
import { correlationMatrix } from '../../numerics/statistics/correlation.js';
import { kernelDensity } from '../../numerics/statistics/kernel-density.js';
import { isConstant, sampleMoments } from '../../numerics/statistics/moments.js';
import {
  clamp,
  extent,
  linspace,
  range,
  rowOf,
  sortedQuantile,
  stack,
  subsample,
} from '../../numerics/vector.js';
import type { DensityBin, Interval, PosteriorSummary, ResponseFindings } from '../../results/findings.js';
import type { Marginal } from '../../results/methods/calibration.js';
import type { DataFile } from '../../results/table.js';
import { mapLevels } from '../levels.js';
import { histogram } from '../summarise-sample.js';
import { byChain } from './kept-chain.js';

/** The draws of one quantity, and how many independent ones they are worth. */
export interface Series {
  readonly descriptor: string;
  readonly draws: Float64Array;
  readonly effectiveSize: number;
  readonly rHat?: number;
}

export const TAIL = 0.025;
const PLOTTED_DRAWS = 1000;
const KDE_POINTS = 200;
const KDE_DRAWS = 10_000;

export function chainSeries(descriptor: string, draws: Float64Array, chains: number): Series {
  const parts = byChain(draws, chains);
  return { descriptor, draws, effectiveSize: chainEffectiveSize(parts), rHat: splitRHat(parts) };
}

/** The interval that leaves out `tail` at each end of ascending values. */
export function central(sorted: Float64Array, tail: number): Interval {
  return [sortedQuantile(sorted, tail), sortedQuantile(sorted, 1 - tail)];
}

function densityOf(sorted: Float64Array, effectiveSize: number, edges?: readonly number[]): DensityBin[] {
  const inflation = Math.sqrt(sorted.length / effectiveSize);
  return histogram(sorted, edges).map((bin) => ({
    ...bin,
    standard_error: inflation * (bin.standard_error ?? NaN),
  }));
}

export function summariseParameter(
  { descriptor, draws, effectiveSize, rHat }: Series,
  map: number,
  logPrior: (value: number) => number,
): { summary: PosteriorSummary; marginal: Marginal } {
  const { mean, standardDeviation: std_dev, skewness, kurtosis } = sampleMoments(draws);
  const sorted = draws.toSorted();
  const density = densityOf(sorted, effectiveSize);
  const credible_interval = central(sorted, TAIL);
  return {
    summary: {
      descriptor,
      mean,
      std_dev,
      credible_interval,
      effective_sample_size: effectiveSize,
      r_hat: rHat,
    },
    marginal: {
      descriptor,
      map,
      standard_error: std_dev / Math.sqrt(effectiveSize),
      skewness,
      kurtosis,
      density,
      prior_density: density.map(({ lower, upper }) => Math.exp(logPrior((lower + upper) / 2))),
      draws: subsample(draws, PLOTTED_DRAWS),
    },
  };
}

/** A response under the posterior. The intervals are for the sampling error, and allow for the effective size. */
export function summariseResponse(
  series: Series,
  response: number,
  requests: LevelRequests,
  withDensity: boolean,
): ResponseFindings {
  const { descriptor, draws, effectiveSize } = series;
  const moments = { ...sampleMoments(draws), count: effectiveSize };
  const { mean, standardDeviation: std_dev, skewness, kurtosis } = moments;
  const sorted = draws.toSorted();
  const levels = mapLevels(requests, response, {
    probability: () => ({ probability: NaN }),
    response(p) {
      const half = Z_95 * Math.sqrt((p * (1 - p)) / effectiveSize);
      const at = (offset: number): number => sortedQuantile(sorted, clamp(p + offset, 0, 1));
      return { response: at(0), response_interval: [at(-half), at(half)] };
    },
  });
  return {
    descriptor,
    mean,
    std_dev,
    skewness,
    kurtosis,
    mean_interval: meanInterval(moments),
    std_dev_interval: deviationInterval(moments),
    levels,
    density: withDensity
      ? densityOf(
          sorted,
          effectiveSize,
          levels.map((level) => level.response),
        )
      : undefined,
  };
}

export function correlations(series: readonly Series[]): number[][] {
  const matrix = correlationMatrix(series.map(({ draws }) => draws));
  return series.map((_, i) => Array.from(rowOf(matrix, series.length, i)));
}

/** Two columns for each quantity that varies: values, and the kernel estimate of the density there. */
export function densityFile(all: readonly Series[]): DataFile[] {
  const series = all.filter(({ draws }) => !isConstant(extent(draws)));
  if (series.length === 0) return [];
  const curves = series.map(({ draws, effectiveSize }) => {
    const { standardDeviation } = sampleMoments(draws);
    const bandwidth = standardDeviation * (4 / (3 * Math.min(KDE_DRAWS, effectiveSize))) ** 0.2;
    const { density } = kernelDensity(Float64Array.from(subsample(draws, KDE_DRAWS)), { bandwidth });
    const [low, high] = extent(draws);
    return linspace(low - 3 * bandwidth, high + 3 * bandwidth, KDE_POINTS).map((x) => [x, density(x)]);
  });
  return [
    {
      path: 'kde_posterior.dat',
      description: 'the marginal posterior densities',
      columns: series.flatMap(({ descriptor }) => [{ descriptor }, { descriptor: `${descriptor}_density` }]),
      data: stack(range(KDE_POINTS).flatMap((k) => curves.map((curve) => curve[k]))),
    },
  ];
}
