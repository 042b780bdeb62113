// Two-sided confidence intervals from independent draws.
import { betaLogTails, gammaLogTails, oddsOf } from '../distributions/special.js';
import { findRoot, leastInteger } from '../roots.js';
import { normalQuantile } from '../standard-normal.js';
import type { SampleMoments } from './moments.js';

type Bounds = [low: number, high: number];

export const CONFIDENCE = 0.95;
const TAIL = (1 - CONFIDENCE) / 2;

/** How many standard errors make half an interval, by the normal distribution. */
export function normalFactor(confidence: number): number {
  return normalQuantile((1 + confidence) / 2);
}

export const Z_95 = normalFactor(CONFIDENCE);

/** About `half` to each side of a probability, but even in the log odds, and so within 0 and 1. */
export function oddsInterval(p: number, half: number): Bounds {
  const stretch = Math.exp(Math.min(half / (p * (1 - p)), 50));
  return [p / (p + (1 - p) * stretch), p / (p + (1 - p) / stretch)];
}

function betaCdf(x: number, a: number, b: number): number {
  return x <= 0 ? 0 : x >= 1 ? 1 : Math.exp(betaLogTails(a, b, oddsOf(x))[0]);
}

// One root costs less than the table of quantiles that a whole distribution would build.
function betaQuantile(p: number, a: number, b: number): number {
  return findRoot((x) => betaCdf(x, a, b) - p, 0, 1);
}

export function chiSquareQuantile(p: number, degrees: number): number {
  return findRoot((x) => Math.exp(gammaLogTails(degrees / 2, x / 2)[0]) - p, 0, 3 * degrees + 200);
}

/** How many standard errors make half an interval, by Student's t distribution. */
export function studentFactor(degrees: number): number {
  if (!(degrees > 0)) return NaN;
  const x = betaQuantile(CONFIDENCE, 0.5, degrees / 2);
  return Math.sqrt((degrees * x) / (1 - x));
}

export function meanInterval({ count, mean, standardDeviation }: SampleMoments): Bounds {
  const half = (studentFactor(count - 1) * standardDeviation) / Math.sqrt(count);
  return [mean - half, mean + half];
}

/**
 * The chi-square interval. It holds for normal values alone, so for heavier tails the degrees of freedom
 * are cut until its variance is that of the sample variance, 2 / (n - 1) + kurtosis / n.
 */
export function deviationInterval({ count, standardDeviation, kurtosis }: SampleMoments): Bounds {
  if (count < 2) return [NaN, NaN];
  const degrees = 2 / (2 / (count - 1) + (kurtosis > 0 ? kurtosis / count : 0));
  const bound = (p: number): number => standardDeviation * Math.sqrt(degrees / chiSquareQuantile(p, degrees));
  return [bound(1 - TAIL), bound(TAIL)];
}

/** Clopper and Pearson's exact interval for a probability. */
export function proportionInterval(hits: number, count: number): Bounds {
  return [
    hits === 0 ? 0 : betaQuantile(TAIL, hits, count - hits + 1),
    hits === count ? 1 : betaQuantile(1 - TAIL, hits + 1, count - hits),
  ];
}

/** Wilson's interval for a probability: approximate, and cheap enough for every point of a curve. */
export function wilsonInterval(hits: number, count: number): Bounds {
  const z = Z_95;
  const half = z * Math.sqrt((hits * (count - hits)) / count + (z * z) / 4);
  const bound = (offset: number): number => (hits + (z * z) / 2 + offset) / (count + z * z);
  return [hits === 0 ? 0 : bound(-half), hits === count ? 1 : bound(half)];
}

/** The probability of at least `hits` successes in `count` trials. */
export function binomialTail(hits: number, count: number, p: number): number {
  return hits <= 0 ? 1 : hits > count ? 0 : betaCdf(p, hits, count - hits + 1);
}

/** The order statistics that enclose the p-quantile. An end is infinite if the sample is too small to give it. */
export function quantileInterval(sorted: ArrayLike<number>, p: number): Bounds {
  const count = sorted.length;
  const first = (limit: number): number =>
    leastInteger(1, count + 1, (k) => binomialTail(k, count, p) < limit);
  return [sorted[first(1 - TAIL) - 2] ?? -Infinity, sorted[first(TAIL) - 1] ?? Infinity];
}
