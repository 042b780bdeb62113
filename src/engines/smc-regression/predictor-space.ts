import { chooseWarp, NO_WARP } from '../../numerics/choose-warp.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { extent, range } from '../../numerics/vector.js';
import type { Warp } from '../../numerics/warp.js';
import type { ApproximateSample, Candidate } from './approximate-sample.js';
import { partition, type Cell, type WeightedPoint } from './cells.js';
import { trendAt, type InputTrend } from './input-trend.js';

/** The outputs of all models at one point. */
export interface Pair {
  readonly approximate: Float64Array;
  /** NaN where the run failed. */
  readonly exact: Float64Array;
}

export interface Member extends WeightedPoint {
  readonly candidate: Candidate;
}

const CELLS = { perPredictor: 300, most: 900 };
/** A predictor is warped only if so few plain draws show its skew: a slight one does no harm. */
const DRAWS_FOR_WARP = 60;

/** The approximate outputs that predict one response, then any trend in the inputs, rid of any strong skew and scaled to the unit cube. */
export class PredictorSpace {
  readonly size: number;
  readonly cells: readonly Cell<Member>[];
  /** Whether no predictor has been seen to change its sign. */
  readonly oneSigned: boolean;
  private readonly axes: readonly { warp: Warp; low: number; width: number }[];

  constructor(
    readonly predictors: readonly number[],
    readonly trend: InputTrend,
    sample: ApproximateSample,
    pairs: readonly Pair[],
    warped: boolean,
  ) {
    const all = [
      ...sample.candidates.map(({ outputs }) => outputs),
      ...pairs.map(({ approximate }) => approximate),
    ];
    this.size = predictors.length + Number(trend.length > 0);
    const columns = range(this.size).map((axis) =>
      Float64Array.from(all, (outputs) => this.raw(outputs, axis)),
    );
    this.oneSigned = columns
      .slice(0, predictors.length)
      .map(extent)
      .every(([min, max]) => min >= 0 || max <= 0);
    this.axes = columns.map((column, axis) => {
      const draws = column.slice(0, DRAWS_FOR_WARP);
      const warp =
        warped && axis < predictors.length
          ? chooseWarp(draws, [draws.map(() => 1)], { reach: extent(column) })
          : NO_WARP;
      const [low, high] = extent(column).map((end) => warp.apply(end));
      return { warp, low, width: isConstant(extent(column)) ? Infinity : high - low };
    });
    const weights = sample.weights();
    const members = sample.candidates.map((candidate, i) => {
      return { candidate, x: this.scaled(candidate.outputs), weight: weights[i], family: candidate.family };
    });
    this.cells = partition(members, Math.min(CELLS.most, CELLS.perPredictor * this.size));
  }

  scaled(outputs: Float64Array): number[] {
    return this.axes.map(({ warp, low, width }, i) =>
      width < Infinity ? (warp.apply(this.raw(outputs, i)) - low) / width : 0.5,
    );
  }

  unscaled(x: readonly number[]): number[] {
    return this.axes.map(({ warp, low, width }, i) =>
      warp.invert(width < Infinity ? low + width * x[i] : low),
    );
  }

  /** The constant and the first powers of each approximate output, at some pairs: at most a column for every three. */
  polynomialColumns(pairs: readonly Pair[]): Float64Array[] {
    const points = pairs.map(({ approximate }) => this.scaled(approximate));
    const powers = [1, 2, 3].flatMap((power) =>
      range(this.predictors.length).map((axis) =>
        Float64Array.from(points, (x) => (2 * x[axis] - 1) ** power),
      ),
    );
    return [new Float64Array(pairs.length).fill(1), ...powers].slice(
      0,
      Math.max(1 + this.predictors.length, pairs.length / 3),
    );
  }

  private raw(outputs: Float64Array, axis: number): number {
    return axis < this.predictors.length ? outputs[this.predictors[axis]] : trendAt(this.trend, outputs);
  }
}
