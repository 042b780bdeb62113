// Multivariate adaptive regression splines: products of hinges, added greedily in mirrored pairs and then
// pruned by generalised cross-validation.
import type { Sample } from '../../../numerics/rare-event.js';
import { leastSquares } from '../../../numerics/regression/least-squares.js';
import { Qr } from '../../../numerics/regression/qr.js';
import { argMax, dot, linspace, range, sortedQuantile } from '../../../numerics/vector.js';
import type { Fitter } from '../approximation.js';
import { fitTerms, scaledRows, type Term } from './linear-basis.js';

interface Hinge {
  readonly variable: number;
  readonly knot: number;
  readonly sign: number;
}

type Spline = readonly Hinge[];

const KNOTS = 12;
const MOST_FACTORS = 2;
/** What a term costs in degrees of freedom, since its knot was chosen to fit. */
const COST = 2;

/** With the corners rounded over `rounding` to each side of the knot. */
function termOf(spline: Spline, rounding = 0): Term {
  return (z) =>
    spline.reduce((product, { variable, knot, sign }) => {
      const past = sign * (z[variable] - knot);
      return (
        product * (Math.abs(past) < rounding ? (past + rounding) ** 2 / (4 * rounding) : Math.max(0, past))
      );
    }, 1);
}

/** By how much a pair of columns would lower the sum of squares. */
function gain(qr: Qr, residuals: Float64Array, pair: readonly Float64Array[]): number {
  const rest = new Qr(residuals.length);
  for (const column of pair) {
    const size = dot(column, column);
    qr.project(column);
    if (dot(column, column) > 1e-12 * size) rest.add(column);
  }
  const explained = rest.project(residuals.slice());
  return dot(explained, explained);
}

function grow(rows: readonly Float64Array[], values: Float64Array, most: number): Spline[] {
  const hinges = new Map<Hinge, Float64Array>();
  function column(spline: Spline): Float64Array {
    const product = new Float64Array(rows.length).fill(1);
    for (const hinge of spline) {
      const factor = hinges.get(hinge) ?? Float64Array.from(rows, termOf([hinge]));
      hinges.set(hinge, factor);
      for (let i = 0; i < product.length; i++) product[i] *= factor[i];
    }
    return product;
  }
  const corners = range(rows[0].length).flatMap((variable) => {
    const sorted = Float64Array.from(rows, (z) => z[variable]).sort();
    const knots = linspace(0, 1 - 1 / KNOTS, KNOTS).map((p) => sortedQuantile(sorted, p));
    return [...new Set(knots)].map((knot) => [1, -1].map((sign) => ({ variable, knot, sign })));
  });
  const splines: Spline[] = [];
  const qr = new Qr(rows.length);
  for (let next: Spline[] = [[]]; ;) {
    const added = next.filter((spline) => qr.add(column(spline)));
    splines.push(...added);
    if (added.length === 0 || splines.length + 2 > most) return splines;
    const residuals = values.slice();
    qr.project(residuals);
    const pairs = splines
      .filter((parent) => parent.length < MOST_FACTORS)
      .flatMap((parent) =>
        corners
          .filter((corner) => parent.every(({ variable }) => variable !== corner[0].variable))
          .map((corner) => corner.map((hinge) => [...parent, hinge])),
      );
    const gains = pairs.map((pair) => gain(qr, residuals, pair.map(column)));
    next = pairs[argMax(gains)];
  }
}

function prune(
  all: readonly Spline[],
  rows: readonly Float64Array[],
  values: Float64Array,
): readonly Spline[] {
  const columns = new Map(all.map((spline) => [spline, Float64Array.from(rows, termOf(spline))]));
  function scored(splines: readonly Spline[]): { splines: readonly Spline[]; score: number } {
    const { residuals } = leastSquares(splines.flatMap((spline) => columns.get(spline) ?? []))(values);
    const freedom = Math.max(0.5, rows.length - 1 - COST * (splines.length - 1));
    return { splines, score: dot(residuals, residuals) / freedom ** 2 };
  }
  let best = scored(all);
  for (let current = best; current.splines.length > 1;) {
    const { splines } = current;
    const fewer = splines.slice(1).map((_, j) => scored(splines.toSpliced(j + 1, 1)));
    current = fewer.reduce((a, b) => (b.score < a.score ? b : a));
    if (current.score <= best.score) best = current;
  }
  return best.splines;
}

export function regressionSplines(mostTerms: number, rounded: boolean): Fitter {
  return {
    minimum: (dimension) => 2 * dimension + 3,
    maximum: 5000,
    fit(data: Sample) {
      const rows = scaledRows(data);
      const most = Math.min(mostTerms, rows.length / COST);
      const splines = prune(grow(rows, data.values, most), rows, data.values);
      const terms = splines.map((spline) => termOf(spline, rounded ? 2 / KNOTS : 0));
      // The closed form would overlook that the knots were chosen on the runs that it leaves out.
      return { ...fitTerms(terms, data), leaveOneOut: undefined };
    },
  };
}
