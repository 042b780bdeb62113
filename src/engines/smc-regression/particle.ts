// One value of the parameters of y = f(x) + noise (Koutsourelakis, equations 2.6, 2.9 and 2.10), with x
// scaled to the unit cube and y standardised. Particles never change, so copies share their parts.
import type { SinhArcsinh } from '../../numerics/distributions/sinh-arcsinh.js';
import { dot } from '../../numerics/vector.js';

export interface Kernel {
  readonly precision: number;
  readonly centre: readonly number[];
  /** Its values at the pairs, filled in as they are needed. */
  readonly column: number[];
}

/** How the noise varies with x: the log of its deviation gains `coefficients` times `noiseTerms(x)`. */
export interface NoiseShape {
  /** Empty where the noise is constant. */
  readonly coefficients: readonly number[];
  /** The relative precision at each pair, filled in as it is needed. */
  readonly column: number[];
}

export interface Particle {
  readonly kernels: readonly Kernel[];
  /** Those of the trend, then one for each kernel. */
  readonly amplitudes: readonly number[];
  readonly amplitudeVariance: number;
  readonly noisePrecision: number;
  readonly noiseShape: NoiseShape;
  /** Of the noise over its standard deviation. */
  readonly noiseDistribution: SinhArcsinh;
}

export function kernelAt({ precision, centre }: Kernel, x: readonly number[]): number {
  let square = 0;
  for (let i = 0; i < x.length; i++) square += (x[i] - centre[i]) * (x[i] - centre[i]);
  return Math.exp(-precision * square);
}

/** Term 0 is the constant; then come the Legendre polynomials of each predictor, of degree 1, 2 and 3. */
export function trendTerm(term: number, x: readonly number[]): number {
  if (term === 0) return 1;
  const c = 2 * x[(term - 1) % x.length] - 1;
  return term <= x.length ? c : term <= 2 * x.length ? (3 * c * c - 1) / 2 : (c * (5 * c * c - 3)) / 2;
}

/** The first two Legendre polynomials of each predictor, the second at half weight. */
export function noiseTerms(x: readonly number[]): number[] {
  const centred = x.map((value) => 2 * value - 1);
  return [...centred, ...centred.map((c) => (3 * c * c - 1) / 4)];
}

export function curveAt({ kernels, amplitudes }: Particle, x: readonly number[]): number {
  const trendSize = amplitudes.length - kernels.length;
  let total = 0;
  for (let j = 0; j < trendSize; j++) total += amplitudes[j] * trendTerm(j, x);
  for (let j = 0; j < kernels.length; j++) total += amplitudes[trendSize + j] * kernelAt(kernels[j], x);
  return total;
}

/** The standard deviation of the noise, given the `noiseTerms` of a point. */
export function noiseAt({ noisePrecision, noiseShape }: Particle, terms: readonly number[]): number {
  return Math.exp(dot(noiseShape.coefficients, terms)) / Math.sqrt(noisePrecision);
}
