// A germ is the standard variable in which an expansion is written, in place of one of the model's own.
import type { Variable } from '../../models/variables/variable.js';
import { fromNormal, toNormal, type Distribution } from '../../numerics/distributions/distribution.js';
import { uniform } from '../../numerics/distributions/elementary.js';
import { normal } from '../../numerics/distributions/normal.js';
import { generatePolynomials } from '../../numerics/polynomials/generated.js';
import {
  HERMITE,
  jacobi,
  laguerre,
  LEGENDRE,
  type Polynomials,
} from '../../numerics/polynomials/orthogonal.js';
import { normalLogDensity, normalQuantile } from '../../numerics/standard-normal.js';
import { clamp } from '../../numerics/vector.js';

export interface Germ {
  readonly polynomials: Polynomials;
  /** Whether the variable is a nonlinear function of the germ. */
  readonly transformed: boolean;
  toPhysical(germ: number): number;
  toGerm(x: number): number;
  /** The derivative of `toPhysical`. */
  slope(germ: number): number;
  quantile(p: number): number;
  /** The germ's value at a standard normal score. */
  fromNormal(z: number): number;
}

/** `extended` keeps every variable as it is, and `piecewise` makes each one uniform. */
export type Scheme = 'extended' | 'askey' | 'wiener' | 'piecewise';

/** The probability cut from each unbounded tail, so that a spline can have a node at each end. */
export const TAIL_CUT = 1e-6;

const STANDARD_NORMAL = normal(0, 1);
const SYMMETRIC_UNIFORM = uniform(-1, 1);

function affine(polynomials: Polynomials, distribution: Distribution, shift: number, scale: number): Germ {
  const toGerm = (x: number): number => (scale === 0 ? 0 : (x - shift) / scale);
  const within = (germ: number): boolean => Math.abs(germ) <= 1;
  return {
    polynomials,
    transformed: false,
    // Round-off must not carry a node at the end of the range past a bound.
    toPhysical: (germ) =>
      within(germ)
        ? clamp(shift + scale * germ, distribution.lower, distribution.upper)
        : shift + scale * germ,
    toGerm,
    slope: () => scale,
    quantile: (p) => toGerm(distribution.quantile(p)),
    fromNormal: (z) => toGerm(fromNormal(distribution, z)),
  };
}

function onInterval(polynomials: Polynomials, distribution: Distribution): Germ {
  const { lower, upper } = distribution;
  return affine(polynomials, distribution, (lower + upper) / 2, (upper - lower) / 2);
}

function throughNormal(distribution: Distribution): Germ {
  return {
    polynomials: HERMITE,
    transformed: true,
    toPhysical: (z) => fromNormal(distribution, z),
    toGerm: (x) => toNormal(distribution, x),
    slope: (z) => Math.exp(normalLogDensity(z) - distribution.logDensity(fromNormal(distribution, z))),
    quantile: normalQuantile,
    fromNormal: (z) => z,
  };
}

function throughUniform(distribution: Distribution): Germ {
  const [below, above] = [distribution.lower, distribution.upper].map((bound) =>
    Number.isFinite(bound) ? 0 : TAIL_CUT,
  );
  const half = (1 - below - above) / 2;
  const toPhysical = (t: number): number =>
    t > 0
      ? distribution.upperQuantile(above + half * (1 - t))
      : distribution.quantile(below + half * (1 + t));
  return {
    polynomials: LEGENDRE,
    transformed: true,
    toPhysical,
    toGerm: (x) => (distribution.cdf(x) - below) / half - 1,
    slope: (t) => half * Math.exp(-distribution.logDensity(toPhysical(t))),
    quantile: (p) => 2 * p - 1,
    fromNormal: (z) => fromNormal(SYMMETRIC_UNIFORM, z),
  };
}

const known = new WeakMap<Distribution, Polynomials>();

/** An outer method asks for the same polynomials, and so for the same rules, at each of its points. */
function polynomialsOf(distribution: Distribution, make: () => Polynomials): Polynomials {
  const polynomials = known.get(distribution) ?? make();
  known.set(distribution, polynomials);
  return polynomials;
}

/** The germ of a distribution of the Askey scheme, whose polynomials are known in closed form. */
function classical({ type, parameters }: Variable, distribution: Distribution): Germ | undefined {
  const { mean, standardDeviation, lower, upper } = distribution;
  switch (type) {
    case 'normal_uncertain':
      return lower === -Infinity && upper === Infinity
        ? affine(HERMITE, distribution, mean, standardDeviation)
        : undefined;
    case 'uniform_uncertain':
      return onInterval(LEGENDRE, distribution);
    case 'beta_uncertain':
      return onInterval(
        polynomialsOf(distribution, () => jacobi(parameters.alphas, parameters.betas)),
        distribution,
      );
    case 'exponential_uncertain':
      return affine(
        polynomialsOf(distribution, () => laguerre(1)),
        distribution,
        0,
        mean,
      );
    case 'gamma_uncertain':
      return affine(
        polynomialsOf(distribution, () => laguerre(parameters.alphas)),
        distribution,
        0,
        parameters.betas,
      );
    default:
      return undefined;
  }
}

/**
 * The germ of an independent variable. A distribution with fewer than `needed` polynomials of its own
 * is transformed, as under `askey`. Design, state and epistemic variables are uniform between their bounds.
 */
export function germOf(variable: Variable, distribution: Distribution, scheme: Scheme, needed: number): Germ {
  if (variable.role !== 'aleatory') return onInterval(LEGENDRE, uniform(variable.lower, variable.upper));
  const own = classical(variable, distribution);
  if (scheme === 'wiener') return own?.polynomials === HERMITE ? own : throughNormal(distribution);
  if (scheme === 'piecewise') return own?.polynomials === LEGENDRE ? own : throughUniform(distribution);
  if (own) return own;
  if (scheme === 'extended') {
    const polynomials = polynomialsOf(distribution, () => generatePolynomials(distribution));
    if (polynomials.count >= Math.max(2, needed)) {
      return affine(polynomials, distribution, distribution.mean, distribution.standardDeviation);
    }
  }
  return Number.isFinite(distribution.upper - distribution.lower)
    ? throughUniform(distribution)
    : throughNormal(distribution);
}

/** The germ of a correlated variable, whose "physical" value is its coordinate in Nataf's standard space. */
export function coupledGerm(scheme: Scheme): Germ {
  return scheme === 'piecewise' ? throughUniform(STANDARD_NORMAL) : throughNormal(STANDARD_NORMAL);
}
