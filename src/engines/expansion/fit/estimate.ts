// The estimator for scattered runs: a fit for each response, with its leave-one-out error.
import { MethodError } from '../../../errors.js';
import { Series } from '../../../numerics/polynomials/series.js';
import { mean, range, sum, variance } from '../../../numerics/vector.js';
import type { ExpansionError } from '../../../results/methods/expansion.js';
import { counted } from '../../../text.js';
import type { Run } from '../../engine.js';
import type { Context } from '../expansion.js';
import { Equations, pick, type Fit, type Row, type Solver } from './equations.js';

/** Runs at points of the germ space, laid out as a model's outputs. NaN marks what is missing. */
export interface Data {
  readonly points: Float64Array;
  readonly values: Float64Array;
  readonly gradients?: Float64Array;
}

/** The multiplications that validation by refitting may take, over all responses: about half a second. */
const VALIDATION_WORK = 5e8;
const LEAST_FOLDS = 10;

export async function finish<T extends Fit>(steps: Generator<void, T>, run: Run): Promise<T> {
  for (let count = 0; ; count++) {
    const { done, value } = steps.next();
    if (done) return value;
    if (count % 16 === 0) await run.breathe();
  }
}

/** Fits the values less their mean, so that a large mean costs no digits and is never penalised. */
async function fitCentred(
  solve: Solver,
  equations: Equations,
  values: Float64Array,
  response: number,
  run: Run,
): Promise<Fit> {
  const own = values.subarray(0, equations.valueCount);
  const centre = own[0] + mean(own.map((value) => value - own[0]));
  const centred = values.map((value, i) => (i < own.length ? value - centre : value));
  const fit = await finish(solve(equations, centred, response), run);
  fit.coefficients[0] += centre;
  return fit;
}

type Refit = (equations: Equations, values: Float64Array) => Promise<Fit>;

/** The mean square error at left-out points, over the first `tried` of `folds` groups of them. */
async function refittedError(
  refit: Refit,
  equations: Equations,
  values: Float64Array,
  folds: number,
  tried: number,
): Promise<number> {
  const { rows, valueCount } = equations;
  const errors: number[] = [];
  for (let fold = 0; fold < tried; fold++) {
    const out = range(valueCount).filter((i) => i % folds === fold);
    const points = new Set(out.map((i) => rows[i].point));
    const kept = range(rows.length).filter((i) => !points.has(rows[i].point));
    const { terms, coefficients } = await refit(equations.subset(kept), pick(values, kept));
    const columns = equations.columns(terms);
    for (const i of out)
      errors.push((values[i] - sum(columns.map((column, t) => column[i] * coefficients[t]))) ** 2);
  }
  return mean(errors);
}

/**
 * The formula holds the terms fixed, so it flatters a solver that chose them from the same data.
 * Where that is affordable, the whole fit is repeated without each point or group of points instead.
 */
async function validate(
  refit: Refit,
  equations: Equations,
  values: Float64Array,
  fit: Fit,
  budget: number,
): Promise<Pick<ExpansionError, 'kind'> & { squares: number }> {
  const count = equations.valueCount;
  const byFormula = Number.isFinite(fit.leaveOneOut);
  if (count < 2) return { kind: 'leave_one_out', squares: NaN };
  if (byFormula && fit.exact) return { kind: 'leave_one_out', squares: fit.leaveOneOut };
  const folds = Math.min(count, Math.floor(budget / fit.work));
  if (folds >= Math.min(count, LEAST_FOLDS)) {
    const squares = await refittedError(refit, equations, values, folds, folds);
    return { kind: folds === count ? 'leave_one_out' : 'k_fold', squares };
  }
  if (byFormula) return { kind: 'corrected_leave_one_out', squares: fit.leaveOneOut };
  const tenths = Math.min(count, LEAST_FOLDS);
  return {
    kind: 'hold_out',
    squares: await refittedError(refit, equations, values, tenths, Math.max(1, folds)),
  };
}

/** The rows of one response that have finite data, and those data. */
function usable(
  { values, gradients }: Data,
  dimension: number,
  outputs: number,
  response: number,
): { rows: Row[]; known: Float64Array } {
  const at = ({ point, variable }: Row): number =>
    variable === undefined
      ? values[point * outputs + response]
      : (gradients?.[(point * outputs + response) * dimension + variable] ?? NaN);
  const finite = (row: Row): boolean => Number.isFinite(at(row));
  const valued = range(values.length / outputs)
    .map((point) => ({ point }))
    .filter(finite);
  const sloped = gradients
    ? valued.flatMap(({ point }) => range(dimension).map((variable) => ({ point, variable })))
    : [];
  const rows = [...valued, ...sloped.filter(finite)];
  return { rows, known: Float64Array.from(rows, at) };
}

export interface Estimated {
  readonly series: Series;
  readonly errors: ExpansionError[];
  /** For the user, if this fit is the last. */
  readonly warnings: string[];
}

/** `solverFor` is given the number of equations, which failed runs may have lowered. */
export async function estimate(
  { model, space, setup }: Context,
  data: Data,
  solverFor: (equations: number) => Solver,
  run: Run,
): Promise<Estimated> {
  const { descriptors } = model.responses;
  const total = data.values.length / descriptors.length;
  const found: Estimated = {
    series: new Series(space.polynomials, descriptors.length),
    errors: [],
    warnings: [],
  };
  const budget = VALIDATION_WORK / descriptors.length / (setup.inner ? 50 : 1);
  let last: { key: string; equations: Equations; solve: Solver } | undefined;
  for (const [response, descriptor] of descriptors.entries()) {
    const { rows, known } = usable(data, space.dimension, descriptors.length, response);
    if (rows.length === 0)
      throw new MethodError(`'${descriptor}' has no finite value in any of ${counted(total, 'run')}`);
    const key = rows.map(({ point, variable }) => `${point}:${variable}`).join();
    if (last?.key !== key)
      last = {
        key,
        equations: Equations.at(space.polynomials, data.points, rows),
        solve: solverFor(rows.length),
      };
    const { equations, solve } = last;
    const refit: Refit = (some, values) => fitCentred(solve, some, values, response, run);
    const fit = await refit(equations, known);
    found.series.set(response, fit.terms, fit.coefficients);
    const { kind, squares } = await validate(refit, equations, known, fit, budget);
    const spread = variance(known.subarray(0, equations.valueCount));
    const relative =
      found.series.standardDeviation(response) === 0 && squares <= 1e-28 * known[0] ** 2
        ? 0
        : squares / spread;
    found.errors.push({ kind, relative, root_mean_square: Math.sqrt(squares) });
    if (equations.valueCount < total) {
      found.warnings.push(
        `'${descriptor}' failed or was not finite in ${total - equations.valueCount} of ${counted(total, 'run')}. Its expansion is fitted to the rest, and extrapolates where they failed.`,
      );
    }
    if (fit.dependent) {
      found.warnings.push(
        `the points cannot tell ${counted(fit.dependent, 'term')} of '${descriptor}' from lower ones, so those are left out. Use more distinct points, or a lower order.`,
      );
    }
  }
  return found;
}
