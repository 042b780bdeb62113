export interface Sorted {
  /** The values in ascending order, less any NaN. */
  readonly sorted: Float64Array;
  /** Where each of them stood in the input. */
  readonly order: Uint32Array;
}

const SHORT_RUN = 32;
const MOST_BUCKETS = 2048;

function insertionSort({ sorted, order }: Sorted, start: number, end: number): void {
  for (let i = start + 1; i < end; i++) {
    const value = sorted[i];
    const position = order[i];
    let j = i;
    for (; j > start && sorted[j - 1] > value; j--) {
      sorted[j] = sorted[j - 1];
      order[j] = order[j - 1];
    }
    sorted[j] = value;
    order[j] = position;
  }
}

/** Deals finite values into buckets of equal width, few enough to stay in the cache, and sorts each. */
function bucketSort(target: Sorted, spare: Sorted, start: number, end: number): void {
  if (end - start <= SHORT_RUN) return insertionSort(target, start, end);
  const { sorted, order } = target;
  let min = Infinity;
  let max = -Infinity;
  for (let i = start; i < end; i++) {
    if (sorted[i] < min) min = sorted[i];
    if (sorted[i] > max) max = sorted[i];
  }
  if (min === max) return;
  const shrink = Number.isFinite(max - min) ? 1 : 0.5;
  const span = max * shrink - min * shrink;
  const last = Math.min(MOST_BUCKETS, (end - start) >> 1);
  const bucketOf = (value: number): number => (((value * shrink - min * shrink) / span) * last) | 0;
  const next = new Array<number>(last + 2).fill(0);
  for (let i = start; i < end; i++) next[bucketOf(sorted[i]) + 1]++;
  next[0] = start;
  for (let bucket = 1; bucket <= last; bucket++) next[bucket] += next[bucket - 1];
  for (let i = start; i < end; i++) {
    const slot = next[bucketOf(sorted[i])]++;
    spare.sorted[slot] = sorted[i];
    spare.order[slot] = order[i];
  }
  sorted.set(spare.sorted.subarray(start, end), start);
  order.set(spare.order.subarray(start, end), start);
  for (let bucket = 0; bucket <= last; bucket++) {
    bucketSort(target, spare, bucket === 0 ? start : next[bucket - 1], next[bucket]);
  }
}

function allocate(length: number): Sorted {
  return { sorted: new Float64Array(length), order: new Uint32Array(length) };
}

/** A stable sort in linear time for all but contrived values, which also gives the order. */
export function sortWithOrder(values: Float64Array): Sorted {
  let [below, finite, above] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) finite++;
    else if (values[i] < 0) below++;
    else if (values[i] > 0) above++;
  }
  const result = allocate(below + finite + above);
  let [low, middle, high] = [0, below, below + finite];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (Number.isNaN(value)) continue;
    const slot = Number.isFinite(value) ? middle++ : value < 0 ? low++ : high++;
    result.sorted[slot] = value;
    result.order[slot] = i;
  }
  bucketSort(result, allocate(below + finite), below, below + finite);
  return result;
}

/** The rank of each value, from 0; equal values share the mean of their ranks. There must be no NaN. */
export function midRanks({ sorted, order }: Sorted): Float32Array {
  const ranks = new Float32Array(order.length);
  for (let start = 0, end = 0; start < order.length; start = end) {
    while (end < order.length && sorted[end] === sorted[start]) end++;
    for (let i = start; i < end; i++) ranks[order[i]] = (start + end - 1) / 2;
  }
  return ranks;
}
