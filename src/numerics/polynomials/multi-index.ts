// A multi-index holds one number for each variable: a polynomial's degree, or the rung of a grid.
import { sum } from '../vector.js';

export type MultiIndex = readonly number[];

/** A key that stays short when most entries are zero, as they are with many variables. */
export function keyOf(index: MultiIndex): string {
  let key = '';
  for (let k = 0; k < index.length; k++) if (index[k] !== 0) key += `${k}:${index[k]} `;
  return key;
}

/** Room for round-off in a sum of weighted costs. */
const SLACK = 1e-9;

/** Every index whose costs add up to at most `budget`. Entry i of variable k costs `costs[k][i]`, from 0 upwards. */
export function indicesWithin(costs: readonly (readonly number[])[], budget: number): MultiIndex[] {
  const found: MultiIndex[] = [];
  const index = costs.map(() => 0);
  const extend = (from: number, left: number): void => {
    found.push([...index]);
    for (let k = from; k < costs.length; k++) {
      for (index[k] = 1; costs[k][index[k]] <= left + SLACK; index[k]++)
        extend(k + 1, left - costs[k][index[k]]);
      index[k] = 0;
    }
  };
  extend(0, budget);
  return found;
}

/**
 * The sum, over `indicesWithin`, of the product of `size(k, index[k])`, without listing them.
 * Costs are rounded to a fine lattice, so the count is exact for whole ones and close for others.
 */
export function countWithin(
  costs: readonly (readonly number[])[],
  budget: number,
  size: (variable: number, entry: number) => number = () => 1,
): number {
  let spent = new Map([[0, 1]]);
  costs.forEach((entries, k) => {
    const next = new Map<number, number>();
    for (const [before, count] of spent) {
      for (let i = 0; before + entries[i] <= budget + SLACK; i++) {
        const after = Math.floor((before + entries[i]) * 60 + SLACK) / 60;
        next.set(after, (next.get(after) ?? 0) + count * size(k, i));
      }
    }
    spent = next;
  });
  return sum([...spent.values()]);
}

function upTo(bounds: readonly number[]): number[][] {
  return bounds.map((bound) => Array.from({ length: bound + 1 }, (_, i) => i));
}

/** The indices within `bounds` whose entries add up to at most `order`, lowest sum first. */
export function totalOrder(bounds: readonly number[], order: number): MultiIndex[] {
  return indicesWithin(upTo(bounds), order)
    .map((index) => ({ index, degree: sum(index) }))
    .sort((a, b) => a.degree - b.degree)
    .map(({ index }) => index);
}

export function countTotalOrder(bounds: readonly number[], order: number): number {
  return countWithin(upTo(bounds), order);
}

/** Visits every index below `sizes`, the last entry changing fastest. The array is reused between visits. */
export function forEachIndex(sizes: readonly number[], visit: (index: MultiIndex) => void): void {
  if (sizes.includes(0)) return;
  const index = sizes.map(() => 0);
  for (let k = 0; k >= 0;) {
    visit(index);
    for (k = sizes.length - 1; k >= 0 && ++index[k] === sizes[k]; k--) index[k] = 0;
  }
}
