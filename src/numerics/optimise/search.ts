// A search is a generator: it yields the points that it needs and is handed their values. One algorithm
// thus serves a plain function (`minimise`) and a simulator that works in batches (`minimiseInBatches`).
import { rowOf, stack } from '../vector.js';

/** Bounds may be infinite, unless a search says otherwise, and a pair may be equal. */
export interface Box {
  readonly lower: ArrayLike<number>;
  readonly upper: ArrayLike<number>;
}

export interface Query {
  /** One row for each point. */
  readonly points: Float64Array;
  readonly dimension: number;
  readonly gradients: boolean;
}

export interface Answer {
  /** NaN counts as infinitely bad. */
  readonly values: ArrayLike<number>;
  readonly gradients?: Float64Array;
}

export interface Minimum {
  readonly point: Float64Array;
  /** Infinity if no point gave a number. */
  readonly value: number;
  readonly converged: boolean;
  readonly evaluations: number;
}

export type Search<Result = Minimum> = Generator<Query, Result, Answer>;

/** Runs a search on a plain function, which fills in `gradient` when it is handed one. */
export function minimise<Result>(
  f: (x: Float64Array, gradient?: Float64Array) => number,
  search: Search<Result>,
): Result {
  let step = search.next();
  while (!step.done) {
    const { points, dimension } = step.value;
    const gradients = step.value.gradients ? new Float64Array(points.length) : undefined;
    const values = new Float64Array(points.length / dimension);
    for (let i = 0; i < values.length; i++)
      values[i] = f(rowOf(points, dimension, i), gradients && rowOf(gradients, dimension, i));
    step = search.next({ values, gradients });
  }
  return step.value;
}

export async function minimiseInBatches<Result>(
  f: (points: Float64Array, gradients: boolean) => Promise<Answer>,
  search: Search<Result>,
): Promise<Result> {
  let step = search.next();
  while (!step.done) step = search.next(await f(step.value.points, step.value.gradients));
  return step.value;
}

/** The values at some points, with NaN turned into Infinity so that comparisons are safe. */
export function* valuesAt(points: readonly ArrayLike<number>[]): Search<Float64Array> {
  if (points.length === 0) return new Float64Array(0);
  const { values } = yield { points: stack(points), dimension: points[0].length, gradients: false };
  return Float64Array.from(values, (value) => (Number.isNaN(value) ? Infinity : value));
}

/** Advances searches of one function side by side, so that they share batches. */
function* together<Result>(searches: readonly Search<Result>[]): Search<Result[]> {
  const steps = searches.map((search) => search.next());
  for (;;) {
    const waiting = steps.flatMap((step, i) => (step.done ? [] : [{ i, ...step.value }]));
    if (waiting.length === 0) return steps.flatMap((step) => (step.done ? [step.value] : []));
    const { dimension } = waiting[0];
    const answer = yield {
      points: stack(waiting.map(({ points }) => points)),
      dimension,
      gradients: waiting.some(({ gradients }) => gradients),
    };
    const values = Float64Array.from(answer.values);
    let start = 0;
    for (const { i, points } of waiting) {
      const end = start + points.length;
      steps[i] = searches[i].next({
        values: values.subarray(start / dimension, end / dimension),
        gradients: answer.gradients?.subarray(start, end),
      });
      start = end;
    }
  }
}

/** The best result of several searches, with the evaluations of them all. */
export function* multistart(searches: readonly Search[]): Search {
  const minima = yield* together(searches);
  const best = minima.reduce((a, b) => (b.value < a.value ? b : a));
  return { ...best, evaluations: minima.reduce((total, { evaluations }) => total + evaluations, 0) };
}
