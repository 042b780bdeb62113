// The ways to get coefficients from scattered runs, and the choice among them.
import type { RegressionOptions } from '../../../../grammar/methods/expansion-build.js';
import { totalOrder, type MultiIndex } from '../../../numerics/polynomials/multi-index.js';
import { lars, lasso } from '../../../numerics/regression/lars.js';
import { leastInterpolant } from '../../../numerics/regression/least-interpolation.js';
import { leastNorm, leastSquares, type LeastSquaresFit } from '../../../numerics/regression/least-squares.js';
import { ActiveSet, matchingPursuit, type Path } from '../../../numerics/regression/path.js';
import { extent, inner, range, stack, sum } from '../../../numerics/vector.js';
import type { Equations, Fit, Solver } from './equations.js';
import type { Terms } from './terms.js';
import { adaptBasis, bestOnPath, bestOrder, endOfPath, type Sparse } from './selection.js';

export type SolverName = NonNullable<RegressionOptions['solver']>['kind'];

const PATHS: Record<SolverName, Path> = {
  // For an adapted basis, which needs a sparse solver to say where to grow.
  least_squares: matchingPursuit,
  orthogonal_matching_pursuit: matchingPursuit,
  least_angle_regression: lars,
  least_absolute_shrinkage: lasso,
  basis_pursuit: lasso,
  basis_pursuit_denoising: lasso,
};

export function solverName({ solver }: RegressionOptions, terms: Terms, equationCount: number): SolverName {
  if (solver) return solver.kind;
  if (terms.adapted) return 'orthogonal_matching_pursuit';
  return equationCount >= terms.list.length ? 'least_squares' : 'least_absolute_shrinkage';
}

export function noiseTolerances({ solver }: RegressionOptions): readonly number[] {
  const given = solver && 'noise_tolerance' in solver ? solver.noise_tolerance : undefined;
  return given ?? [solver?.kind === 'basis_pursuit_denoising' ? 1e-3 : 0];
}

/** Weighing the values this much more than the gradients matches them to about ten digits. */
const CONSTRAINT_WEIGHT = 1e5;

/** One factorisation serves all the responses that have the same rows. */
function ordinary(
  terms: readonly MultiIndex[],
  constrained: boolean | undefined,
): (equations: Equations, values: Float64Array) => Fit {
  const factored = new WeakMap<Equations, (values: Float64Array) => LeastSquaresFit>();
  return (equations, values) => {
    const { rows, valueCount } = equations;
    const work = rows.length * terms.length * Math.min(rows.length, terms.length) * 3;
    if (rows.length < terms.length) {
      return {
        terms,
        coefficients: leastNorm(equations.columns(terms), values),
        leaveOneOut: Infinity,
        work,
      };
    }
    const weighted = (constrained ?? valueCount < terms.length) && valueCount < rows.length;
    const weigh = (column: Float64Array): Float64Array =>
      weighted ? column.map((value, i) => (i < valueCount ? value : value / CONSTRAINT_WEIGHT)) : column;
    const fit = factored.get(equations) ?? leastSquares(equations.columns(terms).map(weigh));
    factored.set(equations, fit);
    const { coefficients, leaveOneOut, rank } = fit(weigh(values));
    const exact = valueCount === rows.length;
    return {
      terms,
      coefficients,
      leaveOneOut: weighted ? Infinity : leaveOneOut,
      exact,
      dependent: terms.length - rank,
      work,
    };
  };
}

/** Least squares at each order, from one growing factorisation. */
function* bestLeastSquares(
  equations: Equations,
  values: Float64Array,
  { list, degree }: Terms,
  lowest: number,
): ReturnType<Solver> {
  const terms = list.toSorted((a, b) => degree(a) - degree(b));
  const set = new ActiveSet({ columns: equations.columns(terms), values, observed: values.length });
  let best = { score: Infinity, members: [0], coefficients: set.coefficients() };
  for (let j = 0; j < terms.length; j++) {
    if (j > 0) set.add(j);
    if (j + 1 < terms.length && degree(terms[j + 1]) === degree(terms[j])) continue;
    const affordable = set.members.length < values.length;
    const score = set.score();
    if (score < best.score || (affordable && degree(terms[j]) <= lowest)) {
      best = { score, members: [...set.members], coefficients: set.coefficients() };
    }
    if (!affordable) break;
    yield;
  }
  const work = 3 * values.length * set.members.length ** 2;
  return {
    terms: best.members.map((j) => terms[j]),
    coefficients: best.coefficients,
    leaveOneOut: best.score,
    work,
  };
}

export function regressionSolver(options: RegressionOptions, terms: Terms, name: SolverName): Solver {
  const { solver, cross_validation: validation } = options;
  const candidates = validation?.noise_only ? 1 : validation?.max_cv_order_candidates || Infinity;
  const lowest = Math.max(Math.min(1, terms.order), terms.order + 1 - candidates);
  const variant = solver?.kind === 'least_squares' ? solver.variant : undefined;
  const plain = ordinary(terms.list, variant && variant === 'equality_constrained');
  const tolerances = noiseTolerances(options);
  return function* (equations, values, response) {
    if (name === 'least_squares' && !terms.adapted) {
      return validation
        ? yield* bestLeastSquares(equations, values, terms, lowest)
        : plain(equations, values);
    }
    const [least, most] = extent(values.subarray(0, equations.valueCount));
    const tolerance = validation ? extent(tolerances)[0] : tolerances[response % tolerances.length];
    const sparse: Sparse = {
      equations,
      values,
      path: PATHS[name],
      tolerance: tolerance * (options.response_scaling ? most - least : 1),
      penalty: (solver?.kind === 'least_absolute_shrinkage' && solver.l2_penalty) || 0,
      maxSteps: options.max_solver_iterations ?? 20 * values.length,
    };
    if (terms.adapted) return yield* adaptBasis(sparse, yield* bestOnPath(sparse, terms.list), terms.adapted);
    return yield* validation ? bestOrder(sparse, terms, lowest) : endOfPath(sparse, terms.list);
  };
}

export function* leastInterpolation(equations: Equations, values: Float64Array): ReturnType<Solver> {
  const blocks: MultiIndex[][] = [];
  const coefficients = leastInterpolant((degree) => {
    const bounds = equations.bases.map(({ count }) => Math.min(degree, count - 1));
    blocks.push(totalOrder(bounds, degree).filter((term) => sum(term) === degree));
    return equations.columns(blocks[degree]);
  }, values);
  const terms = blocks.slice(0, coefficients.length).flat();
  yield;
  return {
    terms,
    coefficients: stack(coefficients),
    leaveOneOut: Infinity,
    work: 6 * values.length ** 2 * terms.length,
  };
}

/** Projection by averaging. Leaving a sample out takes away its own share of each coefficient. */
export function sampleProjection(terms: readonly MultiIndex[]): Solver {
  return function* (equations, values) {
    const count = values.length;
    const columns = equations.columns(terms);
    const coefficients = Float64Array.from(columns, (column) => inner(column, values) / count);
    yield;
    const errors = range(count).map((i) => {
      const others = sum(
        columns.map((column, t) => column[i] * (count * coefficients[t] - column[i] * values[i])),
      );
      return (values[i] - others / (count - 1)) ** 2;
    });
    return { terms, coefficients, leaveOneOut: sum(errors) / count, exact: true, work: count * terms.length };
  };
}
