// Stationary correlations, as functions of the separation s = sum |dx / length|^power.

export type KernelName = 'gaussian' | 'matern52' | 'matern32' | 'exponential';

/** Those that a method chooses among, from the smoothest to the roughest. */
export const DIFFERENTIABLE_KERNELS: readonly KernelName[] = ['gaussian', 'matern52', 'matern32'];

export interface Kernel {
  readonly power: 1 | 2;
  correlation(separation: number): number;
  /** The derivative of the correlation by the separation. */
  slope(separation: number): number;
}

export const KERNELS: Readonly<Record<KernelName, Kernel>> = {
  gaussian: {
    power: 2,
    correlation: (s) => Math.exp(-0.5 * s),
    slope: (s) => -0.5 * Math.exp(-0.5 * s),
  },
  matern52: {
    power: 2,
    correlation(s) {
      const r = Math.sqrt(5 * s);
      return (1 + r + (r * r) / 3) * Math.exp(-r);
    },
    slope(s) {
      const r = Math.sqrt(5 * s);
      return (-5 / 6) * (1 + r) * Math.exp(-r);
    },
  },
  matern32: {
    power: 2,
    correlation(s) {
      const r = Math.sqrt(3 * s);
      return (1 + r) * Math.exp(-r);
    },
    slope: (s) => -1.5 * Math.exp(-Math.sqrt(3 * s)),
  },
  exponential: {
    power: 1,
    correlation: (s) => Math.exp(-s),
    slope: (s) => -Math.exp(-s),
  },
};

/** The separation of `x` from one row of `points`, both already divided by the lengths. */
export function separation({ power }: Kernel, x: Float64Array, points: Float64Array, row: number): number {
  const start = row * x.length;
  let total = 0;
  for (let k = 0; k < x.length; k++) {
    const gap = x[k] - points[start + k];
    total += power === 2 ? gap * gap : Math.abs(gap);
  }
  return total;
}
