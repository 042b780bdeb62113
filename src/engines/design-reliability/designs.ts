// The probability of each design that the deck asks for, what it rests on, and which design to check next.
import { normalQuantile } from '../../numerics/standard-normal.js';
import { argMax, argMin, clamp, extent, median, sortedQuantile } from '../../numerics/vector.js';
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
/** An interval wider than this ratio is worth a check; at the safest design, any but a narrow one is. */
const WIDE = 20;
const NARROW = 1.5;

export function medianAndInterval(
  draws: Float64Array,
  level: number,
): { median: number; interval: Interval } {
  const sorted = draws.toSorted();
  const [low, middle, high] = [-1, 0, 1].map((side) => sortedQuantile(sorted, (1 + side * level) / 2));
  return { median: middle, interval: [low, high] };
}

export function designProbability(
  { point, unit, density }: Design,
  { surface, average, checks }: Evidence,
  level: number,
): DesignProbability {
  const { median: fitted, interval } = medianAndInterval(surface.probabilities(unit), level);
  const own = checks.find(({ design }) => design === unit);
  if (own) {
    const probability = own.probability || Math.min(fitted, own.interval[1]);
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
  if (fitted >= Math.min(seen, 1 / SPARSE))
    return { point, probability: fitted, probability_interval: interval, basis: 'fit' };
  // A second mode may set a floor anywhere below what has been seen, unless a check has found none there.
  const floor = Math.min(seen, 1 / SPARSE, ...checks.map((check) => check.interval[1]));
  return {
    point,
    probability: fitted,
    probability_interval: [0, Math.max(interval[1], floor)],
    basis: 'bound',
  };
}

/** Whether no design a quarter of the range away, along any axis, seems twice as safe. A fit fills in such a minimum. */
function isLocalMinimum({ unit }: Design, surface: Surface): boolean {
  const fitted = (design: Float64Array): number => median(surface.probabilities(design));
  const neighbours = [...unit].flatMap((d, i) =>
    [-0.25, 0.25].map((step) => unit.with(i, clamp(d + step, 0, 1))),
  );
  return 2 * extent(neighbours.map(fitted))[0] > fitted(unit);
}

/** The safest design while it is in doubt, since the user will choose it, and then the least certain. */
export function nextCheck(designs: readonly Design[], evidence: Evidence, level: number): Design | undefined {
  const { surface, checks } = evidence;
  const unchecked = designs
    .filter(({ unit }) => checks.every(({ design }) => design !== unit))
    .map((design) => ({ design, ...designProbability(design, evidence, level) }))
    .filter(({ probability_interval: [, high] }) => checks.length === 0 || high > WIDE * LEAST_PROBABILITY);
  if (unchecked.length === 0) return undefined;
  const isWider = ({ probability_interval: [low, high] }: DesignProbability, ratio: number): boolean =>
    high > ratio * low;

  const safest = unchecked[argMin(unchecked.map(({ probability }) => probability))];
  const isNew = checks.every(({ probability }) => safest.probability * NARROW < probability);
  if (isNew && isWider(safest, isLocalMinimum(safest.design, surface) ? NARROW : WIDE)) return safest.design;

  const wide = unchecked.filter((one) => isWider(one, WIDE));
  const resolvable = wide.filter(({ probability }) => probability > LEAST_PROBABILITY);
  const open = resolvable.length > 0 ? resolvable : wide;
  const probit = (p: number): number => normalQuantile(clamp(p, LEAST_PROBABILITY, 0.5));
  const widths = open.map(({ design }) => {
    const [low, high] = medianAndInterval(surface.probabilities(design.unit), level).interval;
    return probit(high) - probit(low);
  });
  return open.at(argMax(widths))?.design;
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
