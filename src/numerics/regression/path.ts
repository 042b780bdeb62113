// Sparse regression as a path of growing sets of columns. Column 0 is the constant, which is always in the
// set and never penalised, so adding a constant to the values changes nothing else.
import { range } from '../vector.js';
import { leaveOneOut } from './least-squares.js';
import { addScaled, inner, Qr } from './qr.js';

export interface Problem {
  readonly columns: readonly Float64Array[];
  readonly values: Float64Array;
  /** The leading rows that are data; any others are a ridge penalty. */
  readonly observed: number;
}

/** The least-squares fit of the values by a changing set of columns. */
export class ActiveSet {
  readonly qr: Qr;
  readonly members: number[] = [];
  residuals: Float64Array;
  /** The size of the residual below which only round-off is left. */
  readonly floor: number;

  constructor(readonly problem: Problem) {
    this.qr = new Qr(problem.values.length);
    this.residuals = problem.values.slice();
    this.add(0);
    this.floor = 1e-13 * this.residualNorm();
  }

  /** False if the column depends on those in the set. */
  add(column: number): boolean {
    if (!this.qr.add(this.problem.columns[column])) return false;
    const q = this.qr.q[this.members.push(column) - 1];
    addScaled(this.residuals, -inner(q, this.residuals), q);
    return true;
  }

  remove(position: number): void {
    this.qr.remove(position);
    this.members.splice(position, 1);
    this.residuals = this.problem.values.slice();
    this.qr.project(this.residuals);
  }

  residualNorm(): number {
    return Math.sqrt(inner(this.residuals, this.residuals));
  }

  /** One for each member. */
  coefficients(): Float64Array {
    return this.qr.solveUpper(this.qr.project(this.problem.values.slice()));
  }

  /** The leave-one-out error with Chapelle's correction, which offsets the optimism of choosing among many sets. */
  score(): number {
    const { observed } = this.problem;
    const spare = observed - this.members.length;
    if (spare <= 0) return Infinity;
    const error = leaveOneOut(this.residuals, this.qr.leverages, observed) + this.floor ** 2;
    return error * (observed / spare) * (1 + this.qr.inverseTrace);
  }
}

/** Yields after each change to the set. Stops at a residual of `tolerance`, and returns the members' coefficients. */
export type Path = (set: ActiveSet, tolerance: number) => Generator<void, Float64Array>;

/** Orthogonal matching pursuit, with each column measured by its part outside the span of the set. */
export const matchingPursuit: Path = function* (set, tolerance) {
  const { columns } = set.problem;
  const lengths = columns.map((column) => inner(column, column));
  const outside = [...lengths];
  const correlations = columns.map((column) => inner(column, set.problem.values));
  const open = new Set(range(columns.length).slice(1));
  while (set.residualNorm() > Math.max(tolerance, set.floor)) {
    const q = set.qr.q[set.members.length - 1];
    for (const j of open) {
      outside[j] -= inner(q, columns[j]) ** 2;
      correlations[j] = inner(set.residuals, columns[j]);
    }
    let best: number;
    do {
      let most = 0;
      best = -1;
      for (const j of open) {
        const gain = correlations[j] ** 2 / Math.max(outside[j], 1e-8 * lengths[j]);
        if (gain > most * (1 + 1e-9)) [best, most] = [j, gain];
      }
    } while (open.delete(best) && !set.add(best));
    if (best < 0) break;
    yield;
  }
  return set.coefficients();
};
