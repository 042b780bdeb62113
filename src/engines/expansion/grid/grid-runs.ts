// The model's results at the points of a grid.
import { MethodError } from '../../../errors.js';
import type { Model } from '../../../models/model.js';

import { rowOf, stack } from '../../../numerics/vector.js';
import { counted, rounded } from '../../../text.js';
import type { GermSpace } from '../germ-space.js';
import { GridPoints, type Line } from './grid-points.js';

/** Throws unless every value is finite, for a rule that cannot do without any of its points. */
export function requireComplete(
  model: Model,
  space: GermSpace,
  points: Float64Array,
  values: Float64Array,
  what = 'value',
): void {
  const first = values.findIndex((value) => !Number.isFinite(value));
  if (first < 0) return;
  const count = points.length / space.dimension;
  const width = values.length / count;
  const { descriptors } = model.responses;
  const descriptor = descriptors[Math.floor(((first % width) * descriptors.length) / width)];
  const point = space.toPhysical(rowOf(points, space.dimension, Math.floor(first / width)));
  const where = model.variables.list
    .slice(0, 8)
    .map((variable, k) => `${variable.descriptor} = ${rounded(point[k], 6)}`);
  const lacking = new Set(
    values.map((value, i) => (Number.isFinite(value) ? -1 : Math.floor(i / width))).filter((row) => row >= 0),
  );
  throw new MethodError(
    `'${descriptor}' has no finite ${what} at ${where.join(', ')}${point.length > 8 ? ', ...' : ''}, and a grid needs every point (${lacking.size} of ${counted(count, 'run')} lack one). Regression does not: use polynomial_chaos with 'expansion_order' and 'collocation_ratio'.`,
  );
}

export class GridRuns {
  readonly outputs: number;
  /** The values of the first run. They are taken off all others, so that a large mean costs no digits. */
  origin: Float64Array = new Float64Array(0);
  private values: Float64Array = new Float64Array(0);
  private gradients: Float64Array = new Float64Array(0);

  constructor(
    private readonly model: Model,
    private readonly space: GermSpace,
    private readonly withGradients: boolean,
    readonly points = new GridPoints(space.dimension),
  ) {
    this.outputs = model.responses.descriptors.length;
  }

  /** How many of the points have been run. */
  get finished(): number {
    return this.values.length / this.outputs;
  }

  /** Runs the points that are new, as one batch. */
  async evaluate(): Promise<void> {
    const { model, space, outputs, finished } = this;
    if (finished === this.points.count) return;
    const points = this.points.from(finished);
    const { values, gradients } = await space.evaluate(model, points, this.withGradients);
    requireComplete(model, space, points, values);
    if (gradients) requireComplete(model, space, points, gradients, 'gradient');
    if (finished === 0) this.origin = values.slice(0, outputs);
    this.values = stack([this.values, values.map((value, i) => value - this.origin[i % outputs])]);
    if (gradients) this.gradients = stack([this.gradients, gradients]);
  }

  /** Whether other runs at the same points gave the same results. */
  equals(other: GridRuns): boolean {
    const same = (a: Float64Array, b: Float64Array): boolean => a.every((value, i) => value === b[i]);
    return (
      same(this.origin, other.origin) &&
      same(this.values, other.values) &&
      same(this.gradients, other.gradients)
    );
  }

  /** The responses less `origin` over a tensor grid or, given a variable, their derivatives by it. */
  gather(lines: readonly Line[], variable?: number): Float64Array {
    const { outputs, values, gradients, space } = this;
    const rows = this.points.request(lines);
    const data = new Float64Array(rows.length * outputs);
    for (let i = 0; i < data.length; i++) {
      const entry = rows[Math.floor(i / outputs)] * outputs + (i % outputs);
      data[i] = variable === undefined ? values[entry] : gradients[entry * space.dimension + variable];
    }
    return data;
  }
}
