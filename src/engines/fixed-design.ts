// Designs whose points are all known beforehand: their size is checked, and they are run in large chunks.
import { MethodError } from '../errors.js';
import type { Model } from '../models/model.js';
import { MOST_STRATA } from '../numerics/designs/latin-hypercube.js';
import type { Setup } from './engine.js';

/** Variables and responses over all the runs: 4 GB. */
const MOST_VALUES = 2 ** 29;

/** So many that the wait for the last run of a chunk does not matter. */
export const CHUNK_ROWS = 2 ** 16;

function spelt(count: number): string {
  if (count < 1e15) return count.toLocaleString('en-GB');
  return Number.isFinite(count) ? count.toPrecision(3) : 'more than 1e308';
}

/** Refuses a design that is too large to run. `keyword` is the one that sets its size. */
export function requireRunnable<T extends object>(
  options: T,
  keyword: keyof T,
  { check, model }: Setup,
  runs: number,
  remedy: string,
): void {
  const width = model.variables.list.length + model.responses.descriptors.length;
  const most = Math.min(MOST_STRATA, Math.floor(MOST_VALUES / width));
  if (runs <= most) return;
  const cause = `this design has ${spelt(runs)} points; the limit is ${spelt(most)} with ${width} variables and responses`;
  throw check.error(options, keyword, cause, remedy);
}

/** Each response at `count` points, where `rows(start, end)` gives those from `start` up to `end`. */
export async function evaluateDesign(
  model: Model,
  count: number,
  rows: (start: number, end: number) => Float64Array,
): Promise<Float64Array[]> {
  const columns = model.responses.descriptors.map(() => new Float64Array(count));
  for (let start = 0; start < count; start += CHUNK_ROWS) {
    const end = Math.min(count, start + CHUNK_ROWS);
    const { values } = await model.evaluate(rows(start, end));
    columns.forEach((column, k) => {
      for (let i = start; i < end; i++) column[i] = values[(i - start) * columns.length + k];
    });
  }
  if (columns.every((column) => column.every(Number.isNaN))) {
    throw new MethodError(`none of the ${count} runs gave a value`);
  }
  return columns;
}
