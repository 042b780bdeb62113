// Vectors are array-likes. Matrices and sets of points are flat Float64Arrays, row by row.

export function sum(x: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i];
  return total;
}

export function product(x: readonly number[]): number {
  return x.reduce((total, value) => total * value, 1);
}

export function mean(x: ArrayLike<number>): number {
  return sum(x) / x.length;
}

/** The unbiased sample variance, in two passes so that a large mean costs no digits. */
export function variance(x: ArrayLike<number>): number {
  const centre = mean(x);
  let squares = 0;
  for (let i = 0; i < x.length; i++) squares += (x[i] - centre) * (x[i] - centre);
  return squares / (x.length - 1);
}

export function extent(x: ArrayLike<number>): [min: number, max: number] {
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < x.length; i++) {
    if (x[i] < min) min = x[i];
    if (x[i] > max) max = x[i];
  }
  return [min, max];
}

/** The position of the first least value. NaN is never the least, unless nothing else is there. */
export function argMin(x: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < x.length; i++)
    if (x[i] < x[best] || (Number.isNaN(x[best]) && !Number.isNaN(x[i]))) best = i;
  return best;
}

export function argMax(x: readonly number[] | Float64Array): number {
  return argMin(x.map((value) => -value));
}

export function allFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

export function dot(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i] * y[i];
  return total;
}

export function norm(x: ArrayLike<number>): number {
  return Math.sqrt(dot(x, x));
}

/** `dot` for Float64Arrays alone. Unrolled, it halves the cost of a regression. */
export function inner(x: Float64Array, y: Float64Array): number {
  const n = x.length;
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 3 < n; i += 4) {
    even += x[i] * y[i] + x[i + 2] * y[i + 2];
    odd += x[i + 1] * y[i + 1] + x[i + 3] * y[i + 3];
  }
  for (; i < n; i++) even += x[i] * y[i];
  return even + odd;
}

/** y += factor x. */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): void {
  const n = x.length;
  let i = 0;
  for (; i + 3 < n; i += 4) {
    y[i] += factor * x[i];
    y[i + 1] += factor * x[i + 1];
    y[i + 2] += factor * x[i + 2];
    y[i + 3] += factor * x[i + 3];
  }
  for (; i < n; i++) y[i] += factor * x[i];
}

/** x + factor * y. */
export function plus(x: Float64Array, factor: number, y: Float64Array): Float64Array {
  return x.map((value, i) => value + factor * y[i]);
}

/** The same direction with another length. A zero vector stays zero. */
export function withLength(x: Float64Array, length: number): Float64Array {
  const factor = length / (norm(x) || 1);
  return x.map((value) => value * factor);
}

export function squaredDistance(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += (x[i] - y[i]) * (x[i] - y[i]);
  return total;
}

export function logSumExp(x: ArrayLike<number>): number {
  const [, max] = extent(x);
  if (!Number.isFinite(max)) return max;
  let total = 0;
  for (let i = 0; i < x.length; i++) total += Math.exp(x[i] - max);
  return max + Math.log(total);
}

export function clamp(x: number, lower: number, upper: number): number {
  return Math.min(upper, Math.max(lower, x));
}

/** 0, 1, ..., `count` - 1. */
export function range(count: number): number[] {
  const all: number[] = [];
  for (let i = 0; i + 1 <= count; i++) all.push(i);
  return all;
}

/** `count` evenly spaced values, both ends included. */
export function linspace(first: number, last: number, count: number): number[] {
  return range(count).map((i) => (i === count - 1 ? last : first + ((last - first) * i) / (count - 1)));
}

/** At most `most` of the items, evenly spaced from the first to the last. */
export function thin<T>(items: readonly T[], most: number): T[] {
  return linspace(0, items.length - 1, Math.min(most, items.length)).map((i) => items[Math.round(i)]);
}

/** The middle positions of at most `most` equal parts of a list. Unlike `thin`, it does not favour the ends. */
export function evenPositions(length: number, most: number): number[] {
  const count = Math.min(length, most);
  return range(count).map((i) => Math.floor(((i + 0.5) * length) / count));
}

/** At most `most` of the items, as a fair sample of them all. */
export function subsample<T>(items: ArrayLike<T>, most: number): T[] {
  return evenPositions(items.length, most).map((i) => items[i]);
}

/** The p-quantile of ascending values, interpolated linearly (Hyndman and Fan's type 7). */
export function sortedQuantile(sorted: ArrayLike<number>, p: number): number {
  const position = p * (sorted.length - 1);
  const below = Math.floor(position);
  return position === below
    ? sorted[below]
    : sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
}

/** How many of the ascending values are at most `x`. */
export function countAtMost(sorted: ArrayLike<number>, x: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A view of one row. */
export function rowOf(matrix: Float64Array, width: number, row: number): Float64Array {
  return matrix.subarray(row * width, (row + 1) * width);
}

/** A view of each row. */
export function eachRow(matrix: Float64Array, width: number): Float64Array[] {
  return range(matrix.length / width).map((k) => rowOf(matrix, width, k));
}

/** A copy of one column. */
export function columnOf(matrix: Float64Array, width: number, column: number): Float64Array {
  const values = new Float64Array(matrix.length / width);
  for (let i = 0; i < values.length; i++) values[i] = matrix[i * width + column];
  return values;
}

/** The given rows, or blocks of rows, one after another. */
export function stack(parts: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export function median(x: ArrayLike<number>): number {
  return sortedQuantile(Float64Array.from(x).sort(), 0.5);
}
