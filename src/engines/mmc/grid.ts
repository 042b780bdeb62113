// The partition of the response. Bins carry the weights, and cover the whole line: the first and last are
// unbounded, so the probability outside the range is estimated like any other. Cells divide the bins, for
// quantiles and levels. Each includes its upper end.
import { clamp, countAtMost, linspace, sortedQuantile } from '../../numerics/vector.js';
import type { Interval } from '../../results/findings.js';

export interface Grid {
  /** Bin i lies between edges i - 1 and i. */
  readonly edges: Float64Array;
  /** The bins of the range are `first` up to `end`. */
  readonly first: number;
  readonly end: number;
  readonly width: number;
  readonly cellEdges: Float64Array;
  readonly binOfCell: Uint32Array;
  /** Moments are summed in these units, to keep their digits. */
  readonly centre: number;
  readonly scale: number;
}

const CELLS = 640;
const MOST_BRIDGE_BINS = 30;
/** Past a pilot's extreme, this many times its distance from the 5 % point: about 5 deviations if normal. */
const REACH = 1.2;

export function binOf(edges: Float64Array, value: number): number {
  const count = countAtMost(edges, value);
  return edges[count - 1] === value ? count - 1 : count;
}

/** A range that goes well into both tails of an ascending pilot sample, and holds the given levels. */
export function pilotRange(pilot: Float64Array, levels: readonly number[]): Interval {
  const [min, max] = [pilot[0], pilot[pilot.length - 1]];
  const low = levels.reduce((a, b) => Math.min(a, b), min - REACH * (sortedQuantile(pilot, 0.05) - min));
  const high = levels.reduce((a, b) => Math.max(a, b), max + REACH * (max - sortedQuantile(pilot, 0.95)));
  return [low, high];
}

/** The edges of bins that lead the chains from `near`, in the body of the distribution, out to `far`. */
function bridge(near: number, far: number, spread: number): number[] {
  return far > near
    ? linspace(near, far, 1 + clamp(Math.ceil((far - near) / (spread / 4)), 1, MOST_BRIDGE_BINS))
    : [];
}

export function makeGrid(
  [low, high]: Interval,
  bins: number,
  pilot: Float64Array,
  levels: readonly number[],
): Grid {
  const [lowBody, centre, highBody] = [0.1, 0.5, 0.9].map((p) => sortedQuantile(pilot, p));
  const spread = highBody - lowBody || high - low;
  const before = bridge(highBody, low, spread).slice(0, -1);
  const after = bridge(high, lowBody, spread).slice(1);
  const inner = linspace(low, high, bins + 1);
  const edges = Float64Array.from([...before, ...inner, ...after]);
  const parts = Math.ceil(CELLS / bins);
  const cuts = [
    ...edges,
    ...inner.slice(1).flatMap((upper, i) => linspace(inner[i], upper, parts + 1)),
    ...linspace(0, 1, 101)
      .map((p) => sortedQuantile(pilot, p))
      .filter((value) => value < low || value > high),
    ...levels,
  ];
  const cellEdges = Float64Array.from(new Set(cuts)).sort();
  return {
    edges,
    first: before.length + 1,
    end: before.length + 1 + bins,
    width: (high - low) / bins,
    cellEdges,
    binOfCell: Uint32Array.from([...cellEdges, Infinity], (upper) => binOf(edges, upper)),
    centre,
    scale: spread,
  };
}
