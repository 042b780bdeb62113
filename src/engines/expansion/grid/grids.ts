// The designs: which rungs of the ladders a tensor or sparse grid combines, and how it grows.
import {
  countWithin,
  indicesWithin,
  keyOf,
  product,
  type MultiIndex,
} from '../../../numerics/polynomials/multi-index.js';
import { combination, type WeightedGrid } from '../../../numerics/quadrature/smolyak.js';
import { extent, sum } from '../../../numerics/vector.js';
import { scaledOrder } from '../expansion.js';
import type { Ladder } from './ladder.js';

export interface Grid {
  /** About how many points it has. Known without listing them. */
  readonly size: number;
  /** The highest rung along each variable. */
  readonly highest: readonly number[];
  /** Tensor grids whose weighted sum is the expansion. */
  parts(): WeightedGrid[];
  /** The next larger grid with the given preference for each variable, unless the ladders have ended. */
  grown(preference: readonly number[]): Grid | undefined;
  /** The grid with one more rung along the given variables. */
  pushed(variables: readonly number[]): Grid | undefined;
}

/** The lowest rung that is as precise as the Gauss rule of the given size, or -1. */
export function rungOfOrder({ rungs }: Ladder, order: number): number {
  return rungs.findIndex(({ precision }) => precision >= 2 * order - 1);
}

export function tensorGrid(ladders: readonly Ladder[], highest: readonly number[]): Grid {
  const raised = (wanted: readonly number[]): Grid | undefined => {
    const next = wanted.map((rung, k) => Math.min(ladders[k].rungs.length - 1, Math.max(rung, highest[k])));
    return next.some((rung, k) => rung > highest[k]) ? tensorGrid(ladders, next) : undefined;
  };
  // The order that the most favoured variable must have before this one gets its next rung.
  const due = (preference: number, k: number): number =>
    ladders[k].finer(highest[k]).length > 0
      ? Math.ceil((Math.floor((ladders[k].rungs[highest[k]].precision + 1) / 2) + 1) / preference - 1e-9)
      : Infinity;
  return {
    size: product(highest.map((rung, k) => ladders[k].rungs[rung].size)),
    highest,
    parts: () => [{ index: highest, factor: 1 }],
    grown(preference) {
      const [order] = extent(preference.map(due));
      if (order === Infinity) return undefined;
      return raised(ladders.map((ladder, k) => rungOfOrder(ladder, scaledOrder(order, preference[k]))));
    },
    pushed: (variables) => raised(highest.map((rung, k) => rung + Number(variables.includes(k)))),
  };
}

/** The level at which each rung comes into use. With restricted growth, level l needs precision 4 l + 1. */
export function levelsOf({ rungs }: Ladder, restricted: boolean): number[] {
  return rungs.map((_, r) => (restricted && r > 0 ? Math.floor((rungs[r - 1].precision - 1) / 4) + 1 : r));
}

/** All rungs whose levels, each divided by its variable's preference, add up to at most `level`. */
export class SparseGrid implements Grid {
  readonly size: number;
  readonly highest: readonly number[];
  private readonly costs: number[][];
  private listed?: MultiIndex[];

  /** `kept` are the indices of earlier grids, which a refined grid holds whatever its preference. */
  constructor(
    private readonly ladders: readonly Ladder[],
    private readonly restricted: boolean,
    private readonly level: number,
    private readonly preference: readonly number[],
    private readonly kept: readonly MultiIndex[] = [],
  ) {
    this.costs = ladders.map((ladder, k) =>
      levelsOf(ladder, restricted).map((from) => from && from / preference[k]),
    );
    const fresh = (k: number, rung: number): number => ladders[k].rungs[rung].fresh;
    const beyond = kept.filter((index) => sum(index.map((rung, k) => this.costs[k][rung])) > level + 1e-9);
    this.size =
      countWithin(this.costs, level, fresh) +
      sum(beyond.map((index) => product(index.map((rung, k) => fresh(k, rung)))));
    this.highest = this.costs.map((costs, k) =>
      beyond.reduce(
        (most, index) => Math.max(most, index[k]),
        costs.findLastIndex((cost) => cost <= level + 1e-9),
      ),
    );
  }

  indices(): MultiIndex[] {
    const all = (): MultiIndex[] => [...indicesWithin(this.costs, this.level), ...this.kept];
    return (this.listed ??= [...new Map(all().map((index) => [keyOf(index), index])).values()]);
  }

  parts(): WeightedGrid[] {
    return combination(this.indices());
  }

  grown(preference: readonly number[]): Grid | undefined {
    const open = (k: number): boolean =>
      preference[k] > 0 && this.ladders[k].finer(this.highest[k]).length > 0;
    if (!preference.some((_, k) => open(k))) return undefined;
    for (let level = this.level + 1; ; level++) {
      const next = new SparseGrid(this.ladders, this.restricted, level, preference, this.indices());
      if (next.size > 2 * this.size || next.indices().length > this.indices().length) return next;
    }
  }

  pushed(variables: readonly number[]): Grid | undefined {
    const further = this.indices().flatMap((index) =>
      variables.flatMap((k) => this.ladders[k].finer(index[k]).map((rung) => index.with(k, rung))),
    );
    const kept = [...new Map([...this.indices(), ...further].map((index) => [keyOf(index), index])).values()];
    if (kept.length === this.indices().length) return undefined;
    return new SparseGrid(this.ladders, this.restricted, this.level, this.preference, kept);
  }
}
