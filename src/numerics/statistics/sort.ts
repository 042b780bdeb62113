export interface Sorted {
  /** The values in ascending order, less any NaN. */
  readonly sorted: Float64Array;
  /** Where each of them stood in the input. */
  readonly order: Uint32Array;
}

/** A value belongs in the bucket (value * unit - low) * scale. */
interface Ruler {
  readonly unit: number;
  readonly low: number;
  readonly scale: number;
}

const SHORT_RUN = 24;
/** Long arrays are dealt into few buckets at first, so that the writes stay in the cache. */
const FIRST_BUCKETS = 512;

// Each long loop has a function to itself: V8 compiles a loop while it runs, and throws that code away at
// any later statement that it has not seen yet.

/** NaN if there is one. */
function least(values: Float64Array): number {
  let min = Infinity;
  for (let i = 0; i < values.length; i++) min = Math.min(min, values[i]);
  return min;
}

function greatest(values: Float64Array): number {
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > max) max = values[i];
  return max;
}

function countBuckets(values: Float64Array, { unit, low, scale }: Ruler, counts: number[]): void {
  for (let i = 0; i < values.length; i++) counts[(((values[i] * unit - low) * scale) | 0) + 1]++;
}

function fillBuckets(
  values: Float64Array,
  places: Uint32Array | undefined,
  { unit, low, scale }: Ruler,
  next: number[],
  { sorted, order }: Sorted,
): void {
  for (let i = 0; i < values.length; i++) {
    const slot = next[((values[i] * unit - low) * scale) | 0]++;
    sorted[slot] = values[i];
    order[slot] = places ? places[i] : i;
  }
}

function insertionSort({ sorted, order }: Sorted): void {
  for (let i = 1; i < sorted.length; i++) {
    const value = sorted[i];
    if (sorted[i - 1] <= value) continue;
    const position = order[i];
    let j = i;
    for (; j > 0 && sorted[j - 1] > value; j--) {
      sorted[j] = sorted[j - 1];
      order[j] = order[j - 1];
    }
    sorted[j] = value;
    order[j] = position;
  }
}

function allocate(length: number): Sorted {
  return { sorted: new Float64Array(length), order: new Uint32Array(length) };
}

/**
 * Deals values from `min` to `max` into buckets of equal width, in `target` from `start` on, and returns where
 * each bucket ends. Without `order`, they stand in their first places.
 */
function deal(
  values: Float64Array,
  order: Uint32Array | undefined,
  min: number,
  max: number,
  target: Sorted,
  start: number,
): number[] {
  const last = values.length > 32 * FIRST_BUCKETS ? FIRST_BUCKETS : values.length >> 1;
  // Scaled by a power of 2 where the span or its inverse would overflow.
  const unit = max - min > 1e100 ? 0.5 : max - min < 1e-100 ? 2 ** 500 : 1;
  const ruler = { unit, low: min * unit, scale: last / (max * unit - min * unit) };
  const next = new Array<number>(last + 2).fill(0);
  countBuckets(values, ruler, next);
  next[0] = start;
  for (let bucket = 1; bucket <= last + 1; bucket++) next[bucket] += next[bucket - 1];
  fillBuckets(values, order, ruler, next, target);
  return next;
}

/** Deals each long bucket again, until insertion has only short runs left to mend. */
function refine(target: Sorted, start: number, ends: number[], spare: { held: Sorted }): void {
  for (let bucket = 0; bucket < ends.length; start = ends[bucket++]) {
    const end = ends[bucket];
    if (end - start <= SHORT_RUN) continue;
    const values = target.sorted.subarray(start, end);
    const [min, max] = [least(values), greatest(values)];
    if (min === max) continue;
    if (spare.held.sorted.length < values.length)
      spare.held = allocate(Math.min(2 * values.length, target.sorted.length));
    const { sorted, order } = spare.held;
    sorted.set(values);
    order.set(target.order.subarray(start, end));
    refine(target, start, deal(sorted.subarray(0, values.length), order, min, max, target, start), spare);
  }
}

function sortFinite(values: Float64Array, min: number, max: number): Sorted {
  const result = allocate(values.length);
  refine(result, 0, deal(values, undefined, min, max, result, 0), { held: allocate(0) });
  insertionSort(result);
  return result;
}

/** A stable bucket sort, in linear time for all but contrived values, which also gives the order. */
export function sortWithOrder(values: Float64Array): Sorted {
  const [min, max] = [least(values), greatest(values)];
  if (Number.isFinite(min) && Number.isFinite(max)) return sortFinite(values, min, max);
  const places = (test: (value: number) => boolean): Uint32Array =>
    Uint32Array.from(values.keys()).filter((i) => test(values[i]));
  const finite = places(Number.isFinite);
  const middle =
    finite.length > 0 ? sortWithOrder(values.filter(Number.isFinite)).order.map((i) => finite[i]) : [];
  const order = Uint32Array.from([
    ...places((x) => x === -Infinity),
    ...middle,
    ...places((x) => x === Infinity),
  ]);
  return { sorted: Float64Array.from(order, (i) => values[i]), order };
}

/** The rank of each value, from 0; equal values share the mean of their ranks. There must be no NaN. */
export function midRanks({ sorted, order }: Sorted): Float32Array {
  const ranks = new Float32Array(order.length);
  for (let start = 0, end = 1; end <= order.length; end++) {
    if (end < order.length && sorted[end] === sorted[start]) continue;
    for (const rank = (start + end - 1) / 2; start < end; start++) ranks[order[start]] = rank;
  }
  return ranks;
}

/** The least value at or below which the weights add up to `mass`; NaN if they never do. NaN is passed over. */
export function weightedQuantile(values: Float64Array, weights: ArrayLike<number>, mass: number): number {
  const { sorted, order } = sortWithOrder(values);
  let reached = 0;
  return sorted[order.findIndex((i) => (reached += weights[i]) >= mass)] ?? NaN;
}
