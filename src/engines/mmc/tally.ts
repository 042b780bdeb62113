import { addScaled } from '../../numerics/vector.js';
import { binOf, type Grid } from './grid.js';

/** The highest moment. */
export const POWERS = 5;

/** What some of the chains have seen. */
export interface Tally {
  /** The visits to each bin. */
  readonly visits: Float64Array;
  readonly cells: Float64Array;
  /** For each bin, the sums of the first powers of the response. */
  readonly powers: Float64Array;
  /** For each bin, the sum of the standard deviations of the predictions. */
  readonly doubts: Float64Array;
}

export function emptyTally({ edges, cellEdges }: Grid): Tally {
  const bins = edges.length + 1;
  return {
    visits: new Float64Array(bins),
    cells: new Float64Array(cellEdges.length + 1),
    powers: new Float64Array(bins * POWERS),
    doubts: new Float64Array(bins),
  };
}

export function record(
  { visits, cells, powers, doubts }: Tally,
  grid: Grid,
  value: number,
  deviation: number,
): void {
  const cell = binOf(grid.cellEdges, value);
  const bin = grid.binOfCell[cell];
  visits[bin]++;
  cells[cell]++;
  doubts[bin] += deviation;
  const z = (value - grid.centre) / grid.scale;
  for (let k = 0, power = z; k < POWERS; k++, power *= z) powers[bin * POWERS + k] += power;
}

export function mergeTallies(tallies: readonly Tally[]): Tally {
  function total(part: keyof Tally): Float64Array {
    const sums = new Float64Array(tallies[0][part].length);
    for (const tally of tallies) addScaled(sums, 1, tally[part]);
    return sums;
  }
  return { visits: total('visits'), cells: total('cells'), powers: total('powers'), doubts: total('doubts') };
}
