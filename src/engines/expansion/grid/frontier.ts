// A sparse grid as a sum of increments, each of which can be asked how much it changes the statistics.
import { keyOf, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import { evaluator, Series } from '../../../numerics/polynomials/series.js';
import { extent, stack, sum } from '../../../numerics/vector.js';
import { gauge, variances, type Refinement } from '../refinement.js';
import { addPart, requestPart, type Contribution, type Part } from './assemble.js';
import type { GridRuns } from './grid-runs.js';
import type { Hierarchy } from './ladder.js';

export interface Increment {
  readonly index: MultiIndex;
  /** The runs that it added, and at least 1. */
  readonly cost: number;
  readonly contribution: Contribution;
}

/** An increment whose change is below this has not been found small: it has seen nothing at all. */
export const IDLE = 1e-12;

export class Frontier {
  readonly series: Series;
  readonly increments = new Map<string, Increment>();

  constructor(
    private readonly hierarchies: readonly Hierarchy[],
    readonly runs: GridRuns,
    private readonly refinement: Refinement,
  ) {
    this.series = new Series(
      hierarchies.map(({ basis }) => basis),
      runs.outputs,
    );
  }

  coarser(index: MultiIndex): MultiIndex[] {
    return index.flatMap((entry, k) =>
      entry > 0 ? [index.with(k, this.hierarchies[k].coarser(entry))] : [],
    );
  }

  /** Whether an index is at the end of some hierarchy. */
  isLast(index: MultiIndex): boolean {
    return index.some((entry, k) => this.hierarchies[k].finer(entry).length === 0);
  }

  private finer(indices: readonly MultiIndex[]): Map<string, MultiIndex> {
    const all = indices.flatMap((index) =>
      this.hierarchies.flatMap((line, k) => line.finer(index[k]).map((entry) => index.with(k, entry))),
    );
    return new Map(
      all.map((index) => [keyOf(index), index] as const).filter(([key]) => !this.increments.has(key)),
    );
  }

  /** The finer neighbours of some indices that are not in the grid yet, and whose coarser neighbours are all `accepted`. */
  admissible(indices: readonly MultiIndex[], accepted: ReadonlySet<string>): MultiIndex[] {
    return [...this.finer(indices).values()].filter((index) =>
      this.coarser(index).every((other) => accepted.has(keyOf(other))),
    );
  }

  /** All their finer neighbours that are not in the grid yet, with whatever those rest on. */
  surrounding(indices: readonly MultiIndex[]): MultiIndex[] {
    const found = this.finer(indices);
    for (const index of found.values()) {
      for (const other of this.coarser(index))
        if (!this.increments.has(keyOf(other))) found.set(keyOf(other), other);
    }
    return [...found.values()].sort((a, b) => sum(a) - sum(b));
  }

  /** Runs the new ones of these increments as one batch and adds them, unless that would exceed `mostRuns`. */
  async add(indices: readonly MultiIndex[], mostRuns: number): Promise<Increment[] | undefined> {
    const { runs, series, increments } = this;
    const pending: { index: MultiIndex; part: Part; cost: number }[] = [];
    for (const index of indices.filter((other) => !increments.has(keyOf(other)))) {
      const part = { rules: index.map((entry, k) => this.hierarchies[k].increment(entry)), factor: 1 };
      const before = runs.points.count;
      requestPart(runs.points, part);
      if (runs.points.count > mostRuns) return undefined;
      pending.push({ index, part, cost: Math.max(1, runs.points.count - before) });
    }
    await runs.evaluate();
    if (increments.size === 0) series.coefficients.forEach((row, k) => (row[0] = runs.origin[k]));
    return pending.map(({ index, part, cost }) => {
      const increment: Increment = { index, cost, contribution: new Map() };
      addPart(series, runs, part, increment.contribution);
      increments.set(keyOf(index), increment);
      return increment;
    });
  }

  /** How much the statistics would change without each group of increments. */
  changes(groups: readonly (readonly Increment[])[]): number[] {
    const { series, refinement } = this;
    const sizeOf = gauge(refinement, variances(series));
    const changeOf = (group: readonly Increment[], output: number): number => {
      const total = new Map<number, number>();
      for (const { contribution } of group) {
        for (const [t, amounts] of contribution) total.set(t, amounts[output] + (total.get(t) ?? 0));
      }
      const change = { mean: total.get(0) ?? 0, variance: 0, squares: 0 };
      for (const [t, amount] of total) {
        if (t === 0) continue;
        change.squares += amount ** 2;
        change.variance += amount * (2 * series.coefficients[output][t] - amount);
      }
      return sizeOf(output, change);
    };
    return groups.map((group) => extent(series.coefficients.map((_, output) => changeOf(group, output)))[1]);
  }

  /** The largest share of its variance by which a response is missed at two points off the grid. They are run once. */
  async misfit(): Promise<number> {
    const { hierarchies, runs, series } = this;
    const points = [0, 1].map((side) =>
      hierarchies.map((hierarchy, k) => {
        const [centre] = hierarchy.increment(0).values.nodes;
        const end = extent(hierarchy.increment(1).values.nodes)[(side + k) % 2];
        // Irrational fractions, which no symmetry of the response can single out.
        return centre + (end - centre) * (0.4 + (((2 * k + side + 1) * Math.SQRT2) % 1) / 2);
      }),
    );
    const probes = points.map((point) => point.map((x) => ({ nodes: [x] })));
    for (const probe of probes) runs.points.request(probe);
    await runs.evaluate();
    const found = stack(probes.map((probe) => runs.gather(probe)));
    const spreads = variances(series);
    const shares = evaluator(series)
      .values(stack(points))
      .map((predicted, i) => {
        const k = i % runs.outputs;
        const gap = Math.abs(predicted - runs.origin[k] - found[i]);
        return gap > 64 * Number.EPSILON * Math.abs(predicted) ? gap ** 2 / spreads[k] : 0;
      });
    return extent(shares)[1];
  }
}
