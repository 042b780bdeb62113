// Approximations that are a sum of fixed terms, with coefficients by least squares.
import { countTotalOrder, totalOrder } from '../../../numerics/polynomials/multi-index.js';
import { Random } from '../../../numerics/random.js';
import type { Sample } from '../../../numerics/rare-event.js';
import { Qr } from '../../../numerics/regression/qr.js';
import { argMax, argMin, dot, extent, range, squaredDistance } from '../../../numerics/vector.js';
import {
  differenced,
  dimensionOf,
  rowsOfSample,
  scaling,
  type Approximation,
  type Fitter,
} from '../approximation.js';

/** A function of the variables, once these are scaled to [-1, 1]. */
export type Term = (z: Float64Array) => number;

export const MOST_REGRESSION_RUNS = 100_000;

/** The widths of radial functions that are tried, in units of the distance between their centres. */
const WIDTHS = [0.7, 1.4, 2.8, 5.6];

export function scaledRows(data: Sample): Float64Array[] {
  return rowsOfSample(data).map(scaling(data));
}

/** Terms that the runs cannot tell from earlier ones are left out, so the simplest should come first. */
export function fitTerms(
  terms: readonly Term[],
  data: Sample,
): Approximation & { leaveOneOut(): Float64Array } {
  const scale = scaling(data);
  const rows = scaledRows(data);
  const qr = new Qr(rows.length);
  const kept = terms.filter((term) => qr.q.length < rows.length && qr.add(Float64Array.from(rows, term)));
  const residuals = data.values.slice();
  const coefficients = qr.solveUpper(qr.project(residuals));
  const errors = residuals.map((residual, i) =>
    qr.leverages[i] < 1 - 1e-9 ? residual / (1 - qr.leverages[i]) : NaN,
  );
  function value(x: Float64Array): number {
    const z = scale(x);
    return kept.reduce((total, term, j) => total + coefficients[j] * term(z), 0);
  }
  return { ...differenced(value, data), leaveOneOut: () => errors };
}

/** Of several sets of terms, the one that predicts left-out runs best. */
function bestFit(sets: readonly (readonly Term[])[], data: Sample): Approximation {
  const fits = sets.map((terms) => fitTerms(terms, data));
  const squares = fits.map((fit) => dot(fit.leaveOneOut(), fit.leaveOneOut()));
  return fits[argMin(squares)];
}

/** Lowest degree first. */
export function monomials(dimension: number, order: number): Term[] {
  return totalOrder(new Array<number>(dimension).fill(order), order).map((powers) => {
    const factors = powers.flatMap((power, k) => new Array<number>(power).fill(k));
    return (z) => factors.reduce((product, k) => product * z[k], 1);
  });
}

export function polynomial(order: number): Fitter {
  return {
    minimum: (dimension) => countTotalOrder(new Array<number>(dimension).fill(order), order),
    maximum: MOST_REGRESSION_RUNS,
    fit: (data) => fitTerms(monomials(dimensionOf(data), order), data),
  };
}

/** Terms beyond a plane take up at most two thirds of the runs that it leaves, so that the fit does not ring. */
function room(data: Sample, most: number): number {
  return Math.max(0, Math.min(most, Math.floor((2 * (data.values.length - dimensionOf(data) - 1)) / 3)));
}

/** Each centre is the run farthest from those before it. */
function spreadCentres(
  rows: readonly Float64Array[],
  count: number,
): { centres: Float64Array[]; spacing: number } {
  const gaps = rows.map(() => Infinity);
  const centres = range(count).map(() => {
    const centre = rows[argMax(gaps)];
    rows.forEach((row, i) => (gaps[i] = Math.min(gaps[i], squaredDistance(row, centre))));
    return centre;
  });
  return { centres, spacing: Math.sqrt(extent(gaps)[1]) || 1 };
}

export function radialBasis(bases: number): Fitter {
  return {
    minimum: (dimension) => dimension + 3,
    maximum: MOST_REGRESSION_RUNS,
    fit(data) {
      const { centres, spacing } = spreadCentres(scaledRows(data), room(data, bases));
      const bumps = (width: number): Term[] =>
        centres.map((centre) => (z) => Math.exp(-squaredDistance(z, centre) / (2 * (width * spacing) ** 2)));
      const plane = monomials(dimensionOf(data), 1);
      return bestFit(
        WIDTHS.map((width) => [...plane, ...bumps(width)]),
        data,
      );
    },
  };
}

export function neuralNetwork(mostNodes: number, width: number, seed: number): Fitter {
  return {
    minimum: (dimension) => dimension + 3,
    maximum: MOST_REGRESSION_RUNS,
    fit(data) {
      const random = new Random(seed).stream('weights');
      const draw = (): number => width * (random.uniform() - 0.5);
      const nodes = range(room(data, mostNodes)).map((): Term => {
        const [bias, weights] = [draw(), range(dimensionOf(data)).map(draw)];
        return (z) => Math.tanh(bias + dot(weights, z));
      });
      const plane = monomials(dimensionOf(data), 1);
      return bestFit(
        [0.25, 0.5, 1].map((share) => [...plane, ...nodes.slice(0, share * nodes.length)]),
        data,
      );
    },
  };
}
