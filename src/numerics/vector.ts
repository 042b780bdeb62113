// Vectors are array-likes. Matrices and sets of points are flat Float64Arrays, row by row.

export function sum(x: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i];
  return total;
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

export function dot(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i] * y[i];
  return total;
}

export function norm(x: ArrayLike<number>): number {
  return Math.sqrt(dot(x, x));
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
  return Array.from({ length: count }, (_, i) => i);
}

/** `count` evenly spaced values, both ends included. */
export function linspace(first: number, last: number, count: number): number[] {
  return range(count).map((i) => (i === count - 1 ? last : first + ((last - first) * i) / (count - 1)));
}

/** At most `most` of the items, evenly spaced from the first to the last. */
export function thin<T>(items: readonly T[], most: number): T[] {
  return linspace(0, items.length - 1, Math.min(most, items.length)).map((i) => items[Math.round(i)]);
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
