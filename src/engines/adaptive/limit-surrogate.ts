import { crossValidation } from '../../models/surrogate/metrics.js';
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import type { Sample } from '../../numerics/rare-event.js';
import { rowOf, sortedQuantile, sum } from '../../numerics/vector.js';
import { Warp } from '../../numerics/warp.js';
import type { CrossValidation } from '../../results/surrogate.js';
import type { Coordinates } from './coordinates.js';

/** Predictions of the warped response, one for each point. */
export interface Beliefs {
  readonly means: Float64Array;
  readonly deviations: Float64Array;
}

/** The degrees of freedom of the Student distribution by which cross-validation errors are scored. */
const FREEDOM = 8;
/** An error does no harm within these shares of the run's distance from the level, and of the median distance. */
const HARMLESS_OF_GAP = 0.05;
const HARMLESS_OF_TYPICAL = 0.02;
/** The share of its own variance that a process keeps, however good its record. */
const LEAST_INFLATION = 0.3;

/** A Gaussian process of a warped response, whose error bars follow its own record near each point. */
export class LimitSurrogate {
  /** The leave-one-out errors, in warped units. */
  private readonly errors: Float64Array;
  private readonly variances: Float64Array;
  /** The squares of the errors over their predicted variances. */
  private readonly surprises: Float64Array;

  constructor(
    readonly sample: Sample,
    readonly coordinates: Coordinates,
    readonly warp: Warp,
    readonly process: GaussianProcess,
  ) {
    const { errors, variances } = process.leaveOneOut();
    this.errors = errors;
    this.variances = variances;
    this.surprises = errors.map((error, i) => (error * error) / variances[i] || 0);
  }

  /** The log of the density that the surrogate gives each run when built without it, summed. */
  score(): number {
    const { sample, warp } = this;
    const gaps = sample.values.map((value) => Math.abs(value - warp.centre));
    const typical = sortedQuantile(gaps.toSorted(), 0.5);
    const logDensities = this.errors.map((error, i) => {
      const slope = warp.slope(sample.values[i]);
      // Digits that cannot change a sign earn nothing, or a fit to one flat branch would outweigh all its faults.
      const harmless = slope * (HARMLESS_OF_GAP * gaps[i] + HARMLESS_OF_TYPICAL * typical);
      const inflation = this.inflation(sample.points, i * this.process.dimension, i);
      const spread = this.variances[i] * inflation + harmless ** 2 + Number.MIN_VALUE;
      return (
        Math.log(slope) - 0.5 * (Math.log(spread) + (FREEDOM + 1) * Math.log1p(error ** 2 / spread / FREEDOM))
      );
    });
    return sum(logDensities);
  }

  /** The surrogate of a sample that begins with this one's, by extending the factors. */
  extendedTo(sample: Sample): LimitSurrogate {
    const points = this.coordinates(sample.points.subarray(this.sample.points.length));
    const values = sample.values.subarray(this.sample.values.length).map((value) => this.warp.apply(value));
    return new LimitSurrogate(sample, this.coordinates, this.warp, this.process.with(points, values));
  }

  /** In the response's own units. */
  crossValidation(descriptor: string): CrossValidation {
    const { values } = this.sample;
    const errors = values.map(
      (value, i) => value - this.warp.invert(this.process.values[i] - this.errors[i]),
    );
    return crossValidation(descriptor, errors, values);
  }

  means(u: Float64Array): Float64Array {
    const { process } = this;
    const x = this.coordinates(u);
    const means = new Float64Array(u.length / process.dimension);
    for (let i = 0; i < means.length; i++) means[i] = process.mean(rowOf(x, process.dimension, i));
    return means;
  }

  predict(u: Float64Array): Beliefs {
    const d = this.process.dimension;
    const x = this.coordinates(u);
    const means = new Float64Array(u.length / d);
    const deviations = new Float64Array(means.length);
    for (let i = 0; i < means.length; i++) {
      const { mean, variance } = this.process.predict(rowOf(x, d, i));
      means[i] = mean;
      deviations[i] = Math.sqrt(variance * this.inflation(u, i * d));
    }
    return { means, deviations };
  }

  /** A stationary process is too sure near a kink and too unsure elsewhere; the nearby surprises tell which. */
  private inflation(u: Float64Array, start: number, except = -1): number {
    const { points } = this.sample;
    const d = this.process.dimension;
    let total = 0;
    let weights = 0;
    for (let i = 0; i < this.surprises.length; i++) {
      if (i === except) continue;
      let square = 1e-12;
      for (let k = 0; k < d; k++) {
        const gap = u[start + k] - points[i * d + k];
        square += gap * gap;
      }
      const weight = 1 / (square * square);
      total += weight * this.surprises[i];
      weights += weight;
    }
    return LEAST_INFLATION + ((1 - LEAST_INFLATION) * total) / weights;
  }
}
