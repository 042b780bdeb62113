// One level of one response as an event on a surrogate: its probability, and the bounds on that.
import type { RequestedLevel } from '../../models/requested-levels.js';
import type { Random } from '../../numerics/random.js';
import type { LimitState } from '../../numerics/rare-event.js';
import { Z_95 } from '../../numerics/statistics/confidence.js';
import { weightedQuantile } from '../../numerics/statistics/sort.js';
import { clamp, sum } from '../../numerics/vector.js';
import type { Interval, Level, Tail } from '../../results/findings.js';
import type { Run } from '../engine.js';
import { mapLevel, requestedProbability } from '../levels.js';
import type { Beliefs, LimitSurrogate } from './limit-surrogate.js';
import { drawPopulation, drawRows, type Margins, type Population } from './population.js';
import { LEAST_PROBABILITY, subsetPoint, surrogateTail } from './surrogate-tail.js';

export interface Question {
  readonly response: number;
  readonly level: RequestedLevel;
  readonly tail: Tail;
}

/** The rarer side of a threshold, on which errors are judged: below it if `side` is 1, above it if -1. */
export interface Event {
  readonly threshold: number;
  readonly side: 1 | -1;
  /** Set where the deck gave the probability, so that the threshold is an estimate. */
  readonly probability?: number;
}

/** The probability that the surrogate's mean puts in the event, and the least and most that it allows. */
export interface Bounds {
  readonly probability: number;
  readonly lower: number;
  readonly upper: number;
}

/** What simulator runs have shown of a surrogate's probability: the factor that it is out by. */
export interface Correction {
  readonly factor: number;
  readonly relativeError: number;
}

const PILOT = 500;
export const FINAL_POPULATION = 8000;

export function marginsOf(surrogate: LimitSurrogate, { threshold, side }: Event): Margins {
  const limit = surrogate.warp.apply(threshold);
  return (points) => {
    const { means, deviations } = surrogate.predict(points);
    return { means: means.map((mean) => side * (mean - limit)), deviations };
  };
}

function signedMean(surrogate: LimitSurrogate, side: number, run: Run): LimitState {
  return async (points) => {
    await run.breathe();
    return surrogate.means(points).map((mean) => side * mean);
  };
}

/** A response that sits exactly on the level, as a flag does, is at most the level: the limit lies just above. */
export function separatingThreshold(level: number, values: Float64Array): number {
  if (values.filter((value) => value === level).length < 2) return level;
  const next = values.reduce((least, value) => (value > level ? Math.min(least, value) : least), Infinity);
  return level + (next < Infinity ? next - level : Math.abs(level) || 1) / 2;
}

/** The event that a question asks about, as far as the surrogate knows. */
export async function locateEvent(
  surrogate: LimitSurrogate,
  { level, tail }: Question,
  run: Run,
  random: Random,
): Promise<Event> {
  const { dimension } = surrogate.process;
  const asked = requestedProbability(level);
  if (asked === undefined) {
    const threshold = separatingThreshold(level.value, surrogate.sample.values);
    const limit = surrogate.warp.apply(threshold);
    const below = surrogate.means(random.normals(PILOT * dimension)).filter((mean) => mean <= limit);
    return { threshold, side: below.length <= PILOT / 2 ? 1 : -1 };
  }
  const side = asked <= 0.5 === (tail === 'cumulative') ? 1 : -1;
  const probability = Math.min(asked, 1 - asked);
  const sizes = { dimension, samplesPerLevel: 4 * PILOT };
  const { threshold } = await subsetPoint(signedMean(surrogate, side, run), { probability }, sizes, random);
  return { threshold: surrogate.warp.invert(side * threshold), side, probability };
}

export function boundsOf({ weights }: Population, { means, deviations }: Beliefs): Bounds {
  const mass = (shift: number): number =>
    sum(weights.filter((_, i) => means[i] + shift * deviations[i] <= 0));
  return { probability: mass(0), lower: mass(Z_95), upper: mass(-Z_95) };
}

