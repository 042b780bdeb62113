import type { Search } from '../../numerics/optimise/search.js';
import { eachRow, rowOf, stack } from '../../numerics/vector.js';
import type { BoundSearch } from '../../results/methods/epistemic.js';
import type { DataFile } from '../../results/table.js';
import type { Run } from '../engine.js';
import type { Ledger, Target } from './ledger.js';

export interface Outcome {
  /** Left out by a sample, which has no criterion to meet. */
  readonly converged?: boolean;
  readonly files?: DataFile[];
}

/** A way to bound every response in every cell. It leaves what it finds in the ledger. */
export interface Strategy {
  readonly name: BoundSearch;
  readonly mostCells: number;
  readonly runs?: number;
  search(ledger: Ledger, run: Run): Promise<Outcome>;
}

export interface Pursuit<Result> {
  readonly target: Target;
  readonly search: Search<Result>;
  /** The point that a point of the search stands for. */
  place(point: Float64Array): Float64Array;
}

/** Advances searches for different bounds side by side, so that they share batches and points. */
export async function pursue<Result>(
  ledger: Ledger,
  pursuits: readonly Pursuit<Result>[],
): Promise<Result[]> {
  const steps = pursuits.map(({ search }) => search.next());
  for (;;) {
    const waiting = steps.flatMap((step, i) => {
      if (step.done) return [];
      const { points, dimension, gradients } = step.value;
      const rows = eachRow(points, dimension).map((point) => pursuits[i].place(point));
      return { i, rows, gradients };
    });
    if (waiting.length === 0) return steps.flatMap((step) => (step.done ? [step.value] : []));
    const entries = await ledger.evaluate(
      waiting.flatMap(({ rows }) => rows),
      waiting.some(({ gradients }) => gradients),
    );
    let next = 0;
    for (const { i, rows, gradients } of waiting) {
      const { response, sign } = pursuits[i].target;
      const own = entries.slice(next, (next += rows.length));
      const slopes = own.map((entry) =>
        entry.gradients ? rowOf(entry.gradients, entry.point.length, response) : [],
      );
      steps[i] = pursuits[i].search.next({
        values: own.map(({ values }) => sign * values[response]),
        gradients: gradients ? stack(slopes).map((slope) => sign * slope) : undefined,
      });
    }
  }
}
