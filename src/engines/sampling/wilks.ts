// Wilks's tolerance limits. Cutting k values from the ends of n leaves at least a share p of any continuous
// distribution with the probability that k or more of n draws fall in a region of probability 1 - p.
import type { Checker } from '../../../grammar/checker.js';
import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import { leastInteger } from '../../numerics/roots.js';
import { binomialTail } from '../../numerics/statistics/confidence.js';
import type { WilksBound } from '../../results/methods/sampling.js';

type Wilks = NonNullable<SamplingOptions['wilks']>;

export const DEFAULT_SHARE = 0.95;

function confidenceOf({ side }: Wilks, order: number, count: number, share: number): number {
  return binomialTail(side === 'two_sided' ? 2 * order : order, count, 1 - share);
}

function samplesNeeded(wilks: Wilks, share: number): number {
  const enough = (count: number): boolean =>
    confidenceOf(wilks, wilks.order, count, share) >= wilks.confidence_level;
  let most = 2;
  while (most < 2 ** 50 && !enough(most)) most *= 2;
  return leastInteger(1, most, enough);
}

/** The least sample that serves every probability level; 0 without `wilks`. */
export function wilksSamples(options: SamplingOptions, check: Checker): number {
  if (!options.wilks) return 0;
  const share = (options.probability_levels?.value ?? [DEFAULT_SHARE]).reduce((a, b) => Math.max(a, b));
  if (share < 1) return samplesNeeded(options.wilks, share);
  throw check.error(
    options,
    'probability_levels',
    'no sample bounds a probability of 1',
    'Use levels below 1.',
  );
}

/**
 * The tightest bounds that `count` samples allow. `sorted` lacks the failed ones, which are taken to lie
 * beyond the bounds, so that the confidence holds wherever they truly lie.
 */
export function wilksBound(
  wilks: Wilks,
  descriptor: string,
  sorted: Float64Array,
  count: number,
  share: number,
): WilksBound {
  const order = leastInteger(
    wilks.order,
    count,
    (k) => confidenceOf(wilks, k + 1, count, share) < wilks.confidence_level,
  );
  const depth = order - (count - sorted.length);
  return {
    descriptor,
    probability: share,
    samples_needed: samplesNeeded(wilks, share),
    order,
    confidence: confidenceOf(wilks, order, count, share),
    bounds: [
      wilks.side === 'one_sided_upper' || depth < 1 ? -Infinity : sorted[depth - 1],
      wilks.side === 'one_sided_lower' || depth < 1 ? Infinity : sorted[sorted.length - depth],
    ],
  };
}
