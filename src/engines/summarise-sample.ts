// The statistics of equally weighted samples of the responses, for every method that ends by sampling.
import { MethodError } from '../errors.js';
import type { LevelRequests } from '../models/requested-levels.js';
import {
  deviationInterval,
  meanInterval,
  proportionInterval,
  quantileInterval,
  wilsonInterval,
} from '../numerics/statistics/confidence.js';
import { centralMoments, isConstant, sampleMoments } from '../numerics/statistics/moments.js';
import { sortWithOrder } from '../numerics/statistics/sort.js';
import { clamp, columnOf, countAtMost, linspace, sortedQuantile } from '../numerics/vector.js';
import type { CurvePoint, DensityBin, Moments, ResponseFindings, Tail } from '../results/findings.js';
import { mapLevels, type Estimate } from './levels.js';

export interface SummaryRequest {
  readonly descriptors: readonly string[];
  readonly levels: LevelRequests;
  /** The `final_moments` keyword. Default: standard. */
  readonly moments?: 'none' | 'standard' | 'central';
  warn(message: string): void;
}

const MOST_BINS = 60;
const CURVE_POINTS = 160;

/** The finite part of ascending values. */
export function finitePart(sorted: Float64Array): Float64Array {
  return sorted.subarray(countAtMost(sorted, -Infinity), countAtMost(sorted, Number.MAX_VALUE));
}

/** The moments of finite values, with their confidence intervals. */
function momentFindings(values: Float64Array, central = false): Moments {
  const moments = sampleMoments(values);
  const { mean, standardDeviation: s, skewness, kurtosis } = moments;
  return {
    mean,
    std_dev: s,
    skewness,
    kurtosis,
    mean_interval: meanInterval(moments),
    std_dev_interval: deviationInterval(moments),
    ...(central && {
      central_moments: centralMoments(s, skewness, kurtosis),
    }),
  };
}

function countInTail(sorted: Float64Array, response: number, tail: Tail): number {
  const atMost = countAtMost(sorted, response);
  return tail === 'cumulative' ? atMost : sorted.length - atMost;
}

/** The empirical distribution of ascending values, for `mapLevels`. */
export function empiricalEstimate(sorted: Float64Array, tail: Tail, moments?: Estimate['moments']): Estimate {
  const count = sorted.length;
  return {
    moments,
    probability(response) {
      if (Number.isNaN(response)) return { probability: NaN };
      const hits = countInTail(sorted, response, tail);
      return {
        probability: hits / count,
        probability_interval: proportionInterval(hits, count),
        coefficient_of_variation: Math.sqrt((1 - hits / count) / hits),
      };
    },
    response(probability) {
      const p = tail === 'cumulative' ? probability : 1 - probability;
      const between = sortedQuantile(sorted, p);
      return {
        response: Number.isNaN(between) ? sorted[Math.round(p * (count - 1))] : between,
        response_interval: quantileInterval(sorted, p),
      };
    },
  };
}

/** Bins of equal width by Freedman and Diaconis's rule. */
function evenEdges(finite: Float64Array): number[] {
  const [min, max] = [finite[0], finite[finite.length - 1]];
  const width =
    (2 * (sortedQuantile(finite, 0.75) - sortedQuantile(finite, 0.25))) / Math.cbrt(finite.length);
  const most = Math.min(MOST_BINS, Math.ceil(2 * Math.sqrt(finite.length)));
  return linspace(min, max, 1 + clamp(Math.ceil((max - min) / width), 1, most));
}

/** The density of ascending values between their extremes: in bins that end at `levels`, or else in even ones. */
export function histogram(sorted: Float64Array, levels: readonly number[] = []): DensityBin[] {
  const finite = finitePart(sorted);
  const [min, max] = [finite[0], finite[finite.length - 1]];
  if (isConstant([min, max])) return [];
  const inner = levels.filter((level) => level > min && level < max).sort((a, b) => a - b);
  const edges = [...new Set(levels.length > 0 ? [min, ...inner, max] : evenEdges(finite))];
  return edges.slice(1).map((upper, i) => {
    const lower = edges[i];
    const share = (countAtMost(finite, upper) - (i === 0 ? 0 : countAtMost(finite, lower))) / sorted.length;
    const error = Math.sqrt((share * (1 - share)) / sorted.length);
    return { lower, upper, density: share / (upper - lower), standard_error: error / (upper - lower) };
  });
}

/** The distribution function at order statistics: evenly spaced in the body, and geometrically in the tails. */
function empiricalCurve(sorted: Float64Array, tail: Tail): CurvePoint[] {
  const count = sorted.length;
  const body = linspace(0, count - 1, Math.min(count, CURVE_POINTS / 2));
  const ends = linspace(0, 1, CURVE_POINTS / 4).map((power) => (count / 2) ** power - 1);
  const ranks = [...body, ...ends, ...ends.map((rank) => count - 1 - rank)].sort((a, b) => a - b);
  return [...new Set(ranks.map((rank) => sorted[Math.round(rank)]))]
    .filter(Number.isFinite)
    .map((response) => {
      const hits = countInTail(sorted, response, tail);
      return { response, probability: hits / count, probability_interval: wilsonInterval(hits, count) };
    });
}

export function warnOfGaps(
  descriptor: string,
  sorted: Float64Array,
  total: number,
  { warn }: SummaryRequest,
): void {
  const missing = total - sorted.length;
  const infinite = sorted.length - finitePart(sorted).length;
  if (missing > 0) {
    warn(
      `'${descriptor}' failed or was NaN in ${missing} of ${total} samples. Its statistics describe the rest, and are biased if failure depends on the inputs.`,
    );
  }
  if (infinite > 0) {
    warn(
      `'${descriptor}' was infinite in ${infinite} of ${total} samples. They count in its probabilities, and are left out of its moments.`,
    );
  }
}

/** The findings for one response, from its values in ascending order: `total` of them, less any NaN. */
export function summariseSorted(
  sorted: Float64Array,
  total: number,
  response: number,
  request: SummaryRequest,
): ResponseFindings {
  const descriptor = request.descriptors[response];
  warnOfGaps(descriptor, sorted, total, request);
  if (sorted.length === 0)
    return { descriptor, mean: NaN, std_dev: NaN, levels: mapLevels(request.levels, response, NOTHING) };
  const { tail } = request.levels;
  const moments = momentFindings(finitePart(sorted), request.moments === 'central');
  const levels = mapLevels(request.levels, response, empiricalEstimate(sorted, tail, moments));
  return {
    descriptor,
    ...(request.moments !== 'none' && moments),
    levels,
    density: histogram(
      sorted,
      levels.map((level) => level.response),
    ),
    histogram: levels.length > 0 ? histogram(sorted) : undefined,
    curve: empiricalCurve(sorted, tail),
    interval: [sorted[0], sorted[sorted.length - 1]],
  };
}

const NOTHING: Estimate = { probability: () => ({ probability: NaN }), response: () => ({ response: NaN }) };

/** The findings for every response, from `Outputs.values`. */
export function summariseSample(values: Float64Array, request: SummaryRequest): ResponseFindings[] {
  const width = request.descriptors.length;
  const total = values.length / width;
  if (values.every(Number.isNaN)) throw new MethodError(`none of the ${total} samples gave a value`);
  return request.descriptors.map((_, k) =>
    summariseSorted(sortWithOrder(columnOf(values, width, k)).sorted, total, k, request),
  );
}
