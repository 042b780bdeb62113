import { binOf, type Grid } from './grid.js';

/** The highest moment. */
export const POWERS = 5;

/** What some of the chains have seen. The weight is constant in a bin, so only the visits go by iteration. */
export interface Tally {
  /** For each iteration, the visits to each bin. */
  readonly visits: Float64Array[];
  readonly cells: Float64Array;
  /** For each bin, the sums of the first powers of the response. */
  readonly powers: Float64Array;
  /** For each bin, the sum of the standard deviations of the predictions. */
  readonly doubts: Float64Array;
}

export function emptyTally({ edges, cellEdges }: Grid): Tally {
  const bins = edges.length + 1;
  return {
    visits: [],
    cells: new Float64Array(cellEdges.length + 1),
    powers: new Float64Array(bins * POWERS),
    doubts: new Float64Array(bins),
  };
}

/** Counts one state in the latest iteration. */
export function record(
  { visits, cells, powers, doubts }: Tally,
  grid: Grid,
  value: number,
  deviation: number,
): void {
  const cell = binOf(grid.cellEdges, value);
  const bin = grid.binOfCell[cell];
  visits[visits.length - 1][bin]++;
  cells[cell]++;
  doubts[bin] += deviation;
  const z = (value - grid.centre) / grid.scale;
  for (let k = 0, power = z; k < POWERS; k++, power *= z) powers[bin * POWERS + k] += power;
}

export function mergeTallies(tallies: readonly Tally[]): Tally {
  const total = (part: (tally: Tally) => Float64Array): Float64Array =>
    tallies.map(part).reduce((sums, addends) => sums.map((sum, i) => sum + addends[i]));
  return {
    visits: tallies[0].visits.map((_, k) => total(({ visits }) => visits[k])),
    cells: total(({ cells }) => cells),
    powers: total(({ powers }) => powers),
    doubts: total(({ doubts }) => doubts),
  };
}
