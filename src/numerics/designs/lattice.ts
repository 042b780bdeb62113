// Rank-1 lattice sequences in base 2: point i is the fractional part of z times the radical inverse of i.
import { Random } from '../random.js';
import { argMin, range } from '../vector.js';
import { insideUnit } from './design.js';

const SEARCH_POINTS = 2 ** 13;
const CANDIDATES = 48;

/** The 32 bits of `index` in reverse order. */
function reverseBits(index: number): number {
  let reversed = 0;
  for (let bit = 31; index > 0; bit--, index >>>= 1) reversed |= (index & 1) << bit;
  return reversed >>> 0;
}

function coordinate(reversedIndex: number, generator: number): number {
  return (Math.imul(reversedIndex, generator) >>> 0) / 2 ** 32;
}

/**
 * A generating vector, component by component: each is the best of some random candidates, by the
 * worst-case errors of the embedded lattices in a Korobov space with weights 1 / j^2. It is always the same.
 */
export function constructGenerators(dimension: number): number[] {
  const random = new Random('lattice');
  const indices = Uint32Array.from(range(SEARCH_POINTS), reverseBits);
  const products = new Float64Array(SEARCH_POINTS).fill(1);
  return range(dimension).map((j) => {
    const weight = (2 * Math.PI ** 2) / (j + 2) ** 2;
    const term = (i: number, generator: number): number => {
      const x = coordinate(indices[i], generator);
      return products[i] * (1 + weight * (x * x - x + 1 / 6));
    };
    const logErrors = (generator: number): number => {
      let [total, logs] = [0, 0];
      for (let i = 0; i < SEARCH_POINTS; i++) {
        total += term(i, generator) - 1;
        if (i >= 7 && (i & (i + 1)) === 0) logs += Math.log(total);
      }
      return logs;
    };
    const candidates = j === 0 ? [1] : range(CANDIDATES).map(() => 2 * random.index(2 ** 23) + 1);
    const best = candidates[argMin(candidates.map(logErrors))];
    products.set(products.map((_, i) => term(i, best)));
    return best;
  });
}

/** One coordinate of `count` shifted points: the first of the sequence or, if `natural`, a lattice of that size. */
export function latticeColumn(
  generator: number,
  count: number,
  shift: number,
  natural: boolean,
): Float64Array {
  return new Float64Array(count).map((_, i) => {
    const x = natural ? ((i * (generator % count)) % count) / count : coordinate(reverseBits(i), generator);
    return insideUnit((x + shift) % 1);
  });
}
