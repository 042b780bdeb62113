import { normalCdf } from '../../numerics/standard-normal.js';
import { clamp, countAtMost, sortedQuantile } from '../../numerics/vector.js';

export const SCORE_STEP = 0.125;

/** A rough distribution, as its quantiles at even steps of the normal score. */
export class Quantiles {
  /** Ascending. */
  readonly values: Float64Array;
  readonly least: number;
  readonly greatest: number;

  /** Each tail begins at the median. */
  constructor(lower: readonly number[], upper: readonly number[]) {
    this.values = Float64Array.from([...lower, ...upper.slice(1)]).sort();
    this.least = -SCORE_STEP * Math.max(0, lower.length - 1);
    this.greatest = this.least + SCORE_STEP * (this.values.length - 1);
  }

  at(score: number): number {
    return sortedQuantile(this.values, clamp((score - this.least) / (this.greatest - this.least) || 0, 0, 1));
  }

  /** The score of P(response <= value), or the nearest that is known. */
  scoreOf(value: number): number {
    const { values } = this;
    const i = countAtMost(values, value) - 1;
    if (i < 0 || i === values.length - 1) return i < 0 ? this.least : this.greatest;
    return this.least + SCORE_STEP * (i + (value - values[i]) / (values[i + 1] - values[i]));
  }

  /** The probability of each bin, the two open ones included. It is 0 beyond the known quantiles. */
  probabilities(edges: Float64Array): Float64Array {
    const scores = [-Infinity, ...edges.map((edge) => this.scoreOf(edge)), Infinity];
    return Float64Array.from(scores.slice(1), (high, i) =>
      scores[i] < 0 ? normalCdf(high) - normalCdf(scores[i]) : normalCdf(-scores[i]) - normalCdf(-high),
    );
  }
}