/** Like the chance of the wrong sign, but with a heavy tail, since no surrogate's errors are quite normal. */
export function doubtsOf({ means, deviations }: Beliefs): Float64Array {
  return means.map((margin, i) => (1 + (margin / deviations[i]) ** 2 / 3) ** -3.5 || 0);
}

/** Probabilities of the event as those of the deck's tail. */
export function inTail(
  { side }: Event,
  tail: Tail,
  bounds: Bounds,
): { probability: number; interval: Interval } {
  const [probability, lower, upper] = [bounds.probability, bounds.lower, bounds.upper].map((p) =>
    clamp(p, 0, 1),
  );
  return (side === 1) === (tail === 'cumulative')
    ? { probability, interval: [lower, upper] }
    : { probability: 1 - probability, interval: [1 - upper, 1 - lower] };
}

export interface Answer {
  readonly row: Level;
  /** The bounds from the surrogate's uncertainty, without the sampling error. */
  readonly surrogateInterval: Interval;
  readonly population: Population;
}

/** The final row of a level. Its interval holds both the surrogate's uncertainty and the sampling error. */
export async function answer(
  surrogate: LimitSurrogate,
  question: Question,
  { run, earlier, correction }: { run: Run; earlier?: Population; correction?: Correction },
  random: Random,
): Promise<Answer> {
  const { warp, process } = surrogate;
  const { dimension } = process;
  const event = await locateEvent(surrogate, question, run, random.stream('event'));
  const { side } = event;
  const margins = marginsOf(surrogate, event);
  const population = await drawPopulation(margins, { dimension, size: FINAL_POPULATION, earlier }, random);
  const beliefs = margins(population.points);
  const rough = boundsOf(population, beliefs);
  const inside = population.weights.map((weight, i) => (beliefs.means[i] <= 0 ? weight : 0));
  const seeds = drawRows({ ...population, weights: inside }, PILOT, random);
  const target = event.probability
    ? { probability: event.probability }
    : { threshold: side * warp.apply(event.threshold) };
  const fine = await surrogateTail(
    signedMean(surrogate, side, run),
    { target, seeds, dimension },
    random.stream('tail'),
  );

  const probability = fine.probability * (correction?.factor ?? 1);
  // The rough bounds come from one sample, so their ratios to its own estimate are far better than they are.
  const scale = rough.probability > 0 && probability > 0 ? fine.probability / rough.probability : 1;
  const [lower, upper] = [
    Math.min(probability, scale * rough.lower),
    Math.max(probability, scale * rough.upper),
  ];
  const noise =
    probability > 0
      ? Math.exp(Z_95 * Math.hypot(fine.coefficientOfVariation, correction?.relativeError ?? 0))
      : 1;
  const [least, most] = correction ? [probability, probability] : [lower, upper];
  const whole = { probability, lower: least / noise, upper: Math.max(most * noise, LEAST_PROBABILITY) };
  const stated = inTail(event, question.tail, whole);

  // Near the threshold, the log of the probability is taken to be linear in the warped response:
  // it halves as the margin falls by `depth`.
  const depth = -weightedQuantile(beliefs.means, population.weights, rough.probability / 2);
  const at = (p: number): number =>
    warp.invert(side * (fine.threshold - depth * Math.log2(p / fine.probability)));
  const ends = [at(whole.lower), at(whole.upper)];
  const row = mapLevel(question.level, question.tail, {
    probability: () => ({ probability: stated.probability, probability_interval: stated.interval }),
    response: () => ({
      response: correction ? at(probability) : warp.invert(side * fine.threshold),
      response_interval: [Math.min(...ends), Math.max(...ends)],
    }),
  });
  return {
    row,
    surrogateInterval: inTail(event, question.tail, { probability, lower, upper }).interval,
    population,
  };
}
