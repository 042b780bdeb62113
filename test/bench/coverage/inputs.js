// Random input variables, each with its quantile function in closed form. Nothing here uses uqx's own numerics.
import erfc from '@stdlib/math-base-special-erfc';
import seedrandom from 'seedrandom';

export const upperTail = (z) => erfc(z / Math.SQRT2) / 2;

/** -log(1 - Phi(z)), accurate in both tails. */
const hazard = (z) => (z > 0 ? -Math.log(upperTail(z)) : -Math.log1p(-upperTail(-z)));

export function dice(seed) {
  const next = seedrandom(String(seed));
  const between = (low, high) => low + (high - low) * next();
  return {
    between,
    logBetween: (low, high) => Math.exp(between(Math.log(low), Math.log(high))),
    chance: (p) => next() < p,
    pick: (items) => items[Math.floor(next() * items.length)],
  };
}

/**
 * In the order of a deck's correlation matrix. Each takes a coefficient of variation, roughly, about a centre
 * of 1. `at` is the value at a normal score, and `keywords` declares the variable times a unit.
 */
export const FAMILIES = {
  normal: (v) => ({ at: (z) => 1 + v * z, keywords: (k) => ({ means: k, std_deviations: k * v }) }),
  lognormal: (v) => ({
    at: (z) => Math.exp(2 * v * z),
    keywords: (k) => ({ lambdas: Math.log(k), zetas: 2 * v }),
  }),
  uniform: (v) => ({
    at: (z) => 1 + 2 * v * (2 * upperTail(-z) - 1),
    keywords: (k) => ({ lower_bounds: k * (1 - 2 * v), upper_bounds: k * (1 + 2 * v) }),
  }),
  triangular: (v) => ({
    at: (z) =>
      upperTail(-z) < 0.25
        ? 1 - v + 2 * v * Math.sqrt(upperTail(-z))
        : 1 + 3 * v - v * Math.sqrt(12 * upperTail(z)),
    keywords: (k) => ({ modes: k, lower_bounds: k * (1 - v), upper_bounds: k * (1 + 3 * v) }),
  }),
  exponential: () => ({ at: hazard, keywords: (k) => ({ betas: k }) }),
  gumbel: (v) => ({
    at: (z) => 1 - v * Math.log(hazard(-z)),
    keywords: (k) => ({ alphas: 1 / (k * v), betas: k }),
  }),
  weibull: (v) => ({ at: (z) => hazard(z) ** v, keywords: (k) => ({ alphas: 1 / v, betas: k }) }),
};

/** Those that stay clear of zero, for products and ratios. */
export const POSITIVE = ['lognormal', 'lognormal', 'uniform', 'triangular', 'gumbel', 'weibull'];

export function input(name, family, variation) {
  return { name, family, variation, ...FAMILIES[family](variation) };
}
