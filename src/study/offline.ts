// Stand-ins for the top model, for work that is run elsewhere: one collects the points, one answers from a table.
import { InputError } from '../errors.js';
import type { BoundMethod } from './builder.js';
import type { TopModel } from './top-model.js';
import type { Model } from '../models/model.js';
import { columnOf, countAtMost, range, rowOf } from '../numerics/vector.js';
import { counted } from '../text.js';

/** Tables that went through other programs have lost digits; C's %g keeps six. */
const TOLERANCE = 1e-5;

/** Thrown through the engine once it has asked for every point of its design. */
class DesignComplete extends Error {}

/** Hands each point of a method's design to `collect`, and runs none. The engine sees zeros. */
export async function collectPoints(
  model: TopModel,
  method: BoundMethod,
  collect: (point: Float64Array) => void,
): Promise<void> {
  const { variables, responses } = model.watched;
  let seen = 0;
  model.standIn = async (points) => {
    const count = points.length / variables.list.length;
    for (const row of range(count)) collect(rowOf(points, variables.list.length, row));
    seen += count;
    if (seen >= (method.runs ?? Infinity)) throw new DesignComplete();
    return { values: new Float64Array(count * responses.descriptors.length), failed: [] };
  };
  try {
    await method.run(undefined, true);
  } catch (error) {
    if (!(error instanceof DesignComplete)) throw error;
  }
}

/** The rows of a table of variables and responses, each of which can answer for one point. */
export class ImportedRuns {
  readonly count: number;
  private readonly width: number;
  private readonly stride: number;
  private readonly used: Uint8Array;
  private asked = 0;
  private index?: { column: number; order: number[]; sorted: number[] };

  constructor(
    private readonly model: Pick<Model, 'variables' | 'responses'>,
    private readonly table: Float64Array,
    private readonly name: string,
    private readonly seed: number,
  ) {
    this.width = model.variables.list.length;
    this.stride = this.width + model.responses.descriptors.length;
    this.count = table.length / this.stride;
    this.used = new Uint8Array(this.count);
  }

  /** The variables of all the rows. */
  get points(): Float64Array {
    return this.table.filter((_, i) => i % this.stride < this.width);
  }

  /** Whether the table has a point, if it is number `position` of the design or wherever else. */
  has(point: Float64Array, position: number): boolean {
    return this.find(point, position) !== undefined;
  }

  /** A row whose responses are all NaN is a run that failed. */
  readonly evaluate: Model['evaluate'] = async (points, request) => {
    const responses = this.stride - this.width;
    const values = new Float64Array((points.length / this.width) * responses);
    const failed: number[] = [];
    for (let row = 0; row * this.width < points.length; row++) {
      const answer = rowOf(this.table, this.stride, this.claim(rowOf(points, this.width, row))).subarray(
        this.width,
      );
      values.set(answer, row * responses);
      if (answer.every(Number.isNaN)) failed.push(row);
      request?.onFinished?.(row, values);
    }
    return { values, failed };
  };

  private find(point: Float64Array, position: number): number | undefined {
    return this.answers(position, point)
      ? position
      : this.candidates(point).find((row) => this.answers(row, point));
  }

  private claim(point: Float64Array): number {
    const row = this.find(point, this.asked++);
    if (row === undefined) {
      const shown = this.model.variables.list
        .slice(0, 4)
        .map(({ descriptor, labels }, i) => `${descriptor} = ${labels?.[point[i]] ?? point[i]}`);
      throw new InputError(
        `${this.name} is not this method's design: none of its ${counted(this.count, 'row')} is point ${this.asked} (${shown.join(', ')}). ` +
          `Use the deck and seed of the --pre-run; the seed here is ${this.seed}.`,
      );
    }
    this.used[row] = 1;
    return row;
  }

  private answers(row: number, point: Float64Array): boolean {
    return (
      this.used[row] === 0 &&
      point.every((x, i) => Math.abs(this.table[row * this.stride + i] - x) <= TOLERANCE * Math.abs(x))
    );
  }

  /** The rows that agree with the point in the column with the most distinct values, the nearest first. */
  private candidates(point: Float64Array): number[] {
    if (!this.index) {
      const distinct = range(this.width).map((i) => new Set(columnOf(this.table, this.stride, i)).size);
      const column = distinct.reduce((best, size, i) => (size > distinct[best] ? i : best), 0);
      const values = columnOf(this.table, this.stride, column);
      const order = range(this.count).sort((a, b) => values[a] - values[b]);
      this.index = { column, order, sorted: order.map((row) => values[row]) };
    }
    const { column, order, sorted } = this.index;
    const x = point[column];
    const slack = 2 * TOLERANCE * Math.abs(x) + Number.MIN_VALUE;
    const gap = (row: number): number => Math.abs(this.table[row * this.stride + column] - x);
    return order
      .slice(countAtMost(sorted, x - slack), countAtMost(sorted, x + slack))
      .sort((a, b) => gap(a) - gap(b));
  }
}
