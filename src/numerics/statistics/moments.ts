export interface SampleMoments {
  readonly count: number;
  readonly mean: number;
  readonly standardDeviation: number;
  /** With the usual corrections for the size of the sample (Fisher's G1 and G2). NaN if undefined. */
  readonly skewness: number;
  /** Excess kurtosis. */
  readonly kurtosis: number;
}

/** Values that differ by no more than this share of their size differ by round-off alone. */
const ROUND_OFF = 32 * Number.EPSILON;

/** Whether values with these extremes are constant up to round-off. */
export function isConstant([min, max]: readonly [number, number], tolerance = ROUND_OFF): boolean {
  return !(max - min > tolerance * Math.max(Math.abs(min), Math.abs(max)));
}

/**
 * A centre and a scale that bring the values to order 1, so that their powers neither overflow nor lose
 * digits to a large mean. The scale is NaN for constant values.
 */
export function standardisation(values: ArrayLike<number>): { centre: number; scale: number } {
  const first = values[0];
  let min = first;
  let max = first;
  let excess = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < min) min = value;
    if (value > max) max = value;
    excess += value - first;
  }
  return { centre: first + excess / values.length, scale: isConstant([min, max]) ? NaN : max - min };
}

export function sampleMoments(values: ArrayLike<number>): SampleMoments {
  const n = values.length;
  const { centre, scale } = standardisation(values);
  let m2 = 0;
  let m3 = 0;
  let m4 = 0;
  for (let i = 0; i < n; i++) {
    const z = (values[i] - centre) / scale;
    m2 += z * z;
    m3 += z * z * z;
    m4 += z * z * z * z;
  }
  const spread = Number.isNaN(scale) ? 0 : scale * Math.sqrt(m2 / (n - 1));
  return {
    count: n,
    mean: centre,
    standardDeviation: n > 1 ? spread : NaN,
    skewness: n > 2 ? (n * Math.sqrt(n - 1) * m3) / ((n - 2) * m2 ** 1.5) : NaN,
    kurtosis: n > 3 ? ((n - 1) * (((n + 1) * n * m4) / (m2 * m2) - 3 * (n - 1))) / ((n - 2) * (n - 3)) : NaN,
  };
}

/** The second, third and fourth moments about the mean. */
export function centralMoments(deviation: number, skewness: number, kurtosis: number): number[] {
  return deviation === 0
    ? [0, 0, 0]
    : [deviation ** 2, skewness * deviation ** 3, (kurtosis + 3) * deviation ** 4];
}
