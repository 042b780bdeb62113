import { startTimeout, timeoutCause } from '../timeout.js';
import type { Answer, Batch, Failure, Receiver, Simulator } from '../simulator.js';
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

/** Passes a span's results on until it is abandoned. A class, since a literal with a getter is slow to make. */
class Relay implements Receiver {
  abandoned = false;

  constructor(
    private readonly receiver: Receiver,
    /** The first row not yet reported. */
    public next: number,
  ) {}

  get stopped(): boolean {
    return this.abandoned || this.receiver.stopped;
  }

  finished(_: number, answer: Answer): void {
    if (!this.abandoned) this.receiver.finished(this.next++, answer);
  }

  failed(_: number, failure: Failure): void {
    if (!this.abandoned) this.receiver.failed(this.next++, failure);
  }
}

/** Runs a module on this thread. Its promises overlap, and one that outlasts the timeout is abandoned. */
export function inProcess(
  identity: string,
  module: ModelModule,
  setup: ModuleSetup,
  { concurrency, timeout, batchSize }: ModuleLimits,
): Simulator {
  const slots = new Slots(concurrency);
  const running = new Set<{ end(): void; fail(cause: string): void }>();
  let watching = false;

  /** Node would otherwise exit without a word once nothing is left that could settle the promise. */
  function failStranded(): void {
    // From a timer, so that the loop turns again and a second such promise is noticed too.
    for (const span of running) setImmediate(span.fail, "the model's promise was never settled");
  }

  /** Resolves to the first row that was not reported. */
  function runSpan(batch: Batch, span: Span, receiver: Receiver): Promise<number> {
    return new Promise((resolve, reject) => {
      const relay = new Relay(receiver, span.first);
      const end = (): void => {
        relay.abandoned = true;
        timer?.cancel();
        running.delete(handle);
        resolve(relay.next);
      };
      const fail = (cause: string): void => {
        const last = setup.batched ? span.first + span.count : relay.next + 1;
        while (relay.next < last) receiver.failed(relay.next++, { cause, command: setup.name });
        end();
      };
      const timer =
        timeout === undefined ? undefined : startTimeout(timeout, () => fail(timeoutCause(timeout)));
      const handle = { end, fail };
      running.add(handle);
      runModule(module, setup, batch, span, relay).then(end, reject);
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
      if (!watching) process.on('beforeExit', failStranded);
      watching = true;
      return slots.each(Math.ceil(total / size), receiver, async (k, slot) => {
        const end = Math.min((k + 1) * size, total);
        for (let first = k * size; first < end && !receiver.stopped && !slots.closed;) {
          first = await runSpan(batch, { first, count: end - first, slot }, receiver);
        }
      });
    },
    async close() {
      slots.closed = true;
      process.off('beforeExit', failStranded);
      for (const { end } of running) end();
    },
  };
}
