// Level mappings, for every method: which levels the deck asks for, and the rows that answer them.
import type { LevelOptions } from '../../grammar/methods/common.js';
import { readLevels, type LevelRequests, type RequestedLevel } from '../models/requested-levels.js';
import { normalCdf, normalQuantile } from '../numerics/standard-normal.js';
import { product, range, sum } from '../numerics/vector.js';
import type { Findings, Level, ResponseFindings, Tail } from '../results/findings.js';
import type { Setup } from './engine.js';

/** A response's distribution as a method estimates it, in the tail that the deck chose. */
export interface Estimate {
  /** Reliability indices count standard deviations from the mean. Without these, they are generalised ones. */
  readonly moments?: { readonly mean: number; readonly std_dev: number };
  probability(
    response: number,
  ): Pick<Level, 'probability' | 'probability_interval' | 'coefficient_of_variation'>;
  response(probability: number): Pick<Level, 'response' | 'response_interval' | 'probability_interval'>;
}

/** The levels of a method that has nothing to do without one. */
export function requireLevels(options: LevelOptions, { model, check }: Setup): LevelRequests {
  const { response_levels, probability_levels, reliability_levels, gen_reliability_levels } = options;
  if (response_levels ?? probability_levels ?? reliability_levels ?? gen_reliability_levels)
    return readLevels(options, model.responses.descriptors.length, check);
  const remedy = "Give the response value that counts as failure, as in 'response_levels 0'.";
  throw check.error(
    options,
    undefined,
    'this method places its runs by the levels, and there are none',
    remedy,
  );
}

/** Names a level in a message. */
export function levelName({ kind, value }: RequestedLevel, descriptor: string): string {
  return `${kind.replace('gen_', 'generalised ')} level ${value} of '${descriptor}'`;
}

/** What turns a response so that the tail is the lower one. */
export function signOf(tail: Tail): 1 | -1 {
  return tail === 'cumulative' ? 1 : -1;
}

/** The probability that a level asks for, or undefined for a response level. */
export function requestedProbability({ kind, value }: RequestedLevel): number | undefined {
  return kind === 'response' ? undefined : kind === 'probability' ? value : normalCdf(-value);
}

export function generalisedReliability(probability: number): number {
  return -normalQuantile(probability);
}

/** The row that answers one requested level. */
export function mapLevel({ kind, value }: RequestedLevel, tail: Tail, estimate: Estimate): Level {
  const { moments } = estimate;
  const sign = signOf(tail);
  const probability = requestedProbability({ kind, value });
  let found: Pick<Level, 'response' | 'probability'>;
  if (probability === undefined) {
    found = { response: value, ...estimate.probability(value) };
  } else if (kind === 'reliability' && moments) {
    const response = moments.mean - sign * value * moments.std_dev;
    found = { response, ...estimate.probability(response) };
  } else {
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

export function allConverged(responses: readonly ResponseFindings[]): boolean {
  return responses.every(({ levels = [] }) => levels.every(({ converged }) => converged !== false));
}
