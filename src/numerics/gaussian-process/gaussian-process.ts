// Universal kriging: a polynomial trend by generalised least squares, plus a stationary process whose variance
// is estimated from the residuals.
import { solveLower, solveLowerTransposed, subtractRows } from '../matrix.js';
import { dot, inner, mean, rowOf, stack, variance } from '../vector.js';
import { emptyFactors, extendFactors, projectedPrecision, type Factors } from './factors.js';
import { KERNELS, separation, type Kernel, type KernelName } from './kernels.js';
import { frameOf, trendGradient, trendSize, trendTerms, type Frame, type TrendName } from './trend.js';

/** Enough to keep the factor sound with thousands of points, repeated ones among them. */
export const LEAST_NUGGET = 1e-11;

/** A departure from the trend below this share of the values' spread is not worth computing. */
const NEGLIGIBLE = 1e-6;

export interface Hyperparameters {
  readonly kernel: KernelName;
  readonly trend: TrendName;
  /** The correlation length along each input, in the input's own units. */
  readonly lengths: Float64Array;
  /** The variance of the noise, as a fraction of that of the process. */
  readonly nugget: number;
}

export interface Prediction {
  readonly mean: number;
  /** Of the function itself, without the noise. */
  readonly variance: number;
}

/** A prediction with what `covariance` needs. */
export interface JointPrediction extends Prediction {
  readonly scaled: Float64Array;
  readonly explained: Float64Array;
  readonly trendError: Float64Array;
}

/** A Gaussian process conditioned on some points. It never changes: `with` gives a new one. */
export class GaussianProcess {
  readonly dimension: number;
  /** The variance of the process about its trend: the restricted maximum likelihood estimate. */
  readonly amplitude: number;
  readonly factors: Factors;
  /** inv(K) times the residuals from the trend. */
  readonly weights: Float64Array;
  /** The points over their lengths. */
  readonly scaled: Float64Array;
  private readonly kernel: Kernel;
  private readonly frame: Frame;
  private readonly offset: number;
  private readonly coefficients: Float64Array;
  private readonly trendIsExact: boolean;
  private readonly scratch: Omit<JointPrediction, keyof Prediction>;

  /** `base` is a process on the first of the same points, whose factors are extended. */
  constructor(
    readonly hyperparameters: Hyperparameters,
    readonly points: Float64Array,
    readonly values: Float64Array,
    base?: GaussianProcess,
  ) {
    const { kernel, trend, lengths, nugget } = hyperparameters;
    const d = (this.dimension = lengths.length);
    const n = values.length;
    const p = trendSize(trend, d);
    this.kernel = KERNELS[kernel];
    this.frame = base?.frame ?? frameOf(points, d);
    this.offset = base?.offset ?? (p > 0 ? mean(values) : 0);
    this.scaled = points.map((x, i) => (x - this.frame.centre[i % d]) / lengths[i % d]);

    const old = base?.factors ?? emptyFactors(p);
    const rows = new Float64Array((n - old.count) * (p + 1));
    for (let i = old.count; i < n; i++) {
      const row = rowOf(rows, p + 1, i - old.count);
      trendTerms(this.frame, rowOf(points, d, i), row.subarray(0, p));
      row[p] = values[i] - this.offset;
    }
    this.factors = extendFactors(old, this.kernel, Math.max(nugget, LEAST_NUGGET), this.scaled, rows);

    const { cholesky, whitened, projected, residual } = this.factors;
    this.amplitude = residual / Math.max(1, n - p);
    // By Cauchy and Schwarz, no departure from the trend exceeds the root of the residual.
    this.trendIsExact = residual < NEGLIGIBLE ** 2 * variance(values);
    this.coefficients = solveLowerTransposed(this.factors.trend, projected.slice());
    this.weights = solveLowerTransposed(
      cholesky,
      values.map((_, i) => whitened[i * (p + 1) + p] - dot(this.coefficients, rowOf(whitened, p + 1, i))),
    );
    this.scratch = {
      scaled: new Float64Array(d),
      explained: new Float64Array(n),
      trendError: new Float64Array(p),
    };
  }

