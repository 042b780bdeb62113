// The Nataf transform: independent standard normals u, correlated scores z = L u, and x_i = F_i^-1(Phi(z_i)).
import { hermiteCoefficients, physicalCorrelation, scoreCorrelation } from './correlation-warp.js';
import { fromNormal, LARGEST_SCORE, toNormal, type Distribution } from './distributions/distribution.js';
import {
  cholesky,
  coupledRows,
  identity,
  logDeterminant,
  solveLower,
  solveLowerTransposed,
  symmetricEigen,
} from './matrix.js';
import { normalLogDensity } from './standard-normal.js';
import { clamp, dot } from './vector.js';

/** Why no Nataf model has the given correlations. Variables are named by their positions. */
export type NatafFault =
  | { readonly kind: 'variance'; readonly variable: number }
  | { readonly kind: 'pair'; readonly pair: readonly [number, number]; readonly limits: readonly number[] }
  | { readonly kind: 'matrix'; readonly smallestEigenvalue: number };

export class Nataf {
  readonly dimension: number;

  /** Independent variables, unless those at `coupled` have scores whose correlation has the Cholesky `factor`. */
  constructor(
    readonly marginals: readonly Distribution[],
    private readonly coupled: readonly number[] = [],
    private readonly factor: Float64Array = new Float64Array(0),
  ) {
    this.dimension = marginals.length;
  }

