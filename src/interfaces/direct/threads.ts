import { Worker } from 'node:worker_threads';
import { startTimeout, timeoutCause, type Timeout } from '../timeout.js';
import type { Batch, Failure, Receiver, Simulator } from '../simulator.js';
import { Slots } from '../slots.js';
import type { ModuleLimits } from './in-process.js';
import { failureOf } from './model-module.js';
import type { Message, Report, WorkerSetup } from './module.worker.js';
import type { ModuleSetup, Span } from './run-module.js';

/** Cheap points travel in spans of about this length, so that messages cost little beside them. */
const SPAN_MS = 10;
const LONGEST_SPAN = 4096;

/** The worker is bundled beside this code; from the source tree, it is in the build folder. */
function workerUrl(): URL {
  const folder = import.meta.url.endsWith('.ts') ? '../../../dist/' : './';
  return new URL(`${folder}module.worker.js`, import.meta.url);
}

function deliver({ outcomes, width, numbers, sizes }: Report, first: number, receiver: Receiver): void {
  const [values, gradients, hessians, metadata] = sizes.map((size) =>
    size ? new Float64Array(size) : undefined,
  );
  const answer = { values: values ?? [], gradients, hessians, metadata };
  const parts = [values, gradients, hessians, metadata].filter((part) => part !== undefined);
  outcomes.forEach((failure, i) => {
    if (failure) return receiver.failed(first + i, failure);
    let at = i * width;
    for (const part of parts) for (let k = 0; k < part.length; k++) part[k] = numbers[at++];
    receiver.finished(first + i, answer);
  });
}

/** Runs a module on one worker thread for each slot. A thread that hangs or dies is replaced. */
export function threaded(
  identity: string,
  path: string,
  setup: ModuleSetup,
  { concurrency, timeout, batchSize }: ModuleLimits,
): Simulator {
  const slots = new Slots(concurrency);
  const workers = new Map<number, Worker>();
  const stop = new Int32Array(new SharedArrayBuffer(4 * concurrency));
  const n = setup.signature.variables.length;
  let spanLength = 1;

  function start(slot: number): Worker {
    const workerData: WorkerSetup = { path, setup, slot, stop };
    const worker = new Worker(workerUrl(), { workerData, execArgv: [] });
    worker.on('message', (message: Message) => 'printed' in message && process.stderr.write(message.printed));
    const forget = (): unknown => workers.get(slot) === worker && workers.delete(slot);
    workers.set(slot, worker.on('error', forget).on('exit', forget));
    return worker;
  }

  /** Resolves to the number of points that were reported. */
  function runSpan(batch: Batch, { first, count, slot }: Span, receiver: Receiver): Promise<number> {
    const worker = workers.get(slot) ?? start(slot);
    return new Promise((resolve) => {
      let reported = 0;
      let timer: Timeout | undefined;
      const end = (): void => {
        timer?.cancel();
        worker.off('message', onMessage).off('error', onError).off('exit', onExit);
        resolve(reported);
      };
      const lose = (failure: Failure): void => {
        workers.delete(slot);
        void worker.terminate();
        // Among several unreported points the culprit is unknown, so they are run again one at a time.
        const known = setup.batched || count === 1;
        while (known && !slots.closed && reported < count) receiver.failed(first + reported++, failure);
        end();
      };
      const onError = (error: unknown): void => lose(failureOf(setup.name, error));
      const onExit = (status: number): void =>
        lose({ cause: `the model ended its thread with status ${status}`, command: setup.name });
      const onMessage = (report: Message): void => {
        if ('printed' in report) return;
        if ('started' in report) {
          if (timeout === undefined) return;
          timer = startTimeout(timeout, () => lose({ cause: timeoutCause(timeout), command: setup.name }));
          return;
        }
        deliver(report, first + reported, receiver);
        reported += report.outcomes.length;
        if (receiver.stopped) Atomics.store(stop, slot, 1);
        if (report.last) end();
        else timer?.restart();
      };
      worker.on('message', onMessage).on('error', onError).on('exit', onExit);
      Atomics.store(stop, slot, 0);
      worker.postMessage({
        ids: Float64Array.from({ length: count }, (_, i) => batch.ids[first + i]),
        points: batch.points.slice(first * n, (first + count) * n),
        activeSet: batch.activeSet,
        derivativeVariables: batch.derivativeVariables,
      } satisfies Batch);
    });
  }

  return {
    identity,
    concurrency,
    async run(batch, receiver) {
      const total = batch.ids.length;
      const share = Math.ceil(total / concurrency);
      let next = 0;
      const queue = {
        get stopped() {
          return receiver.stopped || next >= total;
        },
      };
      await slots.each(total, queue, async (_, slot) => {
        const first = next;
        const count = Math.min(setup.batched ? batchSize : spanLength, share, total - first);
        next += count;
        const began = performance.now();
        let done = await runSpan(batch, { first, count, slot }, receiver);
        const fitting = Math.floor((count * SPAN_MS) / (performance.now() - began));
        spanLength = Math.max(1, Math.min(fitting, 2 * spanLength, LONGEST_SPAN));
        while (done < count && !receiver.stopped && !slots.closed) {
          done += await runSpan(batch, { first: first + done, count: 1, slot }, receiver);
        }
      });
    },
    async close() {
      slots.closed = true;
      await Promise.all([...workers.values()].map((worker) => worker.terminate()));
    },
  };
}
