// The incomplete gamma and beta functions, in logs and for both tails. Their leading factors are in the
// saddle-point form of Loader, which keeps its digits at shapes of 1e9 where differences of log gammas do not.

/** The logs of the probabilities below and above a point. */
export type LogTails = readonly [below: number, above: number];

const STIRLING_FROM = 15;

/** log(x!) less Stirling's formula, for x of at least `STIRLING_FROM`. */
function stirlingError(x: number): number {
  const r = 1 / (x * x);
  return (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r * (1 / 1188 - (r * 691) / 360360))))) / x;
}

/** log Gamma(1 + x). It keeps its relative accuracy for tiny x, which forming 1 + x would lose. */
export function logFactorial(x: number): number {
  const n = STIRLING_FROM;
  let total = (n + 0.5) * Math.log1p(x / n) + x * (Math.log(n + x) - 1);
  total += stirlingError(n + x) - stirlingError(n);
  // The product of 1 + x / k, less 1.
  let excess = 0;
  for (let k = 1; k <= n; k++) excess += ((1 + excess) * x) / k;
  return total - Math.log1p(excess);
}

/** k log(k / mean) + mean - k, by a series where those terms cancel. */
function deviance(k: number, mean: number): number {
  const v = (k - mean) / (k + mean);
  if (!(Math.abs(v) < 0.2)) return k * (Math.log(k) - Math.log(mean)) + mean - k;
  let total = (k - mean) * v;
  for (let j = 3, power = 2 * k * v; ; j += 2) {
    power *= v * v;
    if (total + power / j === total) return total;
    total += power / j;
  }
}

/** log(mean^k exp(-mean) / k!) for real k. Pass `logMean` where the mean itself may underflow. */
export function logPoissonTerm(k: number, mean: number, logMean = Math.log(mean)): number {
  if (k === 0) return -mean;
  if (k < STIRLING_FROM) return k * logMean - mean - logFactorial(k);
  return -stirlingError(k) - deviance(k, mean) - 0.5 * Math.log(2 * Math.PI * k);
}

/** A probability and its complement, each with its own digits, and their logs. */
export interface Odds {
  readonly p: number;
  readonly q: number;
  readonly logP: number;
  readonly logQ: number;
}

export function oddsOf(p: number, q = 1 - p): Odds {
  return { p, q, logP: Math.log(p), logQ: Math.log(q) };
}

/** log((a + b)! p^a q^b / (a! b!)) for real a and b. */
export function logBinomialTerm(a: number, b: number, { p, q, logP, logQ }: Odds): number {
  const n = a + b;
  const logN = Math.log(n);
  return logPoissonTerm(a, n * p, logN + logP) + logPoissonTerm(b, n * q, logN + logQ) - logPoissonTerm(n, n);
}

/** log(1 - exp(x)) for x of at most 0. */
export function logComplement(x: number): number {
  return x > -Math.LN2 ? Math.log(-Math.expm1(Math.min(x, 0))) : Math.log1p(-Math.exp(x));
}

/** b(0) + a(1) / (b(1) + a(2) / (b(2) + ...)), by Lentz's method. */
function continuedFraction(a: (m: number) => number, b: (m: number) => number): number {
  let value = b(0);
  for (let m = 1, c = value, d = 0; ; m++) {
    const numerator = a(m);
    const denominator = b(m);
    d = 1 / (denominator + numerator * d);
    c = denominator + numerator / c;
    value *= c * d;
    if (!(Math.abs(c * d - 1) > 2 * Number.EPSILON)) return value;
  }
}

/** For a shape below 1 nearly all the mass is below x, so the rest needs a series of its own. */
function smallShapeTails(shape: number, x: number, logX: number): LogTails {
  let series = 0;
  for (let n = 1, term = -x; Math.abs(term) > 1e-18; term *= -x / ++n) series += term / (shape + n);
  const below = shape * logX - logFactorial(shape) + Math.log1p(shape * series);
  return [below, logComplement(below)];
}

/** The tails of the gamma distribution with unit scale, at a finite x. */
export function gammaLogTails(shape: number, x: number, logX = Math.log(x)): LogTails {
  if (x > shape + 1) {
    const fraction = continuedFraction(
      (m) => m * (shape - m),
      (m) => x - shape + 2 * m + 1,
    );
    const above = logPoissonTerm(shape, x, logX) + Math.log(shape / fraction);
    return [logComplement(above), above];
  }
  if (shape < 1) return smallShapeTails(shape, x, logX);
  let series = 1;
  for (let n = 1, term = 1; term > 1e-18 * series; n++) series += term *= x / (shape + n);
  const below = logPoissonTerm(shape, x, logX) + Math.log(series);
  return [below, logComplement(below)];
}

/** The even part of the usual continued fraction, which takes p and q apart and so never forms 1 - p. */
function logBetaBelow(a: number, b: number, odds: Odds): number {
  const { p, q } = odds;
  const excess = a * q - b * p + 1;
  const fraction = continuedFraction(
    (m) => ((a + (m - 1)) * (a + b + (m - 1)) * m * (b - m) * p * p) / (a + (2 * m - 1)) ** 2,
    (m) =>
      (m === 0 ? 0 : m + (m * (b - m) * p) / (a + (2 * m - 1))) +
      ((a + m) * (excess + m * (1 + q))) / (a + 2 * m + 1),
  );
  return logBinomialTerm(a, b, odds) + Math.log((a * b) / (a + b) / fraction);
}

/** The tails of the beta distribution on [0, 1], at `odds.p`. */
export function betaLogTails(a: number, b: number, odds: Odds): LogTails {
  const { p, q, logP, logQ } = odds;
  if (p * (b + 1) < q * (a + 1)) {
    const below = logBetaBelow(a, b, odds);
    return [below, logComplement(below)];
  }
  const above = logBetaBelow(b, a, { p: q, q: p, logP: logQ, logQ: logP });
  return [logComplement(above), above];
}
