import type { Checker } from '../../../grammar/checker.js';
import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import { joinDesigns, type Design } from '../../numerics/designs/design.js';
import { lejaPoints } from '../../numerics/designs/leja.js';
import { cholesky, logDeterminant } from '../../numerics/matrix.js';
import type { Random } from '../../numerics/random.js';
import { correlationMatrix } from '../../numerics/statistics/correlation.js';
import { sum, variance } from '../../numerics/vector.js';

/** Draws `count` points in the unit cube, to go after any `earlier` ones. */
export type Draw = (count: number, random: Random, earlier?: Design) => Design;

const CANDIDATE_DESIGNS = 100;
/** Candidates times the square of the points: the work of picking Leja points. */
const MOST_LEJA_WORK = 2e10;
const MOST_LEJA_CANDIDATES = 1e6;
/** Ranks designs that have too few points for their determinants not to vanish. */
const RIDGE = 1e-6;

/** The log determinant of the information matrix of a linear model, up to a constant. */
function logInformation({ columns }: Design): number {
  const size = columns.length;
  const matrix = correlationMatrix(columns).map((r, entry) => (entry % (size + 1) === 0 ? r + RIDGE : r));
  const factor = cholesky(matrix, size);
  return factor
    ? logDeterminant(factor, size) + sum(columns.map((column) => Math.log(variance(column))))
    : -Infinity;
}

function bestOf(candidates: number, draw: Draw): Draw {
  return (count, random, earlier) => {
    const candidate = (i: number): Design => draw(count, random.stream(i), earlier);
    let best = { index: 0, score: -Infinity };
    for (let index = 0; index < candidates; index++) {
      const score = logInformation(earlier ? joinDesigns(earlier, candidate(index)) : candidate(index));
      if (score > best.score) best = { index, score };
    }
    return candidate(best.index);
  };
}

/** `next` continues a design in its own kind; `fresh` takes no notice of the earlier points. */
export function planOptimal(
  options: SamplingOptions,
  check: Checker,
  sizes: readonly number[],
  next: Draw,
  fresh: Draw,
): Draw {
  const search = options.d_optimal?.search;
  if (search?.kind !== 'leja_oversample_ratio') return bestOf(search?.value ?? CANDIDATE_DESIGNS, next);
  const total = sizes[sizes.length - 1];
  const candidates = Math.ceil(search.value * total);
  if (candidates * total ** 2 > MOST_LEJA_WORK || candidates > MOST_LEJA_CANDIDATES) {
    throw check.error(
      options,
      'd_optimal',
      `picking ${total} Leja points from ${candidates} candidates would take too long`,
      "Take fewer of either, or use 'candidate_designs'.",
    );
  }
  return (count, random, earlier) =>
    lejaPoints(fresh(Math.ceil(search.value * count), random), count, earlier);
}
