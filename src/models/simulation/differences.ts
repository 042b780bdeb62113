// Numerical gradients and Hessians of a batch. All the perturbed points are known before any is run.
import { rowOf, stack } from '../../numerics/vector.js';
import type { Outputs } from '../model.js';
import type { Variable } from '../variables/variable.js';
import { Perturbations, stencil, type StepRule, type Tap } from './stencil.js';

/** A weighted sum over perturbed rows; row -1 is the unperturbed point. */
type Combination = { readonly row: number; readonly weight: number }[];

/** The differences of one kind of data, values or analytic gradients, about each point of a batch. */
export class Differences {
  private readonly perturbations = new Perturbations();

  /** `positions` are those of the derivative variables among `variables`. */
  constructor(
    private readonly batch: Float64Array,
    private readonly variables: readonly Variable[],
    private readonly positions: readonly number[],
  ) {}

  /** The points to run, once every combination has been asked for. */
  get points(): Float64Array {
    return stack(this.perturbations.points);
  }

  /** For each point, its d first derivatives. */
  first(rule: StepRule): Combination[][] {
    return this.eachPoint((row, base) =>
      this.positions.map((_, k) => this.along(row, base, k, this.taps(base, rule, k, 1))),
    );
  }

  /** For each point, its d by d second derivatives. */
  second(rule: StepRule): Combination[][] {
    return this.eachPoint((row, base) => {
      const slopes = this.positions.map((_, k) => this.taps(base, rule, k, 1));
      const cross = (k: number, l: number): Combination =>
        slopes[k].flatMap((a) =>
          slopes[l].map((b) => ({
            row: this.perturbations.rowOf(row, base, [
              [this.positions[k], a.x],
              [this.positions[l], b.x],
            ]),
            weight: a.weight * b.weight,
          })),
        );
      return slopes.flatMap((_, k) =>
        slopes.map((_, l) =>
          k === l
            ? this.along(row, base, k, this.taps(base, rule, k, 2))
            : cross(Math.min(k, l), Math.max(k, l)),
        ),
      );
    });
  }

  private eachPoint<T>(make: (row: number, base: Float64Array) => T): T[] {
    const width = this.variables.length;
    return Array.from({ length: this.batch.length / width }, (_, row) =>
      make(row, rowOf(this.batch, width, row)),
    );
  }

  private taps(base: Float64Array, rule: StepRule, k: number, order: 1 | 2): Tap[] {
    return stencil(base[this.positions[k]], this.variables[this.positions[k]], rule, k, order);
  }

  private along(row: number, base: Float64Array, k: number, taps: readonly Tap[]): Combination {
    return taps.map(({ x, weight }) => ({
      row: this.perturbations.rowOf(row, base, [[this.positions[k], x]]),
      weight,
    }));
  }
}

/** Applies a combination to one entry of each row. The weights sum to zero, so the centre is taken off first. */
export function combine(
  combination: Combination,
  centre: number,
  perturbed: Outputs['values'],
  width: number,
  entry: number,
): number {
  let total = 0;
  for (const { row, weight } of combination)
    if (row >= 0) total += weight * (perturbed[row * width + entry] - centre);
  return total;
}
