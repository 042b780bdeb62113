// Sparse regression as a path of growing sets of columns. Column 0 is the constant, which is always in the
// set and never penalised, so adding a constant to the values changes nothing else.
import { addScaled, inner, range } from '../vector.js';
import { leaveOneOut } from './least-squares.js';
import { Qr } from './qr.js';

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
  /** The coordinates of the values along Q. */
  along: number[] = [];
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
    const along = inner(q, this.residuals);
    this.along.push(along);
    addScaled(this.residuals, -along, q);
    return true;
  }

  remove(position: number): void {
    this.qr.remove(position);
    this.members.splice(position, 1);
    this.residuals = this.problem.values.slice();
    this.along = [...this.qr.project(this.residuals)];
  }

  residualNorm(): number {
    return Math.sqrt(inner(this.residuals, this.residuals));
  }

  /** One for each member. */
  coefficients(): Float64Array {
    return this.qr.solveUpper(Float64Array.from(this.along));
  }

  /** The leave-one-out error with Chapelle's correction for few rows. */
  score(): number {
    const { observed } = this.problem;
    const spare = observed - this.members.length;
    if (spare <= 0) return Infinity;
    const error = leaveOneOut(this.residuals, this.qr.leverages, observed) + this.floor ** 2;
    return error * (observed / spare) * (1 + this.qr.inverseTrace);
  }

  /**
   * The score of a set that was picked from all the columns. The j-th best of P useless columns still takes
   * a share of about 2 log(P / j) / (rows - j) off the residual, and that is given back.
   */
  selectionScore(): number {
    const { observed, columns } = this.problem;
    let luck = 0;
    for (let j = 1; j < this.members.length; j++) luck += (2 * Math.log(columns.length / j)) / (observed - j);
    return this.members.length < observed ? this.score() * Math.exp(luck) : Infinity;
  }
}

/** Yields after each change to the set. Stops at a residual of `tolerance`, and returns the members' coefficients. */
export type Path = (set: ActiveSet, tolerance: number) => Generator<void, Float64Array>;

/** Orthogonal matching pursuit, with each column measured by its part outside the span of the set. */
export const matchingPursuit: Path = function* (set, tolerance) {
  const { columns } = set.problem;
  const lengths = columns.map((column) => inner(column, column));
  const outside = [...lengths];
  const correlations = columns.map(() => 0);
  const open = new Set(range(columns.length));
  for (const member of set.members) open.delete(member);
  let counted = 0;
  let refreshedAt = Infinity;
  while (set.residualNorm() > Math.max(tolerance, set.floor)) {
    for (const j of open) {
      for (let k = counted; k < set.members.length; k++) {
        const along = inner(set.qr.q[k], columns[j]);
        outside[j] -= along ** 2;
        correlations[j] -= along * set.along[k];
      }
    }
    counted = set.members.length;
    // Updating saves half the work, but its round-off does not shrink with the residual.
    if (set.residualNorm() < 1e-3 * refreshedAt) {
      for (const j of open) correlations[j] = inner(set.residuals, columns[j]);
      refreshedAt = set.residualNorm();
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

/** Adds the given columns in their order. */
export function inOrder(order: readonly number[]): Path {
  return function* (set) {
    for (const column of order) if (set.add(column)) yield;
    return set.coefficients();
  };
}
