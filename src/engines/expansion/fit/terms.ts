// The candidate terms of an expansion that is fitted to scattered points.
import type { OrderOptions } from '../../../../grammar/methods/expansion-build.js';
import { countTotalOrder, totalOrder, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import { extent, product, sum } from '../../../numerics/vector.js';
import { mostEntries, scaledOrder } from '../expansion.js';

export type Adaptation = Extract<OrderOptions['basis_type'], { kind: 'adapted' }>;

export interface Terms {
  readonly order: number;
  /** The highest degree along each variable. */
  readonly bounds: readonly number[];
  /** Known without listing them. */
  readonly count: number;
  readonly list: readonly MultiIndex[];
  /** The least order whose basis has the term. */
  readonly degree: (term: MultiIndex) => number;
  readonly adapted?: Adaptation;
}

/** The matrix of a regression has at most this many entries: 800 MB. */
export const MOST_MATRIX_ENTRIES = 1e8;

export function mostTerms(equations: number, dimension: number): number {
  return Math.min(mostEntries(dimension), Math.floor(MOST_MATRIX_ENTRIES / equations));
}

export function termsOf({ basis_type }: OrderOptions, preference: readonly number[], order: number): Terms {
  const bounds = preference.map((share) => scaledOrder(order, share));
  const tensor = basis_type?.kind === 'tensor_product';
  let list: MultiIndex[] | undefined;
  return {
    order,
    bounds,
    count: tensor ? product(bounds.map((bound) => bound + 1)) : countTotalOrder(bounds, order),
    get list() {
      return (list ??= totalOrder(bounds, tensor ? sum(bounds) : order));
    },
    degree: tensor ? (term) => extent(term)[1] : sum,
    adapted: basis_type?.kind === 'adapted' ? basis_type : undefined,
  };
}