  /** The process with more points and the same hyperparameters, in O(n^2) for each. */
  with(points: ArrayLike<number>, values: ArrayLike<number>): GaussianProcess {
    const { hyperparameters } = this;
    return new GaussianProcess(
      hyperparameters,
      stack([this.points, points]),
      stack([this.values, values]),
      this,
    );
  }

  /** The predicted value, in O(n). */
  mean(x: ArrayLike<number>): number {
    return this.trendAt(x) + (this.trendIsExact ? 0 : this.departureAt(x));
  }

  /** The predicted value and its variance, in O(n^2). */
  predict(x: ArrayLike<number>): Prediction {
    const mean = this.trendAt(x) + this.departureAt(x);
    const { cholesky, whitened, trend } = this.factors;
    const { explained, trendError } = this.scratch;
    subtractRows(trendError, solveLower(cholesky, explained), whitened, trendError.length + 1);
    solveLower(trend, trendError);
    const share = Math.max(0, 1 - inner(explained, explained)) + inner(trendError, trendError);
    return { mean, variance: this.amplitude * share };
  }

  predictJointly(x: ArrayLike<number>): JointPrediction {
    const prediction = this.predict(x);
    const { scaled, explained, trendError } = this.scratch;
    return {
      ...prediction,
      scaled: scaled.slice(),
      explained: explained.slice(),
      trendError: trendError.slice(),
    };
  }

  /** The covariance of the errors of two predictions, in O(n). */
  covariance(a: JointPrediction, b: JointPrediction): number {
    const prior = this.kernel.correlation(separation(this.kernel, a.scaled, b.scaled, 0));
    return this.amplitude * (prior - inner(a.explained, b.explained) + inner(a.trendError, b.trendError));
  }

  /** The gradient of the predicted value. */
  gradient(x: ArrayLike<number>): Float64Array {
    const { kernel, frame, dimension } = this;
    const { lengths } = this.hyperparameters;
    const scaled = lengths.map((length, k) => (x[k] - frame.centre[k]) / length);
    const gradient = trendGradient(frame, x, this.coefficients);
    this.weights.forEach((weight, i) => {
      const slope = weight * kernel.slope(separation(kernel, scaled, this.scaled, i));
      for (let k = 0; k < dimension; k++) {
        const gap = scaled[k] - this.scaled[i * dimension + k];
        gradient[k] += (slope * (kernel.power === 2 ? 2 * gap : Math.sign(gap))) / lengths[k];
      }
    });
    return gradient;
  }

  /** Each value less its prediction from all the others, and the variance of that, in O(n^3) for all. */
  leaveOneOut(): { errors: Float64Array; variances: Float64Array } {
    const precision = projectedPrecision(this.factors);
    const n = this.values.length;
    const diagonal = this.values.map((_, i) => Math.max(precision[i * n + i], Number.EPSILON));
    return {
      errors: this.weights.map((weight, i) => weight / diagonal[i]),
      variances: diagonal.map((entry) => this.amplitude / entry),
    };
  }

  /** Leaves the trend's terms in the scratch array. */
  private trendAt(x: ArrayLike<number>): number {
    trendTerms(this.frame, x, this.scratch.trendError);
    return this.offset + inner(this.coefficients, this.scratch.trendError);
  }

  /** What the process adds to the trend. Leaves the correlations with the points in the scratch array. */
  private departureAt(x: ArrayLike<number>): number {
    const { kernel, frame, weights } = this;
    const { lengths } = this.hyperparameters;
    const { scaled, explained } = this.scratch;
    for (let k = 0; k < scaled.length; k++) scaled[k] = (x[k] - frame.centre[k]) / lengths[k];
    for (let i = 0; i < weights.length; i++)
      explained[i] = kernel.correlation(separation(kernel, scaled, this.scaled, i));
    return inner(weights, explained);
  }
}
