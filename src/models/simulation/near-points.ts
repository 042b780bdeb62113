import { range, subsample } from '../../numerics/vector.js';
import type { PointStore } from './point-store.js';

/** Cells are this many tolerances wide, so that a point is seldom near an edge. */
const CELL_TOLERANCES = 16;
/** The variables that cells are made from. Each can double the cells to search. */
const MOST_AXES = 8;

/** Finds rows of a store that agree with a point to relative tolerances, by a grid in the logs of the variables. */
export class NearPoints {
  private readonly cells = new Map<string, number[]>();
  private indexed = 0;
  private readonly axes: readonly number[];

  constructor(
    private readonly store: PointStore,
    private readonly tolerances: readonly number[],
  ) {
    const usable = range(tolerances.length).filter((i) => tolerances[i] > 0 && tolerances[i] < 0.5);
    this.axes = subsample(usable, MOST_AXES);
  }

  /** The first row that is near enough and that `accept` takes, or -1. */
  find(point: Float64Array, accept: (row: number) => boolean): number {
    const { store, tolerances, cells } = this;
    for (; this.indexed < store.size; this.indexed++) {
      const [key] = this.keysOf(store.point(this.indexed), 0);
      if (!cells.get(key)?.push(this.indexed)) cells.set(key, [this.indexed]);
    }
    const close = (x: number, i: number): boolean => Math.abs(x - point[i]) <= tolerances[i] * Math.abs(x);
    const found = this.keysOf(point, 2).flatMap(
      (key) => cells.get(key)?.find((row) => accept(row) && store.point(row).every(close)) ?? [],
    );
    return found.length > 0 ? Math.min(...found) : -1;
  }

  /** The cells within `reach` tolerances of a point. */
  private keysOf(point: Float64Array, reach: number): string[] {
    let keys = [''];
    for (const i of this.axes) {
      // The offset keeps 1, a common value, away from an edge.
      const position = Math.log(Math.abs(point[i])) / this.tolerances[i] + CELL_TOLERANCES / 2;
      const ends = new Set([-reach, reach].map((shift) => Math.floor((position + shift) / CELL_TOLERANCES)));
      keys = keys.flatMap((key) => [...ends].map((cell) => `${key} ${cell}`));
    }
    return keys;
  }
}
