// The hierarchical prior of section 2.2.
import { SinhArcsinh } from '../../numerics/distributions/sinh-arcsinh.js';
import type { Random } from '../../numerics/random.js';
import { range } from '../../numerics/vector.js';
import type { Kernel, Particle } from './particle.js';

export interface Prior {
  readonly predictors: number;
  /** 1 for a constant trend, and for each predictor one more for a linear one, or three for a cubic. */
  readonly trendSize: number;
  readonly maxKernels: number;
  /** s of equation 2.13. */
  readonly sparsity: number;
  /** a_tau and a_mu of equation 2.15. */
  readonly precisionShape: number;
  readonly precisionScale: number;
  /** a_0 and b_0 of equation 2.17. */
  readonly amplitudeShape: number;
  readonly amplitudeScale: number;
  /** a and b of equation 2.20. */
  readonly noiseShape: number;
  readonly noiseRate: number;
  /** The standard deviation of the coefficients of the noise's shape. Zero keeps the noise constant. */
  readonly noiseVariation: number;
  /** Whether the noise may be skewed and have other tails than the normal distribution's. */
  readonly skewed: boolean;
}

/**
 * The standard deviations of the noise's skew and of the log of its tail parameter, which are normal about those
 * of the normal distribution. Exponential and uniform noise each lie about two of them away. Both are cut
 * off at `reach` of them, or residuals of zero would draw the noise into a spike.
 */
export const NOISE_SPREADS = { skew: 0.6, logTail: 0.3, reach: 4 };

/** Equation 2.15, with tau^(a_tau - 1) in the numerator, where it belongs. */
export function logPrecisionPrior({ precisionShape: a, precisionScale }: Prior, precision: number): number {
  const ratio = a * precisionScale * precision;
  return Math.log(a / precision) + a * Math.log(ratio) - (a + 1) * Math.log1p(ratio);
}

export function drawKernel({ predictors, precisionShape, precisionScale }: Prior, random: Random): Kernel {
  const location = -precisionScale * Math.log(random.uniform());
  const precision = random.gamma(precisionShape) / (location * precisionShape);
  return { precision, centre: range(predictors).map(() => random.uniform()), column: [] };
}

export function drawParticle(prior: Prior, random: Random): Particle {
  const logRatio = -Math.log1p(prior.sparsity);
  const kept = -Math.expm1((prior.maxKernels + 1) * logRatio);
  const count = Math.floor(Math.log1p(-kept * random.uniform()) / logRatio);
  const amplitudeVariance = prior.amplitudeScale / random.gamma(prior.amplitudeShape);
  const shapeSize = prior.noiseVariation > 0 ? 2 * prior.predictors : 0;
  return {
    kernels: range(count).map(() => drawKernel(prior, random)),
    amplitudes: range(prior.trendSize + count).map(() => Math.sqrt(amplitudeVariance) * random.normal()),
    amplitudeVariance,
    noisePrecision: random.gamma(prior.noiseShape) / prior.noiseRate,
    noiseShape: {
      coefficients: range(shapeSize).map(() => prior.noiseVariation * random.normal()),
      column: [],
    },
    noiseDistribution: prior.skewed
      ? new SinhArcsinh(
          NOISE_SPREADS.skew * random.normal(),
          Math.exp(NOISE_SPREADS.logTail * random.normal()),
        )
      : new SinhArcsinh(0, 1),
  };
}
