// The independent germs of all the variables of a model, and the maps between the two.
import type { Model, Outputs } from '../../models/model.js';
import { restrict } from '../../models/restrict.js';
import { rowsOf } from '../../numerics/designs/design.js';
import { coupledRows, identity, solveLowerTransposed } from '../../numerics/matrix.js';
import type { Nataf } from '../../numerics/nataf.js';
import type { Polynomials } from '../../numerics/polynomials/orthogonal.js';
import type { Random } from '../../numerics/random.js';
import { rowOf } from '../../numerics/vector.js';
import { listed } from '../../text.js';
import { requireContinuous, requireDistributions } from '../active-model.js';
import { drawDesign, type SampleType } from '../draw-sample.js';
import type { Setup } from '../engine.js';
import { requireNataf } from '../standard-space.js';
import { coupledGerm, germOf, TAIL_CUT, type Germ, type Scheme } from './germ.js';

export class GermSpace {
  readonly dimension: number;
  readonly polynomials: readonly Polynomials[];

  /** The variables at `coupled` are correlated, and `nataf` maps their independent normals to them. */
  constructor(
    readonly germs: readonly Germ[],
    readonly coupled: readonly number[],
    private readonly nataf: Nataf,
  ) {
    this.dimension = germs.length;
    this.polynomials = germs.map(({ polynomials }) => polynomials);
  }

  /** Replaces the coupled entries of every row. */
  private mapCoupled(rows: Float64Array, map: (entries: Float64Array) => Float64Array): Float64Array {
    const { coupled, dimension } = this;
    for (let start = 0; start < rows.length && coupled.length > 0; start += dimension) {
      map(Float64Array.from(coupled, (k) => rows[start + k])).forEach(
        (value, i) => (rows[start + coupled[i]] = value),
      );
    }
    return rows;
  }

  toPhysical(points: Float64Array): Float64Array {
    const uncoupled = points.map((value, i) => this.germs[i % this.dimension].toPhysical(value));
    return this.mapCoupled(uncoupled, (u) => this.nataf.toPhysical(u));
  }

  toGerm(points: Float64Array): Float64Array {
    const uncoupled = this.mapCoupled(points.slice(), (x) => this.nataf.toStandard(x));
    return uncoupled.map((value, i) => this.germs[i % this.dimension].toGerm(value));
  }

  private normals(point: Float64Array): number[] {
    return this.coupled.map((k) => this.germs[k].toPhysical(point[k]));
  }

  /** The gradients of several functions at one point of this space, from their gradients by the variables. */
  gradientsToGerm(point: Float64Array, gradients: Float64Array): Float64Array {
    const u = this.normals(point);
    const slopes = this.germs.map((germ, k) => germ.slope(point[k]));
    const uncoupled = this.mapCoupled(gradients.slice(), (g) => this.nataf.gradientToStandard(u, g));
    return uncoupled.map((value, i) => value * slopes[i % this.dimension]);
  }

  /** The inverse of `gradientsToGerm`. */
  gradientsToPhysical(point: Float64Array, gradients: Float64Array): Float64Array {
    const slopes = this.germs.map((germ, k) => germ.slope(point[k]));
    const jacobian = this.nataf.gradientToStandard(this.normals(point), identity(this.coupled.length));
    const uncoupled = gradients.map((value, i) => value / slopes[i % this.dimension]);
    return this.mapCoupled(uncoupled, (g) => solveLowerTransposed(jacobian, g));
  }

  /** Runs the model at points of this space. Gradients are by the germs. */
  async evaluate(model: Model, points: Float64Array, withGradients: boolean): Promise<Outputs> {
    const outputs = await model.evaluate(this.toPhysical(points), { gradients: withGradients });
    if (!outputs.gradients) return outputs;
    const size = this.dimension * model.responses.descriptors.length;
    const gradients = outputs.gradients.slice();
    for (let row = 0; row * size < gradients.length; row++) {
      gradients.set(
        this.gradientsToGerm(rowOf(points, this.dimension, row), rowOf(gradients, size, row)),
        row * size,
      );
    }
    return { ...outputs, gradients };
  }
}

/** A sample of the germs, row by row. It depends on the name of the stream alone. */
export function drawGerms(
  germs: readonly Germ[],
  count: number,
  type: SampleType,
  random: Random,
): Float64Array {
  if (count === 0) return new Float64Array(0);
  const { columns } = drawDesign(type, count, germs.length, random.stream(type));
  return rowsOf(columns.map((column, k) => column.map((p) => germs[k].quantile(p))));
}

/** Checks the model's variables and gives them germs, each with at least `needed` polynomials if it can. */
export function germSpace(
  options: object,
  setup: Setup,
  model: Model,
  scheme: Scheme,
  needed: number,
): GermSpace {
  requireContinuous(options, setup, model);
  const distributions = requireDistributions(options, setup, model);
  const { list, correlation } = model.variables;
  const coupled = correlation ? coupledRows(correlation, list.length) : [];
  const germs = list.map((variable, k) =>
    coupled.includes(k) ? coupledGerm(scheme) : germOf(variable, distributions[k], scheme, needed),
  );
  const warn = (chosen: (k: number) => boolean, cause: (names: string) => string, remedy?: string): void => {
    const names = list.filter((_, k) => chosen(k)).map(({ descriptor }) => descriptor);
    if (names.length > 0) setup.check.warning(options, undefined, cause(listed(names)), remedy);
  };
  const unbounded = (k: number): boolean => !Number.isFinite(distributions[k].upper - distributions[k].lower);
  warn(
    (k) => scheme === 'extended' && germs[k].transformed && !coupled.includes(k) && unbounded(k),
    (names) =>
      `polynomials of the degree needed cannot be made for ${names}, whose high moments are infinite or out of range, so they are transformed to normal variables`,
    "The moments of the responses may be infinite too, and the probabilities converge slowly: check them by 'sampling'.",
  );
  warn(
    (k) => scheme === 'piecewise' && (unbounded(k) || coupled.includes(k)),
    (names) =>
      `a piecewise basis needs a finite range, so a probability of ${TAIL_CUT} is cut from each unbounded tail of ${names}`,
    'Coarse grids overweight those tails: refine the grid, or give the variables bounds.',
  );
  return new GermSpace(germs, coupled, requireNataf(options, setup, restrict(model, coupled)));
}
