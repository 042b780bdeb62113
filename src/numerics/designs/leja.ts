import { normalQuantile } from '../standard-normal.js';
import { range, sum } from '../vector.js';
import { joinDesigns, type Design } from './design.js';

/** A polynomial times the weight, at every candidate. It is 1 at its pivot and 0 at all earlier ones. */
interface Term {
  readonly values: Float64Array;
  readonly pivot: number;
  /** The last variable in its leading monomial. */
  readonly variable: number;
}

/**
 * `count` weighted Leja points among the candidates, to follow any `earlier` ones. They are the pivots of
 * Gaussian elimination on the polynomials of the normal scores, by rising degree, times the square root
 * of the density: each adds as much to the determinant as one point can.
 */
export function lejaPoints(candidates: Design, count: number, earlier?: Design): Design {
  const { columns } = earlier ? joinDesigns(earlier, candidates) : candidates;
  const fixed = earlier?.columns[0].length ?? 0;
  const scores = columns.map((column) => column.map(normalQuantile));
  const free = new Set(range(columns[0].length));
  const terms: Term[] = [];

  function add(values: Float64Array, variable: number): void {
    for (const term of terms) {
      const multiple = values[term.pivot];
      for (let i = 0; i < values.length; i++) values[i] -= multiple * term.values[i];
    }
    const rows = [...free].filter((i) => terms.length >= fixed || i < fixed);
    const pivot = rows.reduce((best, i) => (Math.abs(values[i]) > Math.abs(values[best]) ? i : best));
    free.delete(pivot);
    terms.push({ values: values.map((value) => value / values[pivot]), pivot, variable });
  }

  // The squares are taken from their mean, so that the weight does not underflow in many dimensions.
  add(
    scores[0].map((_, i) => Math.exp(sum(scores.map((z) => 1 - z[i] ** 2)) / 4)),
    0,
  );
  for (let parent = 0; terms.length < fixed + count; parent++) {
    const { values, variable } = terms[parent];
    for (let j = variable; j < scores.length && terms.length < fixed + count; j++) {
      add(
        values.map((value, i) => value * scores[j][i]),
        j,
      );
    }
  }
  const chosen = terms.slice(fixed).map(({ pivot }) => pivot);
  return { columns: columns.map((column) => Float64Array.from(chosen, (i) => column[i])) };
}
