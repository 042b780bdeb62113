import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import { SimulationError } from '../../errors.js';
import type { Answer, Batch, Failure, Receiver, Signature, Simulator } from '../../interfaces/simulator.js';
import { rowOf } from '../../numerics/vector.js';
import { counted, printable } from '../../text.js';
import { continuation, describeFailure, retry, type Attempt } from './failures.js';

/** Shared by all the simulators of a study: the first fatal error stops them all. */
export interface Halt {
  reason?: unknown;
  /** Takes news of a failed run at once, since the end of the study may be hours away. */
  readonly onFailure?: (message: string) => void;
}

const MOST_ANNOUNCED = 10;

/** How each point of a batch ended. */
export interface Outcomes {
  /** The study goes on without a run that fails, whatever the policy. */
  readonly expendable?: boolean;
  succeeded(row: number, answer: Answer): void;
  /** The run failed, and the study goes on: with the values of `recover`, or without the point. */
  gaveUp(row: number, substitute?: readonly number[]): void;
}

/** A class, since an object literal with a getter is slow to make, and a chain makes one each step. */
class HaltingReceiver implements Receiver {
  constructor(
    private readonly halt: Halt,
    readonly finished: Receiver['finished'],
    readonly failed: Receiver['failed'],
  ) {}

  get stopped(): boolean {
    return this.halt.reason !== undefined;
  }
}

/** Runs batches on one simulator, and applies `failure_capture` to the runs that fail. */
export class Runner {
  failed = 0;
  retries = 0;
  /** The whole message about the first of them. */
  firstFailure?: string;

  constructor(
    readonly simulator: Simulator,
    private readonly signature: Signature,
    private readonly policy: InterfaceOptions['failure_capture'],
    private readonly halt: Halt,
    private readonly nearestFinished: (point: Float64Array) => Float64Array | undefined,
  ) {}

  /** Resolves once nothing of the batch is in flight. An error, even one of `outcomes`, goes to `halt`. */
  async run(batch: Batch, outcomes: Outcomes): Promise<void> {
    const { halt, policy } = this;
    const retries: Promise<void>[] = [];
    const continuations: [row: number, failure: Failure][] = [];
    const settle = (row: number, attempt: Attempt): void => {
      try {
        if ('answer' in attempt) outcomes.succeeded(row, attempt.answer);
        else this.giveUp(batch, row, attempt.failure, outcomes);
      } catch (error) {
        halt.reason ??= error;
      }
    };
    const again = (row: number, failure: Failure, times: number): Promise<void> =>
      retry(failure, times, (last) => {
        if (halt.reason !== undefined) return Promise.resolve(undefined);
        if (++this.retries <= MOST_ANNOUNCED)
          halt.onFailure?.(printable(`evaluation ${batch.ids[row]} is tried again: ${last.cause}`));
        return this.runOne(batch, row, this.pointOf(batch, row), (answer) => settle(row, { answer }));
      }).then((attempt) => ('failure' in attempt ? settle(row, attempt) : undefined));

    const onFailure = (row: number, failure: Failure): void => {
      if (policy.kind === 'retry') retries.push(again(row, failure, policy.value));
      else if (policy.kind === 'continuation' && !failure.interrupted) continuations.push([row, failure]);
      else settle(row, { failure });
    };
    await this.simulator.run(
      batch,
      new HaltingReceiver(halt, (row, answer) => settle(row, { answer }), onFailure),
    );
    if (retries.length > 0) await Promise.all(retries);
    // One at a time and after the rest, so that each starts from the same point at any concurrency.
    for (const [row, failure] of continuations.sort(([a], [b]) => a - b)) {
      const target = this.pointOf(batch, row);
      const source = this.nearestFinished(target);
      const step = (point: Float64Array, isTarget: boolean): Promise<Attempt | undefined> =>
        this.runOne(batch, row, point, (answer) => (isTarget ? settle(row, { answer }) : undefined));
      const attempt = source
        ? await continuation(failure, source, target, this.signature, step)
        : { failure };
      if ('failure' in attempt) settle(row, attempt);
    }
  }

  private pointOf({ points }: Batch, row: number): Float64Array {
    return rowOf(points, this.signature.variables.length, row);
  }

  /** Runs a point under the number of `row`. An answer goes to `keep` at once, while its files still exist. */
  private async runOne(
    batch: Batch,
    row: number,
    point: Float64Array,
    keep: (answer: Answer) => void,
  ): Promise<Attempt | undefined> {
    let attempt: Attempt | undefined;
    const onAnswer = (_: number, answer: Answer): void => {
      attempt = { answer };
      keep(answer);
    };
    // The simulator is still reporting the failure that led here.
    await Promise.resolve();
    await this.simulator.run(
      { ...batch, ids: [batch.ids[row]], points: point },
      new HaltingReceiver(this.halt, onAnswer, (_, failure) => (attempt = { failure })),
    );
    return attempt;
  }

  private giveUp(batch: Batch, row: number, failure: Failure, outcomes: Outcomes): void {
    const { policy } = this;
    const message = (): string =>
      describeFailure(batch.ids[row], this.pointOf(batch, row), this.signature, failure);
    this.failed++;
    this.firstFailure ??= message();
    const tolerant = policy.kind === 'skip' || policy.kind === 'recover' || outcomes.expendable;
    const goesOn = tolerant && !failure.interrupted;
    if (goesOn && this.failed <= MOST_ANNOUNCED) this.halt.onFailure?.(message());
    if (!goesOn && this.failed === 1 && this.simulator.concurrency > 1) {
      this.halt.onFailure?.(
        `evaluation ${batch.ids[row]} failed, so the study stops once the runs in flight have finished`,
      );
    }
    if (goesOn) return outcomes.gaveUp(row, policy.kind === 'recover' ? policy.value : undefined);
    if (tolerant || failure.interrupted)
      throw new SimulationError(
        `${message()}\nThis is no failure of the model, so the point is left to be run again.`,
      );
    const advice = {
      abort:
        "To go on past failed runs, add 'failure_capture skip' or 'failure_capture retry 2' to the interface.",
      retry: `It was tried ${counted(policy.kind === 'retry' ? policy.value + 1 : 1, 'time')}.`,
      continuation: 'Continuation from the nearest finished point, if there was one, did not reach it.',
    };
    throw new SimulationError(`${message()}\n${advice[policy.kind]}`);
  }
}
