// The truncation error of an expansion, as a random shift of the response that each draw of the coefficients gets.
// The shift is measured at the levels that were checked, and bounded elsewhere from the fit's error in the body.
import { normalCdf, normalQuantile } from '../../numerics/standard-normal.js';
import { argMin, clamp, countAtMost, extent, mean, norm, subsample } from '../../numerics/vector.js';
import type { Tail } from '../../results/findings.js';
import type { TailCheck } from '../../results/methods/epce.js';
import { responseAt, type PossibleDistribution } from '../ensemble.js';
import type { FittedResponse } from './fitted.js';

/** Where the expansion has the probability that the simulator has at `response`: two errors below, at best, and above. */
interface Knot {
  readonly response: number;
  readonly equivalents: readonly number[];
}

export interface Truncation {
  /** The k-th draw's distribution with its share of the error. */
  apply(distribution: PossibleDistribution, k: number): PossibleDistribution;
  /** The k-th draw's error in the mean, and in the standard deviation. */
  moments(k: number): { mean: number; deviation: number };
}

const SCORES = [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5];
/** The bound grows by at most this share of the response, so that errors of up to three do not fold the map. */
const STEEPEST = 2 / 3;
/** How many draws stand for all in a search. */
export const FEW = 32;
/** Beyond this factor from the simulator's probability, the expansion's shape at a level means little. */
export const MOST_CORRECTION = 3;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Standard normal numbers that are even over any regular subsample of k. */
function errorOf(k: number): number {
  return normalQuantile((0.5 + k * GOLDEN) % 1);
}

export function truncationOf(
  { error, checks: count, coefficients }: FittedResponse,
  checks: readonly TailCheck[],
  few: readonly PossibleDistribution[],
): Truncation {
  const misfit = Math.min(error, 1) * norm(coefficients.subarray(1));
  const checked = checks.map(
    ({ response, tail, expansion_probability, probability, coefficient_of_variation }) => {
      const own = mean(few.map((draw) => draw.probability(response, tail)));
      // A small correction is relative, which keeps the part that the coefficients' error term adds.
      const factor = probability / expansion_probability;
      const target = own > 0 && Math.max(factor, 1 / factor) < MOST_CORRECTION ? own * factor : probability;
      const spread = Math.min(2, coefficient_of_variation);
      const equivalents = [-2, 0, 2].map((errors) =>
        responseAt(few, Math.min(0.999, target * Math.exp(errors * spread)), tail),
      );
      return {
        response,
        equivalents: equivalents.sort((a, b) => a - b),
        score: (tail === 'cumulative' ? 1 : -1) * normalQuantile(probability),
      };
    },
  );
  // By Cramér's inequality no orthonormal Hermite polynomial exceeds 1.09 exp(t^2 / 4), which is taken as two errors.
  const [low, high] = extent(checked.map(({ score }) => score));
  const quantiles = new Map(
    SCORES.map((score) => [
      score,
      responseAt(subsample(few, 4), normalCdf(-Math.abs(score)), score < 0 ? 'cumulative' : 'complementary'),
    ]),
  );
  const reachAt = (score: number): number => {
    const bound = misfit * Math.exp(score ** 2 / 4);
    const inner = score - Math.sign(score);
    return score === 0
      ? bound
      : Math.min(bound, reachAt(inner) + STEEPEST * Math.abs(quantiles.get(score)! - quantiles.get(inner)!));
  };
  const bounded = SCORES.filter((score) => {
    const inner = score > Math.min(low, 0) && score < Math.max(high, 0) && score !== 0;
    return misfit > 0 && !inner && checked.every((knot) => Math.abs(knot.score - score) > 0.5);
  }).map((score) => {
    const centre = quantiles.get(score)!;
    const beyond = checked.find((knot) => knot.score === (score < 0 ? low : high) && knot.score * score > 0);
    const reach = reachAt(score);
    return {
      response: centre + (beyond ? beyond.response - beyond.equivalents[1] : 0),
      equivalents: [centre - reach, centre, centre + reach],
    };
  });
  const knots: Knot[] = [...checked, ...bounded].sort((a, b) => a.response - b.response);
  const responses = knots.map(({ response }) => response);
  const fixed = new Set<Knot>(checked);
  const middle = argMin(responses.map((response) => Math.abs(response - quantiles.get(0)!)));

  return {
    apply(distribution, k) {
      if (knots.length === 0) return distribution;
      const z = errorOf(k);
      const at = knots.map(
        ({ equivalents: [below, best, above] }) => best + (z / 2) * (z < 0 ? best - below : above - best),
      );
      // The map must not fall. A measured knot has the last word, and then the knot nearer to the median.
      knots.forEach((knot, j) => {
        if (!fixed.has(knot)) return;
        for (const i of at.keys())
          if (!fixed.has(knots[i])) at[i] = (i < j ? Math.min : Math.max)(at[i], at[j]);
      });
      for (let i = middle + 1; i < knots.length; i++) at[i] = Math.max(at[i], at[i - 1]);
      for (let i = middle - 1; i >= 0; i--) at[i] = Math.min(at[i], at[i + 1]);
      const shifts = at.map((value, i) => value - responses[i]);
      const [least, most] = extent(shifts);
      return {
        support: [distribution.support[0] - most, distribution.support[1] - least],
        probability(response: number, tail: Tail): number {
          const i = clamp(countAtMost(responses, response), 1, knots.length - 1);
          const share = clamp((response - responses[i - 1]) / (responses[i] - responses[i - 1]) || 0, 0, 1);
          const shift = knots.length === 1 ? shifts[0] : shifts[i - 1] + share * (shifts[i] - shifts[i - 1]);
          return distribution.probability(response + shift, tail);
        },
      };
    },
    // The residual is orthogonal to the expansion: it adds its square to the variance, and otherwise only noise.
    moments: (k) => ({
      mean: (errorOf(k) * misfit) / Math.sqrt(count),
      deviation: errorOf(k) * misfit * Math.hypot(Math.min(error, 1) / 2, 2 / Math.sqrt(count)),
    }),
  };
}
