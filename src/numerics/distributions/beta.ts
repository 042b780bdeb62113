import { normalQuantile } from '../standard-normal.js';
import { clamp } from '../vector.js';
import type { Distribution } from './distribution.js';
import { invertTails } from './inversion.js';
import { betaLogTails, logBinomialTerm, oddsOf, type Odds } from './special.js';

function fromLogit(y: number): Odds {
  const shared = Math.log1p(Math.exp(-Math.abs(y)));
  const logP = Math.min(y, 0) - shared;
  const logQ = Math.min(-y, 0) - shared;
  return { p: Math.exp(logP), q: Math.exp(logQ), logP, logQ };
}

export function beta(a: number, b: number, lower: number, upper: number): Distribution {
  const width = upper - lower;
  const oddsAt = (x: number): Odds =>
    oddsOf(clamp((x - lower) / width, 0, 1), clamp((upper - x) / width, 0, 1));

  // Inverted in logits, where an absolute error is a relative one in the distance to either bound.
  const logit = invertTails(
    (y) => betaLogTails(a, b, fromLogit(y)),
    Math.log(a / b),
    Math.min(2, Math.sqrt(1 / a + 1 / b)),
  );

  function fromNormal(z: number): number {
    const y = logit(z);
    const ratio = Math.exp(-Math.abs(y));
    const distance = (width * ratio) / (1 + ratio);
    return y < 0 ? lower + distance : upper - distance;
  }

  return {
    lower,
    upper,
    mean: lower + (width * a) / (a + b),
    standardDeviation: (width / (a + b)) * Math.sqrt((a * b) / (a + b + 1)),
    logDensity(x) {
      if (x < lower || x > upper) return -Infinity;
      if (x === lower) return Math.log((0 ** (a - 1) * b) / width);
      if (x === upper) return Math.log((0 ** (b - 1) * a) / width);
      const odds = oddsAt(x);
      return logBinomialTerm(a, b, odds) + Math.log((a * b) / (a + b) / width) - odds.logP - odds.logQ;
    },
    logDensitySlope: (x) => (a - 1) / (x - lower) - (b - 1) / (upper - x),
    cdf: (x) => Math.exp(betaLogTails(a, b, oddsAt(x))[0]),
    survival: (x) => Math.exp(betaLogTails(a, b, oddsAt(x))[1]),
    quantile: (p) => fromNormal(normalQuantile(p)),
    upperQuantile: (q) => fromNormal(-normalQuantile(q)),
    fromNormal,
  };
}
