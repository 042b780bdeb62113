// Distributions given as tables: point masses, bins, and mixtures of intervals.
import { leastInteger } from '../roots.js';
import { clamp, countAtMost, dot, sum } from '../vector.js';
import type { Distribution } from './distribution.js';

/** Lets a probability that is a step of the distribution, but for round-off, count as that step. */
export function slack(p: number): number {
  return 1e-14 * Math.min(p, 1 - p);
}

/** Weights as probabilities, with the probability `before` and `after` each, summed from its own end. */
function accumulate(weights: readonly number[]): Record<'masses' | 'before' | 'after', number[]> {
  const total = sum(weights);
  const running = (terms: readonly number[]): number[] => {
    let partial = 0;
    return [0, ...terms.map((term) => (partial += term))].map((reached) => reached / partial);
  };
  return {
    masses: weights.map((weight) => weight / total),
    before: running(weights),
    after: running(weights.toReversed()).reverse(),
  };
}

/** Ascending values, with relative weights. */
export function pointMasses(allValues: readonly number[], weights: readonly number[]): Distribution {
  const values = allValues.filter((_, i) => weights[i] > 0);
  const { masses, before, after } = accumulate(weights.filter((weight) => weight > 0));
  const last = values.length - 1;
  const mean = dot(values, masses);
  return {
    lower: values[0],
    upper: values[last],
    mean,
    standardDeviation: Math.sqrt(sum(values.map((x, i) => masses[i] * (x - mean) ** 2))),
    discrete: true,
    logDensity(x) {
      const i = countAtMost(values, x) - 1;
      return values[i] === x ? Math.log(masses[i]) : -Infinity;
    },
    cdf: (x) => before[countAtMost(values, x)],
    survival: (x) => after[countAtMost(values, x)],
    quantile: (p) => values[leastInteger(0, last, (i) => before[i + 1] >= p - slack(p))],
    upperQuantile: (q) => values[leastInteger(0, last, (i) => after[i + 1] <= q + slack(q))],
  };
}

export interface Bin {
  readonly lower: number;
  readonly upper: number;
  /** Relative to those of the other bins. */
  readonly probability: number;
}

/** Uniform within each of some ascending bins that do not overlap. A bin of no width is a point mass. */
export function histogram(allBins: readonly Bin[]): Distribution {
  const bins = allBins.filter(({ probability }) => probability > 0);
  const { masses, before, after } = accumulate(bins.map(({ probability }) => probability));
  const starts = bins.map(({ lower }) => lower);
  const ends = bins.map(({ upper }) => upper);
  const widths = bins.map(({ lower, upper }) => upper - lower);
  const middles = bins.map(({ lower, upper }) => (lower + upper) / 2);
  const last = bins.length - 1;
  const mean = dot(middles, masses);
  const binAt = (x: number): number => Math.max(0, countAtMost(starts, x) - 1);
  const share = (length: number, i: number): number => masses[i] * clamp(length / widths[i], 0, 1);

  function at(p: number, q: number): number {
    const i = leastInteger(0, last, p <= q ? (k) => before[k + 1] >= p : (k) => after[k + 1] <= q);
    const density = masses[i] / widths[i];
    const x = p <= q ? starts[i] + (p - before[i]) / density : ends[i] - (q - after[i + 1]) / density;
    return clamp(x, starts[i], ends[i]);
  }

  return {
    lower: starts[0],
    upper: ends[last],
    mean,
    standardDeviation: Math.sqrt(
      sum(masses.map((p, i) => p * ((middles[i] - mean) ** 2 + widths[i] ** 2 / 12))),
    ),
    logDensity(x) {
      const i = binAt(x);
      return x < starts[i] || x > ends[i] ? -Infinity : Math.log(masses[i] / (widths[i] || 1));
    },
    cdf(x) {
      const i = binAt(x);
      return x >= ends[i] ? before[i + 1] : before[i] + share(x - starts[i], i);
    },
    survival(x) {
      const i = binAt(x);
      return x >= ends[i] ? after[i + 1] : after[i + 1] + share(ends[i] - x, i);
    },
    quantile: (p) => at(p, 1 - p),
    upperQuantile: (q) => at(1 - q, q),
  };
}

/** A mixture of uniform distributions on intervals that may overlap or leave gaps. */
export function intervalMixture(intervals: readonly Bin[]): Distribution {
  const edges = [...new Set(intervals.flatMap(({ lower, upper }) => [lower, upper]))].sort((a, b) => a - b);
  // Each edge is a bin of no width, followed by the bin up to the next edge.
  const bins = edges.flatMap((lower, i) =>
    [lower, edges[i + 1] ?? lower].map((upper) => ({ lower, upper, probability: 0 })),
  );
  for (const { lower, upper, probability } of intervals) {
    let i = 2 * (countAtMost(edges, lower) - 1);
    if (lower === upper) bins[i].probability += probability;
    for (i++; bins[i].lower < upper; i += 2) {
      bins[i].probability += (probability * (bins[i].upper - bins[i].lower)) / (upper - lower);
    }
  }
  return histogram(bins);
}

/** A mixture of uniform distributions on ranges of whole numbers, both ends included. */
export function rangeMixture(ranges: readonly Bin[]): Distribution {
  // Each whole number stands for the unit interval around it.
  const spread = intervalMixture(
    ranges.map((bin) => ({ ...bin, lower: bin.lower - 0.5, upper: bin.upper + 0.5 })),
  );
  const lower = spread.lower + 0.5;
  const upper = spread.upper - 0.5;
  const nearest = (x: number): number => clamp(Math.ceil(x - 0.5), lower, upper) + 0;
  return {
    lower,
    upper,
    mean: spread.mean,
    standardDeviation: Math.sqrt(Math.max(0, spread.standardDeviation ** 2 - 1 / 12)),
    discrete: true,
    logDensity: (x) => (Number.isInteger(x) ? spread.logDensity(x) : -Infinity),
    cdf: (x) => spread.cdf(Math.floor(x) + 0.5),
    survival: (x) => spread.survival(Math.floor(x) + 0.5),
    quantile: (p) => nearest(spread.quantile(p - slack(p))),
    upperQuantile: (q) => nearest(spread.upperQuantile(q + slack(q))),
  };
}