  /** The transform whose variables have the given (Pearson) correlation matrix. */
  static fit(marginals: readonly Distribution[], correlation?: Float64Array): Nataf | NatafFault {
    if (!correlation) return new Nataf(marginals);
    const width = marginals.length;
    const coupled = coupledRows(correlation, width);
    const variable = coupled.find((i) => !Number.isFinite(Math.log(marginals[i].standardDeviation)));
    if (variable !== undefined) return { kind: 'variance', variable };
    const size = coupled.length;
    const series = coupled.map((i) => hermiteCoefficients(marginals[i]));
    const scores = identity(size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < i; j++) {
        const wanted = correlation[coupled[i] * width + coupled[j]];
        if (wanted === 0) continue;
        const limits = [-1, 1].map((rho) => physicalCorrelation(series[i], series[j], rho));
        if (!(limits[0] < wanted && wanted < limits[1])) {
          return { kind: 'pair', pair: [coupled[j], coupled[i]], limits };
        }
        scores[i * size + j] = scores[j * size + i] = scoreCorrelation(series[i], series[j], wanted);
      }
    }
    const factor = cholesky(scores, size);
    if (factor) return new Nataf(marginals, coupled, factor);
    return { kind: 'matrix', smallestEigenvalue: symmetricEigen(scores, size).values[size - 1] };
  }

  /** The correlated normal scores of points in standard space, row by row. */
  scores(u: ArrayLike<number>): Float64Array {
    const { coupled, factor, dimension } = this;
    const z = Float64Array.from(u);
    for (let start = 0; start < z.length && coupled.length > 0; start += dimension) {
      for (let i = 0; i < coupled.length; i++) {
        let total = 0;
        for (let j = 0; j <= i; j++) total += factor[i * coupled.length + j] * u[start + coupled[j]];
        z[start + coupled[i]] = total;
      }
    }
    return z;
  }

  /** Maps points, row by row, from standard space. */
  toPhysical(u: ArrayLike<number>): Float64Array {
    const x = this.scores(u);
    for (let start = 0; start < x.length; start += this.dimension) {
      for (let i = 0; i < this.dimension; i++) x[start + i] = fromNormal(this.marginals[i], x[start + i]);
    }
    return x;
  }

  /** Maps points, row by row, to standard space. A value on or past a bound gets a large finite score. */
  toStandard(x: ArrayLike<number>): Float64Array {
    const { coupled, factor, dimension, marginals } = this;
    const u = Float64Array.from(x, (value, k) => finiteScore(marginals[k % dimension], value));
    for (let start = 0; start < u.length && coupled.length > 0; start += dimension) {
      const z = Float64Array.from(coupled, (i) => u[start + i]);
      solveLower(factor, z).forEach((value, i) => (u[start + coupled[i]] = value));
    }
    return u;
  }

  /** The log of the joint density at one physical point. */
  logDensity(x: ArrayLike<number>): number {
    const { coupled, factor, marginals } = this;
    const independent = marginals.reduce((total, marginal, i) => total + marginal.logDensity(x[i]), 0);
    if (coupled.length === 0 || independent === -Infinity) return independent;
    const z = Float64Array.from(coupled, (i) => finiteScore(marginals[i], x[i]));
    const u = solveLower(factor, z.slice());
    return independent + (dot(z, z) - dot(u, u) - logDeterminant(factor, coupled.length)) / 2;
  }

  /** The first and second derivative of each variable by its own score, at one point of standard space. */
  private slopes(u: ArrayLike<number>): { first: Float64Array; second: Float64Array } {
    const first = new Float64Array(this.dimension);
    const second = new Float64Array(this.dimension);
    this.scores(u).forEach((z, i) => {
      const marginal = this.marginals[i];
      const x = fromNormal(marginal, z);
      const slope = Math.exp(normalLogDensity(z) - marginal.logDensity(x));
      // Far out in a bounded tail, x has rounded to the bound and moves no more.
      if (marginal.discrete || !(slope > 0 && slope < Infinity)) return;
      const curvature = -slope * (z + slope * (marginal.logDensitySlope?.(x) ?? 0));
      first[i] = slope;
      second[i] = Number.isFinite(curvature) ? curvature : 0;
    });
    return { first, second };
  }

  /** Multiplies by L' the vector whose entries lie `stride` apart from `start`. */
  private pullBack(values: Float64Array, start: number, stride: number): void {
    const { coupled, factor } = this;
    for (let j = 0; j < coupled.length; j++) {
      let total = 0;
      for (let i = j; i < coupled.length; i++) {
        total += factor[i * coupled.length + j] * values[start + stride * coupled[i]];
      }
      values[start + stride * coupled[j]] = total;
    }
  }

  /** The gradients by u of one or more functions, from their gradients by x at the same point. */
  gradientToStandard(u: ArrayLike<number>, gradients: ArrayLike<number>): Float64Array {
    const { first } = this.slopes(u);
    const result = Float64Array.from(gradients, (value, k) => value * first[k % this.dimension]);
    for (let start = 0; start < result.length; start += this.dimension) this.pullBack(result, start, 1);
    return result;
  }

  /** The gradient of a function by the correlated scores, from its gradient by u. */
  gradientByScores(gradient: ArrayLike<number>): Float64Array {
    const result = Float64Array.from(gradient);
    const part = Float64Array.from(this.coupled, (i) => gradient[i]);
    solveLowerTransposed(this.factor, part).forEach((value, i) => (result[this.coupled[i]] = value));
    return result;
  }

  /** The Hessians by u of one or more functions, from their gradients and Hessians by x at the same point. */
  hessianToStandard(
    u: ArrayLike<number>,
    gradients: ArrayLike<number>,
    hessians: ArrayLike<number>,
  ): Float64Array {
    const n = this.dimension;
    const { first, second } = this.slopes(u);
    const result = Float64Array.from(
      hessians,
      (value, k) => value * first[k % n] * first[Math.floor(k / n) % n],
    );
    for (let row = 0; row < gradients.length; row++) {
      result[row * n + (row % n)] += gradients[row] * second[row % n];
      this.pullBack(result, row * n, 1);
    }
    for (let start = 0; start < result.length; start += n * n) {
      for (let column = 0; column < n; column++) this.pullBack(result, start + column, n);
    }
    return result;
  }
}

function finiteScore(marginal: Distribution, x: number): number {
  const z = toNormal(marginal, x);
  return Number.isFinite(z) ? z : clamp(z, -LARGEST_SCORE, LARGEST_SCORE);
}
