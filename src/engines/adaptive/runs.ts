import { MethodError } from '../../errors.js';
import type { Model } from '../../models/model.js';
import { gradientsOf, selectData, type BuildData } from '../../models/surrogate/approximation.js';
import type { Finished } from '../../models/surrogate/finished.js';
import { rowsWhere } from '../../numerics/rare-event.js';
import { columnOf, extent, stack } from '../../numerics/vector.js';
import type { RunMap } from '../../results/methods/adaptive.js';
import type { Run } from '../engine.js';

/** The simulator runs that an adaptive method has gathered, imported ones first. */
export class Runs implements Finished {
  readonly dimension: number;
  readonly imported: number;
  points: Float64Array;
  values: Float64Array;
  private gradients: Float64Array;
  private readonly width: number;

  constructor(
    readonly model: Model,
    imported: Finished,
    private readonly withGradients = false,
  ) {
    this.dimension = model.variables.list.length;
    this.width = model.responses.descriptors.length;
    this.points = imported.points;
    this.values = imported.values;
    this.imported = this.count;
    this.gradients = new Float64Array(withGradients ? this.values.length * this.dimension : 0).fill(NaN);
  }

  get count(): number {
    return this.values.length / this.width;
  }

  /** How many the method itself has asked for. */
  get spent(): number {
    return this.count - this.imported;
  }

  async add(points: Float64Array): Promise<void> {
    if (points.length === 0) return;
    const { values, gradients = [] } = await this.model.evaluate(points, { gradients: this.withGradients });
    this.gradients = stack([this.gradients, gradients]);
    this.points = stack([this.points, points]);
    this.values = stack([this.values, values]);
  }

  /** One response at every run: NaN where it has no value. */
  response(response: number): Float64Array {
    return columnOf(this.values, this.width, response);
  }

  withoutValue(response: number): Float64Array {
    const values = this.response(response);
    return this.points.filter((_, i) => Number.isNaN(values[Math.floor(i / this.dimension)]));
  }

  /** The runs that a surrogate can use. An infinite value counts as lying well beyond the finite ones. */
  usable(response: number): BuildData {
    const values = this.response(response);
    const finite = values.filter(Number.isFinite);
    if (finite.length < 2) {
      const descriptor = this.model.responses.descriptors[response];
      throw new MethodError(
        `${finite.length} of the ${this.count} runs gave a finite value of '${descriptor}', which is too few for a surrogate`,
      );
    }
    const [least, most] = extent(finite);
    const reach = Math.max(most - least, Math.abs(least), Math.abs(most)) || 1;
    const bounded = values.map((value) => Math.min(most + reach, Math.max(least - reach, value)));
    const gradients = this.withGradients
      ? gradientsOf(this.gradients, response, this.width, this.dimension)
      : undefined;
    return selectData(
      { points: this.points, values: bounded, gradients },
      rowsWhere(values, () => true),
    );
  }

  /** For a plot. `points` are the runs in physical space, if they are held in another. */
  map(initial: number, points = this.points): RunMap {
    const [first, second] = this.model.variables.list;
    return {
      axes: [first.descriptor, second?.descriptor ?? this.model.responses.descriptors[0]],
      x: Array.from(columnOf(points, this.dimension, 0)),
      y: Array.from(second ? columnOf(points, this.dimension, 1) : this.response(0)),
      initial,
    };
  }

  /** Tells the user of runs that a surrogate had to do without. */
  warnOfGaps(response: number, run: Run, treatment = 'The surrogate fills in for them'): void {
    const missing = this.withoutValue(response).length / this.dimension;
    if (missing === 0) return;
    const descriptor = this.model.responses.descriptors[response];
    run.warn(
      `${missing} of the ${this.count} runs gave no value of '${descriptor}'. ${treatment}, so the result is wrong if the simulator fails where the system does.`,
    );
  }
}
