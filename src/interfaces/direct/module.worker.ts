import { parentPort, workerData } from 'node:worker_threads';
import { blankAnswer, type Answer, type Batch, type Failure } from '../simulator.js';
import { importModule } from './model-module.js';
import { runModule, type ModuleSetup } from './run-module.js';

export interface WorkerSetup {
  readonly path: string;
  readonly setup: ModuleSetup;
  readonly slot: number;
  /** Shared with the main thread, which sets this slot's entry when no further point may start. */
  readonly stop: Int32Array;
}

/** The next few points of a task. */
export interface Report {
  readonly outcomes: readonly (Failure | null)[];
  /** The lengths of an answer's values, gradients, Hessians and metadata; `width` is their sum. */
  readonly sizes: readonly number[];
  readonly width: number;
  readonly numbers: Float64Array;
  readonly last: boolean;
}

export type Message = Report | { readonly started: true } | { readonly printed: string | Uint8Array };

/** A finished point waits for company no longer than this. */
const REPORT_MS = 5;

// Sent like results, so that nothing printed is still on its way when the thread is ended.
for (const stream of [process.stdout, process.stderr]) {
  stream.write = (printed: string | Uint8Array, ...rest: unknown[]) => {
    parentPort?.postMessage({ printed } satisfies Message);
    const done = rest.at(-1);
    if (typeof done === 'function') queueMicrotask(() => done());
    return true;
  };
}

const { path, setup, slot, stop } = workerData as WorkerSetup;
const module = await importModule(path);

function partsOf({ values, gradients = [], hessians = [], metadata = [] }: Answer): ArrayLike<number>[] {
  return [values, gradients, hessians, metadata];
}

async function run(task: Batch): Promise<void> {
  const count = task.ids.length;
  const sizes = partsOf(blankAnswer(setup.signature, task)).map(({ length }) => length);
  const width = sizes.reduce((sum, size) => sum + size);
  const numbers = new Float64Array(count * width);
  let outcomes: (Failure | null)[] = [];
  let sentAt = performance.now();

  function send(last: boolean): void {
    const filled = numbers.slice(0, outcomes.length * width);
    parentPort?.postMessage({ outcomes, sizes, width, numbers: filled, last } satisfies Report);
    outcomes = [];
    sentAt = performance.now();
  }

  function record(row: number, outcome: Failure | null): void {
    outcomes.push(outcome);
    if (row < count - 1 && performance.now() - sentAt > REPORT_MS) send(false);
  }

  parentPort?.postMessage({ started: true } satisfies Message);
  await runModule(
    module,
    setup,
    task,
    { first: 0, count, slot },
    {
      finished(row, answer) {
        let at = outcomes.length * width;
        for (const part of partsOf(answer)) for (let k = 0; k < part.length; k++) numbers[at++] = part[k];
        record(row, null);
      },
      failed: record,
      get stopped() {
        return Atomics.load(stop, slot) !== 0;
      },
    },
  );
  send(true);
}

parentPort?.on('message', (task: Batch) => void run(task));
