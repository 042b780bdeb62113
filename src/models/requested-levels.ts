// The levels that a method's keywords ask for, shared out among the responses.
import type { Checker } from '../../grammar/checker.js';
import type { LevelOptions } from '../../grammar/methods/common.js';
import { range, sum } from '../numerics/vector.js';
import type { LevelKind, Tail } from '../results/findings.js';

export interface RequestedLevel {
  readonly kind: LevelKind;
  readonly value: number;
}

export interface LevelRequests {
  readonly tail: Tail;
  /** What the deck wants for each response level. */
  readonly target: Exclude<LevelKind, 'response'>;
  readonly system?: 'series' | 'parallel';
  /** For each response, its levels in the order of the results. */
  readonly byResponse: readonly (readonly RequestedLevel[])[];
}

const TARGETS = {
  probabilities: 'probability',
  reliabilities: 'reliability',
  gen_reliabilities: 'gen_reliability',
} as const;

export function readLevels(options: LevelOptions, responseCount: number, check: Checker): LevelRequests {
  const byResponse = range(responseCount).map((): RequestedLevel[] => []);

  function share(kind: LevelKind, given?: { value: readonly number[] }, counts?: readonly number[]): void {
    if (!given) return;
    const total = given.value.length;
    const keyword = `${kind}_levels`;
    if (counts ? counts.length !== responseCount || sum(counts) !== total : total % responseCount !== 0) {
      check.error(
        given,
        undefined,
        counts
          ? `'num_${keyword}' has ${counts.length} counts that add up to ${sum(counts)}, for ${responseCount} responses and ${total} levels`
          : `${total} ${keyword} cannot be shared equally among ${responseCount} responses`,
        `Give 'num_${keyword}' one count for each response, adding up to the number of levels.`,
      );
      return;
    }
    let next = 0;
    byResponse.forEach((levels, i) => {
      const end = next + (counts?.[i] ?? total / responseCount);
      while (next < end) levels.push({ kind, value: given.value[next++] });
    });
  }

  const { response_levels, probability_levels, reliability_levels, gen_reliability_levels } = options;
  share('response', response_levels, response_levels?.num_response_levels);
  share('probability', probability_levels, probability_levels?.num_probability_levels);
  share('reliability', reliability_levels, reliability_levels?.num_reliability_levels);
  share('gen_reliability', gen_reliability_levels, gen_reliability_levels?.num_gen_reliability_levels);
  return {
    tail: options.distribution ?? 'cumulative',
    target: TARGETS[response_levels?.compute?.target ?? 'probabilities'],
    system: response_levels?.compute?.system,
    byResponse,
  };
}
