// How the change from one expansion to the next is measured, and when refinement stops.
import type { Series } from '../../numerics/polynomials/series.js';
import { dot, extent, range } from '../../numerics/vector.js';
import type { RefinementStep } from '../../results/methods/expansion.js';
import { counted } from '../../text.js';
import type { Run } from '../engine.js';

export interface Refinement {
  readonly kind: 'uniform' | 'sobol' | 'decay' | 'generalized' | 'local_adaptive';
  readonly tolerance: number;
  readonly relative: boolean;
  /** Probabilities need the whole function to settle, which the moments do long before. */
  readonly goal: 'moments' | 'distribution';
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

/** The size of a change to a response whose variance is now `variance`. */
export function sizeOf({ relative, goal }: Refinement, change: Change, variance: number): number {
  const unit = relative ? variance : 1;
  if (unit === 0) return 0;
  if (goal === 'distribution') return Math.sqrt((change.mean ** 2 + change.squares) / unit);
  return Math.max(
    Math.abs(change.mean) / Math.sqrt(unit),
    Math.max(Math.abs(change.variance), change.squares) / unit,
  );
}

export function variances(series: Series): number[] {
  return series.coefficients.map((_, output) => series.standardDeviation(output) ** 2);
}

/** The largest change to any response. */
export function changeBetween(refinement: Refinement, before: Series, after: Series): number {
  const [earlier, later] = [variances(before), variances(after)];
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
    return sizeOf(refinement, change, Math.max(earlier[output], later[output]));
  });
  return extent(sizes)[1];
}

export function stepOf(series: Series, points: number, change: number): RefinementStep {
  return { points, terms: series.terms.length, change };
}

/** Why refinement stopped short. */
export type Limit = 'iterations' | 'runs' | 'rules';

export function warnUnconverged(run: Run, refinement: Refinement, limit: Limit, change: number): void {
  const reasons: Record<Limit, string> = {
    iterations: `after ${counted(refinement.maxIterations, 'step')} ('max_refinement_iterations')`,
    runs: `because the next step would exceed ${counted(refinement.maxRuns, 'run')}`,
    rules: 'because there is no finer rule or basis that it can hold',
  };
  const last = Number.isNaN(change)
    ? ''
    : ` The last change was ${change.toPrecision(2)}, against a tolerance of ${refinement.tolerance}.`;
  run.warn(`Refinement stopped ${reasons[limit]}, before the expansion converged.${last}`);
}
