// The Gaussian likelihood. Predictions are flat: the responses at each distinct configuration in turn.
import { solveLower } from '../../numerics/matrix.js';
import { range, sum } from '../../numerics/vector.js';
import { simulated, type Experiment, type Observation } from '../experiments/experiment.js';
import type { Multipliers } from './hyperparameters.js';
import { distinct, type Configuration, type Problem } from './problem.js';

/** Replicates of one prediction, as their weighted mean: any number of them then costs one subtraction. */
interface Pool {
  readonly index: number;
  readonly multiplier: number;
  weight: number;
  mean: number;
}

/** An observation that is interpolated or correlated, and so cannot be pooled. */
interface Block {
  readonly observation: Observation;
  readonly start: number;
  readonly multiplier: number;
  readonly factors: readonly number[];
}

const LOG_TWO_PI = Math.log(2 * Math.PI);

export class Misfit {
  readonly configurations: readonly Configuration[];
  /** For each experiment, the position of its configuration. */
  readonly which: readonly number[];
  /** For each residual, its multiplier. */
  readonly owners: readonly number[];
  /** For each multiplier, how many observed values it covers. */
  readonly counts: number[];
  private readonly pools: Pool[];
  private readonly roots: Float64Array;
  private readonly blocks: Block[] = [];
  /** For each multiplier, the squares that replicates leave about their own means. */
  private readonly scatter: number[];
  private readonly scratch: Float64Array;
  private logConstant = 0;

  /** `factors` multiply each response's residuals; where one is 0, its observations are left out. */
  constructor(
    { terms, width }: Problem,
    readonly experiments: readonly Experiment[],
    readonly multipliers: Multipliers,
    readonly factors: Float64Array,
  ) {
    ({ configurations: this.configurations, which: this.which } = distinct(
      experiments.map(({ configuration }) => configuration),
    ));
    this.counts = range(multipliers.priors.length || 1).map(() => 0);
    this.scatter = this.counts.slice();
    const pools = new Map<number, Pool>();
    experiments.forEach(({ observations }, e) =>
      observations.forEach((observation, t) => {
        const { start } = terms[t];
        this.add(pools, {
          observation,
          start: this.which[e] * width + start,
          multiplier: multipliers.of(e, t),
          factors: observation.values.map((_, i) => simulated(observation, factors, start, i)),
        });
      }),
    );
    this.pools = [...pools.values()];
    this.roots = Float64Array.from(this.pools, ({ weight }) => Math.sqrt(weight));
    this.owners = [
      ...this.pools.map(({ multiplier }) => multiplier),
      ...this.blocks.flatMap(({ factors, multiplier }) => factors.map(() => multiplier)),
    ];
    this.scratch = new Float64Array(this.owners.length);
  }

  private add(pools: Map<number, Pool>, block: Block): void {
    const { observation, start, multiplier, factors } = block;
    const { values, variances, factor, stencil } = observation;
    if (factor || stencil) this.blocks.push(block);
    values.forEach((value, i) => {
      if (factors[i] === 0) return;
      const variance = factor ? factor[i * values.length + i] ** 2 : (variances?.[i] ?? 1);
      const weight = factors[i] ** 2 / variance;
      this.counts[multiplier]++;
      this.logConstant += (Math.log(weight) - LOG_TWO_PI) / 2;
      if (factor || stencil) return;
      const key = (start + i) * this.counts.length + multiplier;
      const pool = pools.get(key) ?? { index: start + i, multiplier, weight: 0, mean: value };
      pools.set(key, pool);
      const gap = value - pool.mean;
      pool.mean += (gap * weight) / (pool.weight += weight);
      this.scatter[multiplier] += weight * gap * (value - pool.mean);
    });
  }

  /** Writes the residuals in units of their errors. With `data` 0, it gives the effect of a change in predictions. */
  private whiten(predicted: ArrayLike<number>, data: 0 | 1, residuals: Float64Array): Float64Array {
    const { pools, roots } = this;
    let next = 0;
    for (; next < pools.length; next++)
      residuals[next] = roots[next] * (predicted[pools[next].index] - data * pools[next].mean);
    for (const { observation, start, factors } of this.blocks) {
      const { values, variances, factor } = observation;
      const part = residuals.subarray(next, (next += values.length));
      for (let i = 0; i < part.length; i++)
        part[i] = simulated(observation, predicted, start, i) - data * values[i];
      if (factor) solveLower(factor, part);
      for (let i = 0; i < part.length; i++)
        part[i] *= factors[i] / (factor ? 1 : Math.sqrt(variances?.[i] ?? 1));
    }
    return residuals;
  }

  /** How the residuals change with this change in the predictions. The multipliers stand from `first` in `point`. */
  effect(change: ArrayLike<number>, point: ArrayLike<number>, first: number): Float64Array {
    const effect = this.whiten(change, 0, new Float64Array(this.owners.length));
    if (this.multipliers.priors.length === 0) return effect;
    return effect.map((value, k) => value / Math.sqrt(point[first + this.owners[k]]));
  }

  /** r' inv(Sigma) r. */
  chiSquare(predicted: ArrayLike<number>, point: ArrayLike<number>, first: number): number {
    const { owners, scatter } = this;
    const residuals = this.whiten(predicted, 1, this.scratch);
    const scaled = this.multipliers.priors.length > 0;
    let total = 0;
    for (let k = 0; k < scatter.length; k++) total += scatter[k] / (scaled ? point[first + k] : 1);
    for (let k = 0; k < residuals.length; k++)
      total += (residuals[k] * residuals[k]) / (scaled ? point[first + owners[k]] : 1);
    return total;
  }

  logLikelihood(predicted: ArrayLike<number>, point: ArrayLike<number>, first: number): number {
    let twice = this.chiSquare(predicted, point, first);
    for (let k = 0; k < this.multipliers.priors.length; k++)
      twice += this.counts[k] * Math.log(point[first + k]);
    return this.logConstant - twice / 2;
  }

  get observationCount(): number {
    return sum(this.counts);
  }
}
