// What a coarse solver misses is often the effect of a few inputs. Tens of residuals cannot show the tail of that
// effect, but the inputs' own distributions do. So a linear function of them that clearly predicts the residuals
// becomes one more predictor, which costs no runs.
import { ActiveSet, matchingPursuit } from '../../numerics/regression/path.js';
import { standardisation } from '../../numerics/statistics/moments.js';
import { allFinite, range, sum, variance } from '../../numerics/vector.js';
import type { Pair } from './predictor-space.js';

/** A sum over some inputs, or their logs, each at its place among a point's outputs. */
export type InputTrend = readonly {
  readonly place: number;
  readonly logarithm: boolean;
  readonly weight: number;
}[];

/** A trend must cut the leave-one-out variance to this share, after the allowance for its having been picked. */
const GAIN = 0.5;
/** A noise with less than this share of the response's variance, a twentieth of its deviation, decides nothing. */
export const NOISELESS = 0.05 ** 2;
/** So that the pairs which chose the trend flatter its noise by only a tenth. */
const PAIRS_PER_TERM = 5;

export function trendAt(trend: InputTrend, outputs: Float64Array): number {
  return sum(
    trend.map(
      ({ place, logarithm, weight }) => weight * (logarithm ? Math.log(outputs[place]) : outputs[place]),
    ),
  );
}

function standardised(column: Float64Array): { column: Float64Array; scale: number } {
  const { centre, scale } = standardisation(column);
  return { column: column.map((value) => (value - centre) / scale), scale };
}

/**
 * `base` holds the constant and the terms in the approximate outputs, and `inputs` says where each input is and
 * whether it is always positive. The `current` trend is kept unless another is clearly better.
 */
export function chooseInputTrend(
  pairs: readonly Pair[],
  values: Float64Array,
  base: readonly Float64Array[],
  inputs: readonly { place: number; positive: boolean }[],
  current: InputTrend,
): InputTrend {
  const columnOf = (trend: InputTrend): Float64Array =>
    Float64Array.from(pairs, ({ approximate }) => trendAt(trend, approximate));
  const terms = inputs
    .flatMap(({ place, positive }) =>
      (positive ? [false, true] : [false]).map((logarithm) => ({ place, logarithm, weight: 1 })),
    )
    .map((term) => ({ term, ...standardised(columnOf([term])) }))
    .filter(({ column }) => allFinite(column));

  function start(more: readonly Float64Array[]): ActiveSet {
    const set = new ActiveSet({ columns: [...base, ...more], values, observed: values.length });
    for (const j of range(base.length).slice(1)) set.add(j);
    return set;
  }
  const kept = start(current.length > 0 ? [standardised(columnOf(current)).column] : []);
  kept.add(kept.problem.columns.length - 1);
  let best = { trend: current, score: GAIN * kept.score() };

  const set = start(terms.map(({ column }) => column));
  const given = set.members.length;
  if (set.score() < NOISELESS * variance(values)) return current;
  const path = matchingPursuit(set, 0);
  // The j-th best of P useless columns still takes about 2 log(P / j) / (rows - j) off the log of the residual.
  for (let j = 1, luck = 0; j <= pairs.length / PAIRS_PER_TERM && !path.next().done; j++) {
    luck += (2 * Math.log(Math.max(1, terms.length / j))) / (pairs.length - given - j);
    const score = set.score() * Math.exp(luck);
    if (!(score < best.score)) continue;
    const coefficients = set.coefficients();
    const trend = set.members.slice(given).flatMap((member, k) => {
      const found = terms.at(member - base.length);
      return member >= base.length && found
        ? [{ ...found.term, weight: coefficients[given + k] / found.scale }]
        : [];
    });
    best = { trend, score };
  }
  return best.trend;
}
