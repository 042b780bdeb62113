// Level mappings, for every method: which levels the deck asks for, and the rows that answer them.
import type { Checker } from '../../grammar/checker.js';
import type { LevelOptions } from '../../grammar/methods/common.js';
import { normalCdf, normalQuantile } from '../numerics/standard-normal.js';
import { product, range, sum } from '../numerics/vector.js';
import type { Findings, Level, LevelKind, ResponseFindings, Tail } from '../results/findings.js';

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

/** A response's distribution as a method estimates it, in the tail that the deck chose. */
export interface Estimate {
  /** Reliability indices count standard deviations from the mean. Without these, they are generalised ones. */
  readonly moments?: { readonly mean: number; readonly std_dev: number };
  probability(
    response: number,
  ): Pick<Level, 'probability' | 'probability_interval' | 'coefficient_of_variation'>;
  response(probability: number): Pick<Level, 'response' | 'response_interval' | 'probability_interval'>;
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

export function generalisedReliability(probability: number): number {
  return -normalQuantile(probability);
}

/** The row that answers one requested level. */
export function mapLevel({ kind, value }: RequestedLevel, tail: Tail, estimate: Estimate): Level {
  const { moments } = estimate;
  const sign = tail === 'cumulative' ? 1 : -1;
  let found: Pick<Level, 'response' | 'probability'>;
  if (kind === 'response') {
    found = { response: value, ...estimate.probability(value) };
  } else if (kind === 'reliability' && moments) {
    const response = moments.mean - sign * value * moments.std_dev;
    found = { response, ...estimate.probability(response) };
  } else {
    const probability = kind === 'probability' ? value : normalCdf(-value);
    found = { ...estimate.response(probability), probability };
  }
  const generalised = generalisedReliability(found.probability);
  return {
    requested: kind,
    ...found,
    reliability: moments ? (sign * (moments.mean - found.response)) / moments.std_dev : generalised,
    gen_reliability: generalised,
    [kind]: value,
  };
}

/** The rows of one response. */
export function mapLevels(requests: LevelRequests, response: number, estimate: Estimate): Level[] {
  return requests.byResponse[response].map((level) => mapLevel(level, requests.tail, estimate));
}

/** `compute ... system`: the k-th response levels of all responses, combined as independent events. */
export function systemProbabilities(
  requests: LevelRequests,
  responses: readonly ResponseFindings[],
): Findings['system'] {
  const kind = requests.system;
  if (!kind) return undefined;
  const components = responses
    .map(({ levels = [] }) => levels.filter(({ requested }) => requested === 'response'))
    .filter((levels) => levels.length > 0);
  const shared = Math.min(...components.map((levels) => levels.length));
  const probabilities = range(shared).map((k) =>
    kind === 'parallel'
      ? product(components.map((levels) => levels[k].probability))
      : -Math.expm1(sum(components.map((levels) => Math.log1p(-levels[k].probability)))),
  );
  return { kind, probabilities };
}
