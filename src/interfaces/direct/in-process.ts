import { milliseconds, timeoutCause } from '../settings.js';
import type { Batch, Receiver, Simulator } from '../simulator.js';
import { Slots } from '../slots.js';
import type { ModelModule } from './model-module.js';
import { runModule, type ModuleSetup, type Span } from './run-module.js';

export interface ModuleLimits {
  readonly concurrency: number;
  readonly timeout?: number;
  /** The most points for one call of `batch`. */
  readonly batchSize: number;
}

const SERIAL_SPAN = 4096;

/** Runs a module on this thread. Its promises overlap, and one that outlasts the timeout is abandoned. */
export function inProcess(
  identity: string,
  module: ModelModule,
  setup: ModuleSetup,
  { concurrency, timeout, batchSize }: ModuleLimits,
): Simulator {
  const slots = new Slots(concurrency);
  const running = new Set<() => void>();

  function runSpan(batch: Batch, span: Span, receiver: Receiver): Promise<void> {
    return new Promise((resolve, reject) => {
      let next = span.first;
      let abandoned = false;
      const end = (): void => {
        abandoned = true;
        clearTimeout(timer);
        running.delete(end);
        resolve();
      };
      const expire = (seconds: number): void => {
        const failure = { cause: timeoutCause(seconds), command: setup.name };
        while (next < span.first + span.count) receiver.failed(next++, failure);
        end();
      };
      const timer = timeout === undefined ? undefined : setTimeout(expire, milliseconds(timeout), timeout);
      running.add(end);
      runModule(module, setup, batch, span, {
        finished(_, answer) {
          if (!abandoned) receiver.finished(next++, answer);
        },
        failed(_, failure) {
          if (!abandoned) receiver.failed(next++, failure);
        },
        get stopped() {
          return abandoned || receiver.stopped;
        },
      }).then(end, reject);
    });
  }

  return {
    identity,
    concurrency,
    run(batch, receiver) {
      const total = batch.ids.length;
      const unbatched = concurrency === 1 && timeout === undefined ? SERIAL_SPAN : 1;
      const size = setup.batched
        ? Math.max(1, Math.min(batchSize, Math.ceil(total / concurrency)))
        : unbatched;
      return slots.each(Math.ceil(total / size), receiver, (k, slot) =>
        runSpan(batch, { first: k * size, count: Math.min(size, total - k * size), slot }, receiver),
      );
    },
    async close() {
      slots.closed = true;
      for (const end of running) end();
    },
  };
}
