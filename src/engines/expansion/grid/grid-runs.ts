// The runs at the nodes of tensor grids. A point that several grids share is run once.
import { MethodError } from '../../../errors.js';
import type { Model } from '../../../models/model.js';
import type { LineMap } from '../../../numerics/polynomials/line-map.js';
import { forEachIndex, keyOf, product } from '../../../numerics/polynomials/multi-index.js';
import { rowOf, stack } from '../../../numerics/vector.js';
import { counted } from '../../../text.js';
import type { GermSpace } from '../germ-space.js';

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
    .map((variable, k) => `${variable.descriptor} = ${Number(point[k].toPrecision(6))}`);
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
  private readonly nodeIds: Map<number, number>[];
  private readonly rows = new Map<string, number>();
  private waiting: number[][] = [];
  private readonly values: Float64Array[] = [];
  private readonly gradients: Float64Array[] = [];

  constructor(
    private readonly model: Model,
    private readonly space: GermSpace,
    private readonly withGradients: boolean,
  ) {
    this.outputs = model.responses.descriptors.length;
    this.nodeIds = space.germs.map(() => new Map<number, number>());
  }

  /** How many points have been asked for, and how many of them have been run. */
  get asked(): number {
    return this.rows.size;
  }

  get finished(): number {
    return this.values.length;
  }

  /** The row of each point of a tensor grid. New points join the next batch. */
  request(maps: readonly Pick<LineMap, 'nodes'>[]): Int32Array {
    const ids = maps.map(({ nodes }, k) =>
      nodes.map((node) => {
        const known = this.nodeIds[k];
        if (!known.has(node)) known.set(node, known.size);
        return known.get(node) ?? 0;
      }),
    );
    const sizes = ids.map(({ length }) => length);
    const rows = new Int32Array(product(sizes));
    let next = 0;
    forEachIndex(sizes, (position) => {
      const key = keyOf(position.map((i, k) => ids[k][i]));
      let row = this.rows.get(key);
      if (row === undefined) {
        this.rows.set(key, (row = this.rows.size));
        this.waiting.push(position.map((i, k) => maps[k].nodes[i]));
      }
      rows[next++] = row;
    });
    return rows;
  }

  /** Runs the points that are waiting, as one batch. */
  async evaluate(): Promise<void> {
    const { model, space, outputs, waiting } = this;
    if (waiting.length === 0) return;
    this.waiting = [];
    const points = stack(waiting);
    const { values, gradients } = await space.evaluate(model, points, this.withGradients);
    requireComplete(model, space, points, values);
    if (gradients) requireComplete(model, space, points, gradients, 'gradient');
    if (this.finished === 0) this.origin = values.slice(0, outputs);
    const offsets = values.map((value, i) => value - this.origin[i % outputs]);
    waiting.forEach((_, row) => {
      this.values.push(rowOf(offsets, outputs, row));
      if (gradients) this.gradients.push(rowOf(gradients, outputs * space.dimension, row));
    });
  }

  /** The responses less `origin` over a tensor grid or, given a variable, their derivatives by it. */
  gather(maps: readonly Pick<LineMap, 'nodes'>[], variable?: number): Float64Array {
    const { outputs, values, gradients, space } = this;
    const rows = this.request(maps);
    const data = new Float64Array(rows.length * outputs);
    rows.forEach((row, i) => {
      for (let k = 0; k < outputs; k++) {
        data[i * outputs + k] =
          variable === undefined ? values[row][k] : gradients[row][k * space.dimension + variable];
      }
    });
    return data;
  }
}
