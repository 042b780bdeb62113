// The distribution that the particles follow: the prior, times the likelihood of the pairs so far, with the
// newest pair's raised to the power `exponent` (equation 2.26). These loops are where the time goes.
import { cholesky, logDeterminant, solveLower, solveLowerTransposed } from '../../numerics/matrix.js';
import type { Random } from '../../numerics/random.js';
import { normalLogDensity } from '../../numerics/standard-normal.js';
import { dot, range } from '../../numerics/vector.js';
import { kernelAt, noiseTerms, trendTerm, type Kernel, type NoiseShape, type Particle } from './particle.js';
import type { Prior } from './prior.js';

/** The normal distribution of the amplitudes, given all else. */
export interface Conditional {
  /** The values of each term at the pairs, and their weighted products with y and then with the terms up to itself. */
  readonly columns: readonly (readonly number[])[];
  readonly products: readonly number[][];
  /** The Cholesky factor L of its precision. */
  readonly factor: Float64Array;
  /** L' times its mean. */
  readonly projection: Float64Array;
  /** The log likelihood with the amplitudes integrated out, less terms that do not depend on the kernels. */
  readonly logEvidence: number;
}

export class Target {
  exponent = 1;
  /** The power to which the ratio of the skewed likelihood to the normal one is raised. */
  skewExponent = 0;
  private readonly x: (readonly number[])[] = [];
  private readonly y: number[] = [];
  private readonly terms: number[][] = [];
  /** The sum of `terms`. */
  private termTotals: number[];
  private readonly trend: number[][];

  /** `power` is that of the whole likelihood. */
  constructor(
    public prior: Prior,
    readonly power = 1,
  ) {
    this.trend = range(prior.trendSize).map(() => []);
    this.termTotals = range(2 * prior.predictors).map(() => 0);
  }

  /** How many pairs count, the newest by its exponent. */
  get size(): number {
    return this.power * (this.y.length - 1 + this.exponent);
  }

  /** Adds a pair, with an exponent of zero. */
  add(x: readonly number[], y: number): void {
    const terms = noiseTerms(x);
    this.x.push(x);
    this.y.push(y);
    this.terms.push(terms);
    this.termTotals = this.termTotals.map((total, j) => total + terms[j]);
    this.trend.forEach((column, term) => column.push(trendTerm(term, x)));
    this.exponent = 0;
  }

  residuals({ kernels, amplitudes }: Particle): number[] {
    const rest = this.y.slice();
    this.columns(kernels).forEach((column, j) => {
      const amplitude = amplitudes[j];
      for (let i = 0; i < rest.length; i++) rest[i] -= amplitude * column[i];
    });
    return rest;
  }

  /** The sum of squared residuals, each weighted by its relative precision. */
  squares(residuals: readonly number[], shape: NoiseShape): number {
    return this.product(residuals, residuals, this.weights(shape));
  }

  /** The log of a particle's likelihood over what it would be with normal noise, which all else here assumes. */
  logSkewRatio(particle: Particle, residuals = this.residuals(particle)): number {
    const weights = this.weights(particle.noiseShape);
    let total = 0;
    for (let i = 0; i < residuals.length; i++) {
      const error = residuals[i] * Math.sqrt(weights[i] * particle.noisePrecision);
      const exponent = i === residuals.length - 1 ? this.exponent : 1;
      if (exponent > 0)
        total += exponent * (particle.noiseDistribution.logDensity(error) - normalLogDensity(error));
    }
    return this.power * total;
  }

  /** The log of the product of the noise's relative deviations at the pairs. */
  logSpread({ coefficients }: NoiseShape): number {
    const newest = this.terms.at(-1);
    if (!newest) return 0;
    return (
      this.power * (dot(coefficients, this.termTotals) - (1 - this.exponent) * dot(coefficients, newest))
    );
  }

  /**
   * Undefined if round-off leaves the precision matrix singular. `known`, for other kernels under the same
   * noise, lends the products of the kernels that they share.
   */
  conditional(particle: Particle, known?: Conditional): Conditional | undefined {
    const { noisePrecision, amplitudeVariance } = particle;
    const columns = this.columns(particle.kernels);
    const weights = this.weights(particle.noiseShape);
    const size = columns.length;
    const places = columns.map((column) => known?.columns.indexOf(column) ?? -1);
    const precision: number[] = [];
    const projection = new Float64Array(size);
    const products = columns.map((column, j) => {
      const earlier = places[j] < 0 ? undefined : known?.products[places[j]];
      const row = [earlier ? earlier[0] : this.product(column, this.y, weights)];
      for (let k = 0; k <= j; k++) {
        const shared = earlier && places[k] >= 0 && places[k] <= places[j];
        row.push(shared ? earlier[places[k] + 1] : this.product(column, columns[k], weights));
      }
      for (let k = 0; k < size; k++) precision.push(k <= j ? noisePrecision * row[k + 1] : 0);
      precision[j * size + j] += 1 / amplitudeVariance;
      projection[j] = noisePrecision * row[0];
      return row;
    });
    const factor = cholesky(precision, size);
    if (!factor) return undefined;
    solveLower(factor, projection);
    const logVolume = logDeterminant(factor, size) + size * Math.log(amplitudeVariance);
    return {
      columns,
      products,
      factor,
      projection,
      logEvidence: (dot(projection, projection) - logVolume) / 2,
    };
  }

  private product(a: readonly number[], b: readonly number[], weights: readonly number[]): number {
    const last = this.y.length - 1;
    if (last < 0) return 0;
    let total = this.exponent * weights[last] * a[last] * b[last];
    for (let i = 0; i < last; i++) total += weights[i] * a[i] * b[i];
    return this.power * total;
  }

  private columns(kernels: readonly Kernel[]): (readonly number[])[] {
    const columns = this.trend.slice();
    for (const kernel of kernels) {
      const { column } = kernel;
      for (let i = column.length; i < this.x.length; i++) column.push(kernelAt(kernel, this.x[i]));
      columns.push(column);
    }
    return columns;
  }

  private weights({ coefficients, column }: NoiseShape): readonly number[] {
    for (let i = column.length; i < this.terms.length; i++) {
      const terms = this.terms[i];
      let logDeviation = 0;
      for (let j = 0; j < coefficients.length; j++) logDeviation += coefficients[j] * terms[j];
      column.push(Math.exp(-2 * logDeviation));
    }
    return column;
  }
}

export function drawAmplitudes({ factor, projection }: Conditional, random: Random): number[] {
  const drawn = projection.slice();
  for (let j = 0; j < drawn.length; j++) drawn[j] += random.normal();
  solveLowerTransposed(factor, drawn);
  const amplitudes: number[] = [];
  for (let j = 0; j < drawn.length; j++) amplitudes.push(drawn[j]);
  return amplitudes;
}
