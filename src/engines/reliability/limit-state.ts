// The numerical routines all work in the lower tail. These turn a deck's tail and levels into theirs, and back.
import type { Checker } from '../../../grammar/checker.js';
import type { LevelOptions } from '../../../grammar/methods/common.js';
import { MethodError } from '../../errors.js';
import type { Model, Request } from '../../models/model.js';
import type { LevelRequests, RequestedLevel } from '../../models/requested-levels.js';
import { justAbove, type LimitState, type Sample, type TailTarget } from '../../numerics/rare-event.js';
import { columnOf } from '../../numerics/vector.js';
import type { Level, Tail } from '../../results/findings.js';
import { generalisedReliability, requestedProbability, signOf } from '../levels.js';

/** Beyond this reliability index, probabilities underflow. */
const LARGEST_INDEX = 37;

/** The threshold at or below which the signed response is in the deck's tail: "above" leaves out ties. */
export function thresholdOf(response: number, tail: Tail): number {
  return tail === 'cumulative' ? response : -justAbove(response);
}

export function targetOf(level: RequestedLevel, tail: Tail): TailTarget {
  const probability = requestedProbability(level);
  return probability === undefined ? { threshold: thresholdOf(level.value, tail) } : { probability };
}

/** One response's column of a batch of outputs, signed so that the deck's tail is the lower one. */
export function signedColumn(model: Model, values: Float64Array, response: number, tail: Tail): Float64Array {
  const sign = signOf(tail);
  return columnOf(values, model.responses.descriptors.length, response).map((value) => sign * value);
}

export function limitStateOf(model: Model, response: number, tail: Tail, request?: Request): LimitState {
  return async (points) =>
    signedColumn(model, (await model.evaluate(points, request)).values, response, tail);
}

/** Evaluates the points that all responses start from, and gives each response's signed share of them. */
export async function firstSample(
  model: Model,
  points: Float64Array,
  tail: Tail,
): Promise<(response: number) => Sample> {
  const { values } = await model.evaluate(points);
  return (response) => {
    const column = signedColumn(model, values, response, tail);
    if (!column.every(Number.isNaN)) return { points, values: column };
    const descriptor = model.responses.descriptors[response];
    throw new MethodError(`none of the first ${column.length} runs gave a value of '${descriptor}'`);
  };
}

/** Refuses a probability that no finite response has. */
export function requireFiniteLevels(options: LevelOptions, requests: LevelRequests, check: Checker): void {
  for (const { kind, value } of requests.byResponse.flat()) {
    const index = kind === 'probability' ? generalisedReliability(value) : value;
    if (kind === 'response' || Math.abs(index) <= LARGEST_INDEX) continue;
    check.error(
      options,
      `${kind}_levels`,
      `the level ${value} lies at the very end of the distribution, which this method cannot reach`,
      `Ask for a probability strictly between 0 and 1, or an index of at most ${LARGEST_INDEX}.`,
    );
    return;
  }
}

/** A row of results. With no moments and no design point, both indices are the generalised one. */
export function levelRow(
  { kind, value }: RequestedLevel,
  found: Omit<Level, 'requested' | 'reliability' | 'gen_reliability'>,
): Level {
  const index = generalisedReliability(found.probability);
  return { requested: kind, ...found, reliability: index, gen_reliability: index, [kind]: value };
}

/** A response and its interval, from a threshold and the interval of that. */
export function responseOf(
  threshold: number,
  [low, high]: readonly number[],
  tail: Tail,
): Pick<Level, 'response' | 'response_interval'> {
  return tail === 'cumulative'
    ? { response: threshold, response_interval: [low, high] }
    : { response: -threshold, response_interval: [-high, -low] };
}
