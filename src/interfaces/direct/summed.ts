import { addAnswer, blankAnswer, type AnswerArrays, type Signature, type Simulator } from '../simulator.js';

/** Adds up the answers of several simulators, in their order. A point fails if any of them fails. */
export function summed(identity: string, parts: readonly Simulator[], signature: Signature): Simulator {
  const concurrency = Math.max(...parts.map((part) => part.concurrency));
  const n = signature.variables.length;
  let closed = false;
  return {
    identity,
    concurrency,
    async run(batch, receiver) {
      // A few points at a time go through all the parts, so that each is recorded soon after it starts.
      for (let first = 0; first < batch.ids.length && !receiver.stopped && !closed; first += concurrency) {
        const count = Math.min(concurrency, batch.ids.length - first);
        const ids = Array.from({ length: count }, (_, i) => batch.ids[first + i]);
        const span = { ...batch, ids, points: batch.points.subarray(first * n, (first + count) * n) };
        const sums = new Map<number, AnswerArrays>(ids.map((_, i) => [i, blankAnswer(signature, batch)]));
        for (const [k, part] of parts.entries()) {
          await part.run(span, {
            finished(i, share) {
              const sum = sums.get(i);
              if (!sum) return;
              addAnswer(sum, share);
              if (k === parts.length - 1) receiver.finished(first + i, sum);
            },
            failed(i, failure) {
              if (sums.delete(i)) receiver.failed(first + i, failure);
            },
            stopped: false,
          });
        }
      }
    },
    async close() {
      closed = true;
      await Promise.all(parts.map((part) => part.close()));
    },
  };
}
