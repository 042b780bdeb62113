// How the change from one expansion to the next is measured, and when refinement stops.
import type { Series } from '../../numerics/polynomials/series.js';
import { clamp, dot, extent, range } from '../../numerics/vector.js';
import type { RefinementStep } from '../../results/methods/expansion.js';
import { counted } from '../../text.js';
import type { Run } from '../engine.js';
import type { Expansion } from './expansion.js';

export interface Refinement {
  readonly kind: 'uniform' | 'sobol' | 'decay' | 'generalized' | 'local_adaptive';
  readonly tolerance: number;
  readonly relative: boolean;
  /** What the levels of the deck rest on. Probabilities need the whole function, which settles long after its moments. */
  readonly goal: 'moments' | 'reliabilities' | 'distribution';
  readonly maxIterations: number;
  readonly maxRuns: number;
}

/** What a step does to one response. */
export interface Change {
  readonly mean: number;
  readonly variance: number;
  /** The variance of the difference between the two expansions. */
  readonly squares: number;
}

export const DEFAULT_TOLERANCE = 1e-4;

/**
 * Measures changes to responses that have the given variances. With no levels a change counts against the
 * largest variance, but a response on a small scale is still held to the default tolerance on its own.
 */
export function gauge(
  { relative, goal, tolerance }: Refinement,
  variances: readonly number[],
): (output: number, change: Change) => number {
  const [, largest] = extent(variances);
  return (output, { mean, variance, squares }) => {
    const unit = relative || goal === 'reliabilities' ? variances[output] : 1;
    if (unit === 0) return 0;
    if (goal === 'distribution') return Math.sqrt((mean ** 2 + squares) / unit);
    const size = Math.max(Math.abs(mean) / Math.sqrt(unit), Math.abs(variance) / unit, squares / unit);
    return relative && goal === 'moments'
      ? size * clamp(tolerance / DEFAULT_TOLERANCE, unit / largest, 1)
      : size;
  };
}

export function variances(series: Series): number[] {
  return series.coefficients.map((_, output) => series.standardDeviation(output) ** 2);
}

/** The largest change to any response. */
export function changeBetween(refinement: Refinement, before: Series, after: Series): number {
  const [earlier, later] = [variances(before), variances(after)];
  const sizeOf = gauge(
    refinement,
    later.map((variance, output) => Math.max(variance, earlier[output])),
  );
  const positions = before.terms.map((term) => after.find(term));
  const sizes = range(later.length).map((output) => {
    const difference = [...after.coefficients[output]];
    before.coefficients[output].forEach((value, s) => {
      const t = positions[s];
      if (t === undefined) difference.push(value);
      else difference[t] -= value;
    });
    const squares = dot(difference.slice(1), difference.slice(1));
    const change = { mean: difference[0], variance: later[output] - earlier[output], squares };
    return sizeOf(output, change);
  });
  return extent(sizes)[1];
}

export function stepOf(series: Series, points: number, change: number): RefinementStep {
  return { points, terms: series.terms.length, change };
}

/** Why refinement stopped short. */
export type Limit = 'iterations' | 'runs' | 'rules';

export type Refined = Pick<Expansion, 'series' | 'history' | 'converged'>;

/** The end of a refinement, with a warning if a limit brought it about. */
export function conclusion(
  run: Run,
  refinement: Refinement,
  series: Series,
  history: readonly RefinementStep[],
  limit?: Limit,
): Refined {
  const reasons: Record<Limit, string> = {
    iterations: `after ${counted(refinement.maxIterations, 'step')} ('max_refinement_iterations')`,
    runs: `because the next step would exceed ${counted(refinement.maxRuns, 'run')}`,
    rules: 'because there is no finer rule or basis that it can hold',
  };
  const { change } = history[history.length - 1];
  const last = Number.isNaN(change)
    ? ''
    : ` The last change was ${change.toPrecision(2)}, against a tolerance of ${refinement.tolerance}.`;
  if (limit) run.warn(`refinement stopped ${reasons[limit]}, before the expansion converged.${last}`);
  return { series, history, converged: !limit };
}
