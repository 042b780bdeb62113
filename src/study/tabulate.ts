import type { Model } from '../models/model.js';
import { rowOf } from '../numerics/vector.js';
import type { Column } from '../results/table.js';
import type { TableWriter } from '../storage/table-writer.js';

/** Rows reach the file at least this often, so that it can be watched or piped. */
const FLUSH_MS = 100;

export function columnsOf({ variables, responses }: Pick<Model, 'variables' | 'responses'>): Column[] {
  return [...variables.list, ...responses.descriptors.map((descriptor) => ({ descriptor }))];
}

/** One call of `evaluate`, whose rows are waiting for those before them. */
interface Pending {
  readonly points: Float64Array;
  readonly finished: Uint8Array;
  values?: Float64Array;
  next: number;
}

/** Streams a model's evaluations to a table, in the order in which they were asked for. */
export class Tabulator {
  private readonly queue: Pending[] = [];
  private rows = 0;
  private flushedAt = -Infinity;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly writer: TableWriter,
    private readonly model: Pick<Model, 'variables' | 'responses'>,
    private readonly interfaceId: string,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Starts a batch, and returns the function to call as each of its rows finishes. */
  begin(points: Float64Array): (row: number, values: Float64Array) => void {
    const batch: Pending = {
      points,
      finished: new Uint8Array(points.length / this.model.variables.list.length),
      next: 0,
    };
    this.queue.push(batch);
    return (row, values) => {
      batch.values = values;
      batch.finished[row] = 1;
      this.guard(() => this.advance(false));
    };
  }

  /** After a failure, rows that finished beyond a gap are written too. */
  close(): void {
    try {
      this.advance(true);
    } finally {
      clearTimeout(this.timer);
      this.writer.close();
    }
  }

  private advance(pastGaps: boolean): void {
    const [width, responses] = [this.model.variables.list.length, this.model.responses.descriptors.length];
    for (let batch = this.queue.at(0); batch; batch = this.queue.at(0)) {
      const { points, finished, values } = batch;
      for (; batch.next < finished.length && (finished[batch.next] || pastGaps); batch.next++) {
        this.rows++;
        if (values && finished[batch.next])
          this.writer.row(
            this.rows,
            this.interfaceId,
            rowOf(points, width, batch.next),
            rowOf(values, responses, batch.next),
          );
      }
      if (batch.next < finished.length) break;
      this.queue.shift();
    }
    if (performance.now() - this.flushedAt > FLUSH_MS) this.flush();
    else this.timer ??= setTimeout(() => this.guard(() => this.flush()), FLUSH_MS);
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.flushedAt = performance.now();
    this.writer.flush();
  }

  private guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.onError(error);
    }
  }
}
