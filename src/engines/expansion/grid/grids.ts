// The designs: which rungs of the ladders a tensor or sparse grid combines, and how it grows.
import { countWithin, indicesWithin, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import { combination, type WeightedGrid } from '../../../numerics/quadrature/smolyak.js';
import { extent, product } from '../../../numerics/vector.js';
import { scaledOrder } from '../expansion.js';
import type { Ladder, Rung } from './ladder.js';

export type Grid = TensorGrid | SparseGrid;

/** The lowest rung that is as precise as the Gauss rule of the given size, or -1. */
export function rungOfOrder({ rungs }: Ladder, order: number): number {
  return rungs.findIndex(({ precision }) => precision >= 2 * order - 1);
}

export class TensorGrid {
  readonly size: number;

  constructor(
    private readonly ladders: readonly Ladder[],
    readonly highest: MultiIndex,
    readonly preference: readonly number[],
  ) {
    this.size = product(highest.map((rung, k) => ladders[k].rungs[rung].size));
  }

  parts(): WeightedGrid[] {
    return [{ index: this.highest, factor: 1 }];
  }

  /** Raises the order, shared out by preference, until some variable gets a finer rule. None loses the rule it has. */
  grown(preference: readonly number[]): TensorGrid | undefined {
    const { ladders, highest } = this;
    const due = ladders.map(({ rungs }, k) => {
      const outgrown = Math.floor((rungs[highest[k]].precision + 1) / 2) + 1;
      return highest[k] + 1 < rungs.length ? Math.ceil(outgrown / preference[k] - 1e-9) : Infinity;
    });
    const [order] = extent(due);
    if (order === Infinity) return undefined;
    const next = ladders.map((ladder, k) =>
      Math.max(highest[k], rungOfOrder(ladder, scaledOrder(order, preference[k]))),
    );
    return new TensorGrid(ladders, next, preference);
  }
}

/** The level at which each rung comes into use, and then the level that outgrows the last. */
function levelsOf(rungs: readonly Rung[], restricted: boolean): number[] {
  // With restricted growth, level l needs precision 4 l + 1.
  return [0, ...rungs.map(({ precision }, r) => (restricted ? Math.floor((precision - 1) / 4) + 1 : r + 1))];
}

/** All rungs whose levels, each divided by its variable's preference, add up to at most `level`. */
export class SparseGrid {
  /** The highest rung along each variable, or -1 where the ladder is too short for this level. */
  readonly highest: MultiIndex;
  private readonly costs: number[][];

  constructor(
    private readonly ladders: readonly Ladder[],
    private readonly restricted: boolean,
    private readonly level: number,
    readonly preference: readonly number[],
  ) {
    const costs = ladders.map(({ rungs }, k) =>
      levelsOf(rungs, restricted).map((from) => from && from / preference[k]),
    );
    this.highest = costs.map((line) => Math.max(-1, line.findIndex((cost) => cost > level + 1e-9) - 1));
    this.costs = costs.map((line) => line.slice(0, -1));
  }

  /** Found without listing the points. It is exact for nested rules, and otherwise counts some that are not needed. */
  get size(): number {
    return countWithin(this.costs, this.level, (k, rung) => this.ladders[k].rungs[rung].fresh);
  }

  indices(): MultiIndex[] {
    return indicesWithin(this.costs, this.level);
  }

  parts(): WeightedGrid[] {
    return combination(this.indices());
  }

  /** The next level that has an index not yet `present`, unless that is far beyond `mostPoints` or the ladders. */
  grown(
    preference: readonly number[],
    present: (index: MultiIndex) => boolean,
    mostPoints: number,
  ): SparseGrid | undefined {
    for (let level = this.level + 1; ; level++) {
      const next = new SparseGrid(this.ladders, this.restricted, level, preference);
      if (next.highest.includes(-1) || next.size > mostPoints) return undefined;
      if (!next.indices().every(present)) return next;
    }
  }
}
