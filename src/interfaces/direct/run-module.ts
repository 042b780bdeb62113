import { Pacer } from '../pacer.js';
import { blankAnswer, type Batch, type Receiver, type Signature } from '../simulator.js';
import {
  checkBatch,
  Evaluation,
  failureOf,
  storeDerivatives,
  storeValues,
  type ModelModule,
} from './model-module.js';

/** All that is known of a module before it is loaded. It can be sent to a worker thread. */
export interface ModuleSetup {
  readonly name: string;
  readonly signature: Signature;
  readonly components: readonly string[];
  /** Whether to call `batch` in place of the default export. */
  readonly batched: boolean;
}

/** Consecutive rows of a batch. */
export interface Span {
  readonly first: number;
  readonly count: number;
  readonly slot: number;
}

const pacer = new Pacer();

/** Evaluates a span of points one after another. A model that returns no promise is never awaited. */
export async function runModule(
  module: ModelModule,
  setup: ModuleSetup,
  batch: Batch,
  { first, count, slot }: Span,
  receiver: Receiver,
): Promise<void> {
  const n = setup.signature.variables.length;
  const answer = blankAnswer(setup.signature, batch);
  // The model may keep or change the arrays that it is given.
  const copy = batch.points.slice(first * n, (first + count) * n);
  const point = (i: number): Float64Array => copy.subarray(i * n, (i + 1) * n);
  const evaluationOf = (i: number, x: Float64Array): Evaluation =>
    new Evaluation(setup, x, batch.ids[first + i], slot + 1);

  let together: ArrayLike<unknown> | undefined;
  try {
    if (setup.batched) {
      const points = Array.from({ length: count }, (_, i) => point(i));
      const evaluations = points.map((x, i) => evaluationOf(i, x));
      together = checkBatch(await module.batch?.(points, evaluations), count);
    }
  } catch (error) {
    for (let i = 0; i < count; i++) receiver.failed(first + i, failureOf(setup.name, error));
    return;
  }

  for (let i = 0; i < count && (together || !receiver.stopped); i++) {
    const row = first + i;
    try {
      const x = point(i);
      let returned = together ? together[i] : module.default?.(x, evaluationOf(i, x));
      if (typeof returned === 'object' && returned && 'then' in returned) returned = await returned;
      if (returned instanceof Error) throw returned;
      storeValues(returned, setup.signature, answer);
      if (answer.gradients ?? answer.hessians) {
        const original = batch.points.slice(row * n, (row + 1) * n);
        await storeDerivatives(module, original, evaluationOf(i, original), batch, answer);
      }
      receiver.finished(row, answer);
    } catch (error) {
      receiver.failed(row, failureOf(setup.name, error));
    }
    if (pacer.due) await pacer.rest();
  }
}
