// The probability of each design that the deck asks for, what it rests on, and which design to check next.
import { normalQuantile } from '../../numerics/standard-normal.js';
import { argMax, argMin, clamp, extent, sortedQuantile } from '../../numerics/vector.js';
import type { DesignProbability, Interval } from '../../results/findings.js';
import type { Design } from './design-space.js';
import type { Check, Surface } from './surface.js';

/** What is known of one event. */
export interface Evidence {
  readonly surface: Surface;
  /** Its probability over all designs together. */
  readonly average: number;
  readonly checks: readonly Check[];
}

/** No design is told apart from a safer one below this probability. */
export const LEAST_PROBABILITY = 1e-9;
/**
 * The failed samples gather in proportion to the probability. Where they would be this many times sparser than
 * on average, a hundred of them leave next to none.
 */
const SPARSE = 10;
/** A check vouches for designs that seem up to this many times safer than its own. */
const NEAR_CHECK = 3;
/** An interval wider than this ratio is worth a check. */
const WIDE = 20;

export function medianAndInterval(
  draws: Float64Array,
  level: number,
): { median: number; interval: Interval } {
  const sorted = draws.toSorted();
  const [low, median, high] = [-1, 0, 1].map((side) => sortedQuantile(sorted, (1 + side * level) / 2));
  return { median, interval: [low, high] };
}

export function designProbability(
  { point, unit, density }: Design,
  { surface, average, checks }: Evidence,
  level: number,
): DesignProbability {
  const { median, interval } = medianAndInterval(surface.probabilities(unit), level);
  const own = checks.find(({ design }) => design === unit);
  if (own) {
    const probability = own.probability || Math.min(median, own.interval[1]);
    return {
      point,
      probability,
      probability_interval: own.interval,
      basis: own.probability > 0 ? 'check' : 'bound',
    };
  }
  const failing = checks.filter(({ probability }) => probability > 0);
  const [seen] = extent([
    average / SPARSE / density,
    ...failing.map(({ probability }) => probability / NEAR_CHECK),
  ]);
  if (median >= Math.min(seen, 1 / SPARSE))
    return { point, probability: median, probability_interval: interval, basis: 'fit' };
  // A second mode may set a floor anywhere below what has been seen, unless a check has found none there.
  const floor = Math.min(seen, 1 / SPARSE, ...checks.map((check) => check.interval[1]));
  return {
    point,
    probability: median,
    probability_interval: [0, Math.max(interval[1], floor)],
    basis: 'bound',
  };
}

/** The safest design while it is in doubt, since the user will choose it, and then the least certain. */
export function nextCheck(designs: readonly Design[], evidence: Evidence, level: number): Design | undefined {
  const open = designs.filter((design) => {
    if (evidence.checks.some((check) => check.design === design.unit)) return false;
    const [low, high] = designProbability(design, evidence, level).probability_interval;
    return high > WIDE * Math.max(low, evidence.checks.length > 0 ? LEAST_PROBABILITY : 0);
  });
  if (open.length === 0) return undefined;
  const fitted = open.map(({ unit }) => medianAndInterval(evidence.surface.probabilities(unit), level));
  const safest = argMin(fitted.map(({ median }) => median));
  if (evidence.checks.every(({ probability }) => fitted[safest].median * NEAR_CHECK < probability))
    return open[safest];
  const probit = (p: number): number => normalQuantile(clamp(p, LEAST_PROBABILITY, 0.5));
  return open[argMax(fitted.map(({ interval: [low, high] }) => probit(high) - probit(low)))];
}

/**
 * Nested events have ordered probabilities. Sorting the estimates, and each end of the intervals, never takes them
 * further from an ordered truth (Chernozhukov, Fernández-Val and Galichon, 2009). `rows` ascend by threshold.
 */
export function rearrange(rows: readonly DesignProbability[][]): void {
  rows[0]?.forEach((_, i) => {
    const column = rows.map((row) => row[i]);
    const sorted = (figure: (design: DesignProbability) => number): Float64Array =>
      Float64Array.from(column, figure).sort();
    const estimates = sorted(({ probability }) => probability);
    const [lows, highs] = [0, 1].map((end) =>
      sorted(({ probability_interval }) => probability_interval[end]),
    );
    column.forEach((design, k) => {
      design.probability = estimates[k];
      design.probability_interval = [lows[k], highs[k]];
    });
  });
}
