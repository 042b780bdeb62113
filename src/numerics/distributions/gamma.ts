import { normalQuantile } from '../standard-normal.js';
import type { Distribution } from './distribution.js';
import { invertTails } from './inversion.js';
import { gammaLogTails, logPoissonTerm, type LogTails } from './special.js';

export function gamma(shape: number, scale: number): Distribution {
  function logTails(x: number, logX?: number): LogTails {
    return x === Infinity ? [0, -Infinity] : gammaLogTails(shape, Math.max(x, 0), logX);
  }

  // Inverted in logs, where an absolute error is a relative one in x.
  const logValue = invertTails(
    (y) => logTails(Math.exp(y), y),
    Math.log(shape),
    Math.min(1, 1 / Math.sqrt(shape)),
  );
  const fromNormal = (z: number): number => scale * Math.exp(logValue(z));
  return {
    lower: 0,
    upper: Infinity,
    mean: shape * scale,
    standardDeviation: Math.sqrt(shape) * scale,
    logDensity(x) {
      if (x === 0) return Math.log(0 ** (shape - 1) / scale);
      return x > 0 && x < Infinity
        ? logPoissonTerm(shape, x / scale) + Math.log(shape) - Math.log(x)
        : -Infinity;
    },
    logDensitySlope: (x) => (shape - 1) / x - 1 / scale,
    cdf: (x) => Math.exp(logTails(x / scale)[0]),
    survival: (x) => Math.exp(logTails(x / scale)[1]),
    quantile: (p) => fromNormal(normalQuantile(p)),
    upperQuantile: (q) => fromNormal(-normalQuantile(q)),
    fromNormal,
  };
}
