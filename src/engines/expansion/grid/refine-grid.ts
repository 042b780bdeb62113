// Refinement that keeps the shape of a tensor or sparse grid: uniform, or weighted by Sobol indices or decay rates.
import { spectra, varianceShares } from '../../../numerics/polynomials/analysis.js';
import { Polynomials } from '../../../numerics/polynomials/orthogonal.js';
import type { Series } from '../../../numerics/polynomials/series.js';
import { extent, range, sum } from '../../../numerics/vector.js';
import type { Run } from '../../engine.js';
import type { Expansion } from '../expansion.js';
import {
  changeBetween,
  sizeOf,
  stepOf,
  variances,
  warnUnconverged,
  type Limit,
  type Refinement,
} from '../refinement.js';
import type { GridRuns } from './grid-runs.js';
import { SparseGrid, type Grid } from './grids.js';

export type Refined = Pick<Expansion, 'series' | 'history' | 'converged'>;

export interface GridTask {
  readonly grid: Grid;
  readonly preference: readonly number[];
  readonly runs: GridRuns;
  /** Requests the points of a grid, and returns the step that runs them and builds its series. */
  prepare(grid: Grid): () => Promise<Series>;
}

/** No variable is starved, since a coarse grid may have missed its effect. */
const LEAST_PREFERENCE = 0.1;

/** The share of the variance in the two highest degrees; one alone may vanish by symmetry. */
function tailOf(spectrum: Map<number, number>): number {
  return (spectrum.get(spectrum.size) ?? 0) + (spectrum.get(spectrum.size - 1) ?? 0);
}

/** The inverse of the rate at which the variance beyond each degree falls. */
function slowness(spectrum: Map<number, number>): number {
  const whole = sum([...spectrum.values()]);
  if (spectrum.size >= 2 && whole < 1e-20) return 0;
  const rate = Math.log(whole / Math.max(tailOf(spectrum), 1e-30)) / (spectrum.size - 2);
  return 1 / (rate > 0.1 ? rate : 0.1);
}

function adaptivePreference(
  series: Series,
  kind: Refinement['kind'],
  settled: ReadonlySet<number>,
): number[] {
  const byOutput = range(series.coefficients.length).map((output) =>
    kind === 'sobol' ? varianceShares(series, output).total : spectra(series, output).map(slowness),
  );
  const needs = series.bases.map((_, k) =>
    settled.has(k) ? 0 : extent(byOutput.map((row) => row[k] || 0))[1],
  );
  const [, most] = extent(needs);
  return needs.map((need, k) =>
    settled.has(k) ? 0 : Math.max(LEAST_PREFERENCE, most > 0 ? need / most : 1),
  );
}

/** The variables along which the highest degrees of a tensor expansion are already below the tolerance. */
function resolved(series: Series, refinement: Refinement): number[] {
  const byOutput = variances(series).map((variance, output) =>
    spectra(series, output).map((spectrum) => {
      const change = { mean: 0, variance: 0, squares: tailOf(spectrum) * variance };
      return spectrum.size >= 2 && sizeOf(refinement, change, variance) <= refinement.tolerance;
    }),
  );
  return range(series.bases.length).filter(
    (k) => series.bases[k] instanceof Polynomials && byOutput.every((row) => row[k]),
  );
}

/** A small change speaks only for the variables that got a finer rule, so all must have had one before it stops. */
export async function refineGrid(task: GridTask, refinement: Refinement, run: Run): Promise<Refined> {
  let { grid } = task;
  let series = await task.prepare(grid)();
  let change = NaN;
  const history = [stepOf(series, task.runs.finished, change)];
  const tensor = !(grid instanceof SparseGrid);
  const settled = new Set(
    range(series.bases.length).filter((k) => refinement.kind === 'uniform' && task.preference[k] === 0),
  );
  const fixed = [...settled];
  const stop = (limit: Limit): Refined => {
    warnUnconverged(run, refinement, limit, change);
    return { series, history, converged: false };
  };
  for (;;) {
    if (tensor) for (const k of resolved(series, refinement)) settled.add(k);
    const open = range(series.bases.length).filter((k) => !settled.has(k));
    if (open.length === 0) return { series, history, converged: true };
    if (history.length > refinement.maxIterations) return stop('iterations');
    const next =
      refinement.kind === 'uniform'
        ? grid.grown(task.preference)
        : change <= refinement.tolerance
          ? grid.pushed(open)
          : grid.grown(adaptivePreference(series, refinement.kind, settled));
    if (!next) return stop('rules');
    if (next.size > 2 * refinement.maxRuns) return stop('runs');
    const build = task.prepare(next);
    if (task.runs.asked > refinement.maxRuns) return stop('runs');
    run.progress(`refinement ${history.length}`);
    const finer = await build();
    change = changeBetween(refinement, series, finer);
    if (change > refinement.tolerance) for (const k of settled) if (!fixed.includes(k)) settled.delete(k);
    if (change <= refinement.tolerance)
      next.highest.forEach((rung, k) => rung > grid.highest[k] && settled.add(k));
    [grid, series] = [next, finer];
    history.push(stepOf(series, task.runs.finished, change));
  }
}
