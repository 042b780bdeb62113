// All the points that a method has evaluated. No point is run twice, and each counts for every response in
// every cell that holds it, whichever search asked for it.
import type { Request } from '../../models/model.js';
import { extent, range, rowOf, stack } from '../../numerics/vector.js';
import type { Widening } from '../../results/methods/epistemic.js';
import { cellsAt, cellsOf, type Cell, type Domain } from './cells.js';

export interface Entry {
  readonly point: Float64Array;
  readonly values: Float64Array;
  /** One row for each response, with zeros for discrete variables. */
  gradients?: Float64Array;
}

/** One bound to find: the least of `sign` times a response, in a cell. */
export interface Target {
  readonly cell: number;
  readonly response: number;
  readonly sign: 1 | -1;
}

export class Ledger {
  readonly cells: readonly Cell[];
  readonly entries: Entry[] = [];
  /** How many points lie in each cell. */
  readonly counts: Uint32Array;
  /** For each response, how many points gave no value. */
  readonly missing: Uint32Array;
  /** For each response, over all cells. */
  readonly history: Widening[][];
  /** How many points there are, imported ones too. */
  total = 0;
  /** How many points the model was asked for. */
  evaluated = 0;
  private readonly width: number;
  private readonly byPoint = new Map<string, Entry>();
  private readonly leaders: (Entry | undefined)[];

  constructor(
    readonly domain: Domain,
    private readonly request: Request,
  ) {
    this.cells = cellsOf(domain);
    this.width = domain.model.responses.descriptors.length;
    this.counts = new Uint32Array(this.cells.length);
    this.missing = new Uint32Array(this.width);
    this.history = range(this.width).map(() => []);
    this.leaders = new Array<undefined>(2 * this.width * this.cells.length).fill(undefined);
  }

  targets(): Target[] {
    return range(this.cells.length).flatMap((cell) =>
      range(this.width).flatMap((response) => ([1, -1] as const).map((sign) => ({ cell, response, sign }))),
    );
  }

  private slot(cell: number, response: number, sign: number): number {
    return 2 * (cell * this.width + response) + (sign > 0 ? 0 : 1);
  }

  /** The entry that holds a bound so far. */
  leader({ cell, response, sign }: Target): Entry | undefined {
    return this.leaders[this.slot(cell, response, sign)];
  }

  /** The least of `sign` times the response so far. */
  best(target: Target): number {
    const leader = this.leader(target);
    return leader ? target.sign * leader.values[target.response] : Infinity;
  }

  has(point: Float64Array): boolean {
    return this.byPoint.has(point.join());
  }

  /** Enters a finished run, unless its point is known. */
  record(point: Float64Array, values: Float64Array, key = point.join()): Entry {
    const known = this.byPoint.get(key);
    if (known) return known;
    const entry = { point, values };
    this.byPoint.set(key, entry);
    this.entries.push(entry);
    this.tally(entry);
    return entry;
  }

  private tally(entry: Entry): void {
    const { point, values } = entry;
    this.total++;
    values.forEach((value, response) => {
      if (Number.isNaN(value)) this.missing[response]++;
      else this.widen(this.history[response], value);
    });
    for (const cell of cellsAt(this.domain, point)) {
      this.counts[cell]++;
      values.forEach((value, response) => {
        if (Number.isNaN(value)) return;
        const slot = this.slot(cell, response, 1);
        if (!(value >= (this.leaders[slot]?.values[response] ?? NaN))) this.leaders[slot] = entry;
        if (!(value <= (this.leaders[slot + 1]?.values[response] ?? NaN))) this.leaders[slot + 1] = entry;
      });
    }
  }

  private widen(history: Widening[], value: number): void {
    const last = history.at(-1)?.interval;
    if (last && value >= last[0] && value <= last[1]) return;
    history.push({ points: this.total, interval: extent([value, ...(last ?? [])]) });
  }

  /** Evaluates a flat batch of points that no search will come back to, and keeps only those that hold a bound. */
  async survey(points: Float64Array): Promise<void> {
    const dimension = this.domain.axes.length;
    const { values } = await this.domain.model.evaluate(points, this.request);
    for (let row = 0; row < points.length / dimension; row++, this.evaluated++) {
      this.tally({ point: rowOf(points, dimension, row), values: rowOf(values, this.width, row) });
    }
  }

  /** Evaluates, in one batch, those of the points that are new. */
  async evaluate(points: readonly Float64Array[], gradients = false): Promise<Entry[]> {
    const keys = points.map((point) => point.join());
    const wanted = new Map<string, Float64Array>();
    keys.forEach((key, i) => {
      const known = this.byPoint.get(key);
      if (!known || (gradients && !known.gradients)) wanted.set(key, points[i]);
    });
    if (wanted.size > 0) await this.run(wanted, gradients);
    return keys.flatMap((key) => this.byPoint.get(key) ?? []);
  }

  private async run(wanted: ReadonlyMap<string, Float64Array>, gradients: boolean): Promise<void> {
    const { model } = this.domain;
    const { list } = model.variables;
    const continuous = range(list.length).filter((i) => list[i].domain === 'continuous');
    const request = { ...this.request, gradients: gradients && continuous.length > 0 };
    const outputs = await model.evaluate(stack([...wanted.values()]), request);
    [...wanted].forEach(([key, point], row) => {
      if (!this.byPoint.has(key)) this.evaluated++;
      const entry = this.record(point, rowOf(outputs.values, this.width, row), key);
      if (!gradients) return;
      const slopes = (entry.gradients = new Float64Array(this.width * list.length));
      rowOf(outputs.gradients ?? new Float64Array(0), this.width * continuous.length, row).forEach(
        (slope, k) => {
          slopes[Math.floor(k / continuous.length) * list.length + continuous[k % continuous.length]] = slope;
        },
      );
    });
  }
}
