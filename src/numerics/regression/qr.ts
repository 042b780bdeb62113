// A QR factorisation that gains and loses columns, which is what every regression here is built on.
import { addScaled, inner } from '../vector.js';

/** A column is dependent on the others if less than this share of its length lies outside their span. */
const DEPENDENT = 1e-10;

function rotate(x: Float64Array, i: number, y: Float64Array, j: number, cos: number, sin: number): void {
  const first = x[i];
  x[i] = cos * first + sin * y[j];
  y[j] = cos * y[j] - sin * first;
}

export class Qr {
  /** The columns of Q. */
  readonly q: Float64Array[] = [];
  /** The columns of R, each down to the diagonal. */
  private readonly r: Float64Array[] = [];
  /** The diagonal of the projection Q Q'. */
  readonly leverages: Float64Array;
  /** The trace of the inverse of A' A. */
  inverseTrace = 0;

  constructor(readonly rows: number) {
    this.leverages = new Float64Array(rows);
  }

  /** Removes from `x` its part within the span, and returns that part's coordinates along Q. */
  project(x: Float64Array): Float64Array {
    const along = new Float64Array(this.q.length);
    this.q.forEach((q, j) => addScaled(x, -(along[j] = inner(q, x)), q));
    return along;
  }

  /** Adds a column by Gram-Schmidt, unless it depends on the others. */
  add(column: Float64Array): boolean {
    const size = this.q.length;
    if (size === this.rows) return false;
    const q = column.slice();
    const before = Math.sqrt(inner(q, q));
    const along = this.project(q);
    // Cancellation spoils orthogonality, and a second pass is enough to restore it.
    if (Math.sqrt(inner(q, q)) < 0.3 * before) addScaled(along, 1, this.project(q));
    const length = Math.sqrt(inner(q, q));
    if (!(length > DEPENDENT * before)) return false;
    for (let i = 0; i < q.length; i++) this.leverages[i] += (q[i] /= length) ** 2;
    const r = new Float64Array(size + 1);
    r.set(along);
    r[size] = length;
    const combination = this.solveUpper(along);
    this.inverseTrace += (1 + inner(combination, combination)) / length ** 2;
    this.q.push(q);
    this.r.push(r);
    return true;
  }

  /** Removes the column at a position, and restores the triangle by Givens rotations. */
  remove(position: number): void {
    const { q, r } = this;
    const unit = Float64Array.from(q, (_, j) => (j === position ? 1 : 0));
    const inverse = this.solveUpper(this.solveLower(unit));
    this.inverseTrace -= inner(inverse, inverse) / inverse[position];
    r.splice(position, 1);
    for (let j = position; j < r.length; j++) {
      const length = Math.hypot(r[j][j], r[j][j + 1]);
      const [cos, sin] = [r[j][j] / length, r[j][j + 1] / length];
      for (let k = j; k < r.length; k++) rotate(r[k], j, r[k], j + 1, cos, sin);
      for (let i = 0; i < this.rows; i++) rotate(q[j], i, q[j + 1], i, cos, sin);
      r[j] = r[j].subarray(0, j + 1);
    }
    q.pop()?.forEach((value, i) => (this.leverages[i] -= value ** 2));
  }

  /** Solves R x = b, overwriting `b`. A shorter `b` uses the leading columns alone. */
  solveUpper(b: Float64Array): Float64Array {
    for (let j = b.length - 1; j >= 0; j--) {
      const column = this.r[j];
      const x = (b[j] /= column[j]);
      for (let i = 0; i < j; i++) b[i] -= column[i] * x;
    }
    return b;
  }

  /** Solves R' x = b, overwriting `b`. */
  solveLower(b: Float64Array): Float64Array {
    for (let j = 0; j < b.length; j++) b[j] = (b[j] - inner(b.subarray(0, j), this.r[j])) / this.r[j][j];
    return b;
  }

  /** Q x. */
  combine(x: Float64Array): Float64Array {
    const total = new Float64Array(this.rows);
    this.q.forEach((q, j) => addScaled(total, x[j], q));
    return total;
  }
}
