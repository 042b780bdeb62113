import { columnOf, eachRow, evenPositions, rowOf } from '../../numerics/vector.js';
import type { Draw } from './posterior.js';

/** How the samples are shared among the chains, and which of each chain's steps are kept. */
export interface Schedule {
  readonly chains: number;
  readonly steps: number;
  readonly burnIn: number;
  readonly period: number;
}

/** Past this many numbers, the responses are kept for only some of the draws. */
const MOST_PREDICTIONS = 2e7;

export function keptLength({ steps, burnIn, period }: Schedule): number {
  return Math.ceil((steps - burnIn) / period);
}

/** One quantity's draws, as a series for each chain. */
export function byChain(column: Float64Array, chains: number): Float64Array[] {
  return eachRow(column, column.length / chains);
}

/** The draws that survive burn-in and thinning, row by row and chain after chain. Nothing else is stored. */
export class KeptChain {
  readonly chains: number;
  /** The number of draws in each chain. */
  readonly length: number;
  readonly values: Float64Array;
  readonly logPosterior: Float64Array;
  /** The responses of every `stride`-th draw of each chain. */
  readonly predicted: Float64Array;
  readonly stride: number;

  constructor(
    readonly schedule: Schedule,
    readonly dimension: number,
    readonly predictions: number,
  ) {
    this.chains = schedule.chains;
    this.length = keptLength(schedule);
    this.stride = Math.ceil((this.count * predictions) / MOST_PREDICTIONS);
    this.values = new Float64Array(this.count * dimension);
    this.logPosterior = new Float64Array(this.count);
    this.predicted = new Float64Array(this.chains * this.predictedLength * predictions);
  }

  get count(): number {
    return this.chains * this.length;
  }

  /** How many draws of each chain have their responses. */
  get predictedLength(): number {
    return Math.ceil(this.length / this.stride);
  }

  readonly keep = (draws: readonly Draw[], step: number): void => {
    const position = (step - this.schedule.burnIn) / this.schedule.period;
    if (position < 0 || !Number.isInteger(position)) return;
    draws.forEach(({ values, logPosterior, predicted }, c) => {
      const row = c * this.length + position;
      this.values.set(values, row * this.dimension);
      this.logPosterior[row] = logPosterior;
      if (position % this.stride === 0)
        this.predicted.set(predicted, (c * this.predictedLength + position / this.stride) * this.predictions);
    });
  };

  row(index: number): Float64Array {
    return rowOf(this.values, this.dimension, index);
  }

  column(index: number): Float64Array {
    return columnOf(this.values, this.dimension, index);
  }

  /** The draw whose responses are in this row of `predicted`. */
  predictedRow(index: number): Float64Array {
    const { predictedLength: length } = this;
    return this.row(Math.floor(index / length) * this.length + (index % length) * this.stride);
  }

  /** At most `most` evenly spaced draws, cut to their first `size` values, with no repeats. */
  spaced(most: number, size = this.dimension): Float64Array[] {
    const rows = evenPositions(this.count, Math.max(1, Math.floor(most))).map((k) =>
      this.row(k).slice(0, size),
    );
    return [...new Map(rows.map((row) => [row.join(), row])).values()];
  }
}
