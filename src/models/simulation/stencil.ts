// Finite-difference stencils: which points to run, and the weights that turn their values into derivatives.
import type { Variable } from '../variables/variable.js';

export interface StepRule {
  /** One for all derivative variables, or one for each. */
  readonly sizes: readonly number[];
  readonly scale: 'relative' | 'absolute' | 'bounds';
  readonly scheme: 'forward' | 'central';
  readonly ignoreBounds: boolean;
}

/** A derivative along one variable is the sum of `weight` times the function at `x`, over its taps. */
export interface Tap {
  readonly x: number;
  readonly weight: number;
}

/** Dakota's floor on the magnitude that a relative step is a fraction of. */
const LEAST_MAGNITUDE = 0.01;

function nominalStep(x: number, { lower, upper }: Variable, rule: StepRule, k: number): number {
  const size = rule.sizes[k] ?? rule.sizes[0];
  if (rule.scale === 'absolute') return size;
  if (rule.scale === 'bounds' && Number.isFinite(upper - lower)) return size * (upper - lower);
  return size * Math.max(Math.abs(x), LEAST_MAGNITUDE);
}

/** The weights of the derivative at `x` of the polynomial through `nodes`, of which there are two or three. */
function taps(x: number, nodes: readonly number[], order: 1 | 2): Tap[] {
  return nodes.map((node, i) => {
    const others = nodes.filter((_, j) => j !== i);
    const slope = others.length === 1 ? 1 : x - others[0] + (x - others[1]);
    return {
      x: node,
      weight: (order === 1 ? slope : 2) / others.reduce((product, other) => product * (node - other), 1),
    };
  });
}

/**
 * The taps for the first or second derivative by the k-th derivative variable. They stay within its bounds:
 * a step that does not fit turns round, then shrinks, and a central scheme becomes one-sided of the same order.
 */
export function stencil(x: number, variable: Variable, rule: StepRule, k: number, order: 1 | 2): Tap[] {
  const step = nominalStep(x, variable, rule, k);
  const free =
    rule.ignoreBounds || !(variable.lower <= x && x <= variable.upper && variable.lower < variable.upper);
  const [lower, upper] = free ? [-Infinity, Infinity] : [variable.lower, variable.upper];
  if (rule.scheme === 'central' && x - step >= lower && x + step <= upper) {
    return taps(x, order === 1 ? [x - step, x + step] : [x - step, x, x + step], order);
  }
  const reach = order === 2 || rule.scheme === 'central' ? 2 : 1;
  const upwards = x + reach * step <= upper || (x - reach * step < lower && upper - x >= x - lower);
  const end = upwards ? Math.min(x + reach * step, upper) : Math.max(x - reach * step, lower);
  const middle = Math.abs(end - x) < 1.99 * step ? (x + end) / 2 : x + (upwards ? step : -step);
  return taps(x, reach === 1 ? [x, end] : [x, middle, end], order);
}

/** The distinct points that the stencils of a batch need, other than the batch's own. */
export class Perturbations {
  private readonly rows: Float64Array[] = [];
  private readonly index = new Map<string, number>();

  /** The row of the point that is `base`, row `row` of the batch, with some variables moved; -1 if none moves. */
  rowOf(row: number, base: Float64Array, moves: readonly (readonly [position: number, x: number])[]): number {
    const real = moves.filter(([position, x]) => x !== base[position]);
    if (real.length === 0) return -1;
    const key = `${row} ${real.join(' ')}`;
    const known = this.index.get(key);
    if (known !== undefined) return known;
    const point = base.slice();
    for (const [position, x] of real) point[position] = x;
    this.index.set(key, this.rows.length);
    return this.rows.push(point) - 1;
  }

  get points(): readonly Float64Array[] {
    return this.rows;
  }
}
