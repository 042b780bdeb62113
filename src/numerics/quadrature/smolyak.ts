import { keyOf, type MultiIndex } from '../polynomials/multi-index.js';

export interface WeightedGrid {
  readonly index: MultiIndex;
  readonly factor: number;
}

/**
 * The combination technique: the sum of the increments over a downward-closed set of indices equals
 * a sum of whole tensor grids with these factors. Grids whose factor is zero need not be evaluated.
 */
export function combination(indices: readonly MultiIndex[]): WeightedGrid[] {
  const grids = new Map(indices.map((index) => [keyOf(index), { index, factor: 1 }]));
  // Differencing along one variable at a time avoids visiting all 2^n corners above each index.
  for (let k = 0; k < indices[0].length; k++) {
    const above = [...grids.values()].filter(({ index }) => index[k] > 0).map((grid) => ({ ...grid }));
    for (const { index, factor } of above) {
      const below = grids.get(keyOf(index.with(k, index[k] - 1)));
      if (below) below.factor -= factor;
    }
  }
  return [...grids.values()].filter(({ factor }) => factor !== 0);
}
