// Orthonormal polynomials by their three-term recurrence, and the continuous families of the Askey scheme.
import { range } from '../vector.js';
import type { Basis } from './basis.js';

/** b[n + 1] p[n + 1](x) = (x - a[n]) p[n](x) - b[n] p[n - 1](x), with p[0] = 1 and b[0] = 0. */
export class Polynomials implements Basis {
  readonly symmetric: boolean;

  constructor(
    readonly family: 'hermite' | 'legendre' | 'laguerre' | 'jacobi' | 'generated',
    readonly a: readonly number[],
    readonly b: readonly number[],
  ) {
    this.symmetric = a.every((value) => value === 0);
  }

  /** How many polynomials there are, which is also the size of the largest Gauss rule. */
  get count(): number {
    return this.a.length;
  }

  /** The values at `x` of the polynomials of degree below `count`. */
  values(x: number, count: number): Float64Array {
    const values = new Float64Array(count);
    this.tabulate(x, range(count), values);
    return values;
  }

  tabulate(x: number, degrees: readonly number[], values: Float64Array, slopes?: Float64Array): void {
    const { a, b } = this;
    let value = 1;
    let slope = 0;
    let valueBefore = 0;
    let slopeBefore = 0;
    for (let k = 0, n = 0; k < degrees.length; k++) {
      for (; n < degrees[k]; n++) {
        if (slopes) {
          const nextSlope = (value + (x - a[n]) * slope - b[n] * slopeBefore) / b[n + 1];
          slopeBefore = slope;
          slope = nextSlope;
        }
        const next = ((x - a[n]) * value - b[n] * valueBefore) / b[n + 1];
        valueBefore = value;
        value = next;
      }
      values[k] = value;
      if (slopes) slopes[k] = slope;
    }
  }

  finer(degree: number): number {
    return degree + 1;
  }
}

/** On an unbounded range, the Gauss weights of larger rules underflow. */
const UNBOUNDED = range(150);
const BOUNDED = range(512);

/** For the standard normal distribution. */
export const HERMITE = new Polynomials(
  'hermite',
  UNBOUNDED.map(() => 0),
  UNBOUNDED.map(Math.sqrt),
);

/** For the gamma distribution with unit scale. */
export function laguerre(shape: number): Polynomials {
  return new Polynomials(
    'laguerre',
    UNBOUNDED.map((n) => 2 * n + shape),
    UNBOUNDED.map((n) => (n === 0 ? 0 : Math.sqrt(n * (n + shape - 1)))),
  );
}

/** For the beta distribution on [-1, 1], whose density is proportional to (1 + x)^(p - 1) (1 - x)^(q - 1). */
export function jacobi(p: number, q: number): Polynomials {
  const centre = (n: number): number =>
    n === 0 ? (p - q) / (p + q) : ((p - q) * (p + q - 2)) / ((2 * n + p + q - 2) * (2 * n + p + q));
  const square = (n: number): number => {
    const s = 2 * n + p + q - 2;
    const ratio = n === 1 ? 1 : (n + p + q - 2) / (s - 1);
    return (4 * n * (n + p - 1) * (n + q - 1) * ratio) / (s * s * (s + 1));
  };
  return new Polynomials(
    p === 1 && q === 1 ? 'legendre' : 'jacobi',
    BOUNDED.map(centre),
    BOUNDED.map((n) => (n === 0 ? 0 : Math.sqrt(square(n)))),
  );
}

/** For the uniform distribution on [-1, 1]. */
export const LEGENDRE = jacobi(1, 1);
