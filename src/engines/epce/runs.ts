import type { Model, Request } from '../../models/model.js';
import type { Sample } from '../../numerics/rare-event.js';
import { columnOf, eachRow, range, stack } from '../../numerics/vector.js';
import { evaluateDesign } from '../fixed-design.js';
import type { Inputs } from './inputs.js';

/** The simulator as a function of the extended germ, with a budget, and the runs that the expansion is fitted to. */
export class Runs {
  count = 0;
  readonly dimension: number;
  private points: Float64Array = new Float64Array();
  private values: readonly Float64Array[];

  constructor(
    private readonly model: Model,
    private readonly inputs: Inputs,
    readonly budget: number,
  ) {
    this.dimension = inputs.variables + inputs.germs;
    this.values = model.responses.descriptors.map(() => new Float64Array());
  }

  get left(): number {
    return Math.max(0, this.budget - this.count);
  }

  sample(response: number): Sample {
    return { points: this.points, values: this.values[response] };
  }

  /** The first design is run whole. A point of it that makes a parameter invalid stops the study before any run. */
  async start(points: Float64Array): Promise<void> {
    const { variables } = this.inputs;
    const physical = this.inputs.toPhysical(points);
    this.count = points.length / this.dimension;
    this.points = points;
    this.values = await evaluateDesign(this.model, this.count, (start, end) =>
      physical.subarray(start * variables, end * variables),
    );
  }

  /** Each response at the points. Those beyond the budget, or with an invalid parameter, are not run and give NaN. */
  async evaluate(points: Float64Array, request?: Request): Promise<Float64Array[]> {
    const physical = eachRow(points, this.dimension).map((point) => this.inputs.tryPhysical(point));
    const rows = range(physical.length)
      .filter((row) => physical[row])
      .slice(0, this.left);
    this.count += rows.length;
    const outputs =
      rows.length > 0
        ? await this.model.evaluate(stack(rows.map((row) => physical[row]!)), request)
        : undefined;
    return this.values.map((_, response) => {
      const column = new Float64Array(physical.length).fill(NaN);
      if (outputs)
        columnOf(outputs.values, this.values.length, response).forEach(
          (value, i) => (column[rows[i]] = value),
        );
      return column;
    });
  }

  /** Runs more points for the fit. */
  async add(points: Float64Array): Promise<void> {
    const valid = stack(
      eachRow(points, this.dimension)
        .filter((point) => this.inputs.tryPhysical(point))
        .slice(0, this.left),
    );
    const found = await this.evaluate(valid);
    this.points = stack([this.points, valid]);
    this.values = this.values.map((column, response) => stack([column, found[response]]));
  }
}
