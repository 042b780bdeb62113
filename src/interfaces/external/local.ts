// The `fork` and `system` simulator.
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { taskOf, type Task } from '../files/parameters.js';
import type { Batch, Failure, Receiver, Simulator } from '../simulator.js';
import { Slots } from '../slots.js';
import type { Coupling, Outcome } from './coupling.js';
import { StepRunner } from './step-runner.js';
import type { Site } from './workspace.js';

/** Sends each command to another machine, as `srun` does. */
export interface Launcher {
  wrap(line: string): string;
  /** Names the cause of a failure, if the launcher knows better than the driver's status. */
  explain(site: Site, status: number): Failure | undefined;
  /** Whether the command never started, for a reason that will pass. */
  turnedAway(site: Site): boolean;
  /** How many seconds a file written there may take to show here. */
  readonly latency: number;
}

export interface LocalSetup {
  readonly identity: string;
  readonly coupling: Coupling;
  readonly searchPath: string;
  readonly concurrency: number;
  readonly analysisConcurrency: number;
  readonly staticScheduling: boolean;
  /** Given in batch mode. */
  readonly batchSize?: number;
  readonly timeout?: number;
  readonly ignoreExitStatus: boolean;
  /** Given if evaluations use fixed names in this directory. */
  readonly sharedDirectory?: string;
  /** Whether all files are temporary, so that they can be written before their turn. */
  readonly temporary: boolean;
  /** Whether nothing that is read after a run could be changed by the next one. */
  readonly separateOutputs: boolean;
  readonly launcher?: Launcher;
}

/** After so many runs in a row that are this quick, waiting for uqx would be much of a serial study's time. */
const QUICK_RUNS = 50;
const QUICK_MS = 20;

/** Interfaces with fixed file names may have the same ones, so they take turns in a directory. */
const turns = new Map<string, Slots>();

function turnsIn(directory: string): Slots {
  const slots = turns.get(directory) ?? new Slots(1);
  turns.set(directory, slots);
  return slots;
}

export class LocalSimulator implements Simulator {
  readonly identity: string;
  readonly concurrency: number;
  /** For evaluations whose commands run. */
  private readonly slots: Slots;
  /** For those that have files. With one lane more than slots, files are written and removed while drivers run. */
  private readonly lanes: Slots;
  private readonly runner: StepRunner;
  private readonly pending = new Set<Promise<void>>();
  /** Whether the next command may wait in the shell, to start the moment this one ends. */
  private readonly canQueue: boolean;
  private quickRuns = 0;
  private batches = 0;

  constructor(private readonly setup: LocalSetup) {
    const { identity, concurrency, temporary, staticScheduling } = setup;
    this.identity = identity;
    this.concurrency = concurrency;
    this.slots = new Slots(concurrency);
    this.lanes = new Slots(concurrency + Number(temporary && !staticScheduling));
    this.runner = new StepRunner(setup);
    const single = concurrency === 1 && setup.coupling.stages.flat().length === 1;
    this.canQueue =
      single && temporary && setup.separateOutputs && !setup.launcher && setup.timeout === undefined;
  }

  async run(batch: Batch, receiver: Receiver): Promise<void> {
    const { batchSize, staticScheduling, sharedDirectory } = this.setup;
    const total = batch.ids.length;
    const size = Math.max(1, Math.min(batchSize ?? 1, Math.ceil(total / this.concurrency)));
    const evaluate = (k: number, lane: number): Promise<void> =>
      this.evaluate(taskOf(batch, k, size, batchSize && ++this.batches), lane, receiver);
    const laneOf = (k: number): number =>
      ((batchSize ? k + 1 : batch.ids[k]) + this.concurrency - 1) % this.concurrency;
    await this.setup.coupling.workspace.claim();
    const running = this.lanes.each(
      Math.ceil(total / size),
      receiver,
      sharedDirectory === undefined
        ? evaluate
        : (k, lane) => turnsIn(sharedDirectory).hold(() => evaluate(k, lane)),
      staticScheduling ? laneOf : undefined,
    );
    this.pending.add(running);
    await running.finally(() => this.pending.delete(running));
  }

  async close(): Promise<void> {
    this.lanes.closed = true;
    await this.runner.close();
    await Promise.allSettled(this.pending);
    this.setup.coupling.workspace.close();
  }

  private async evaluate(task: Task, lane: number, receiver: Receiver): Promise<void> {
    const { coupling, staticScheduling } = this.setup;
    const halted = (): boolean => this.lanes.closed || receiver.stopped;
    if (halted()) return;
    const { site, failure } = coupling.prepare(task, `log.${lane}`);
    const inSlot = async (slot: number): Promise<boolean> => {
      if (halted()) return false;
      const start = performance.now();
      const outcomes = failure ? [failure] : await this.outcomesOf(site, task, slot);
      const kept = outcomes !== undefined && coupling.report(site, task, outcomes, receiver) === 'kept';
      this.quickRuns = !kept && performance.now() - start < QUICK_MS ? this.quickRuns + 1 : 0;
      return kept;
    };
    const queued = this.canQueue && this.quickRuns >= QUICK_RUNS;
    if (await (queued ? inSlot(0) : this.slots.hold(inSlot, staticScheduling ? lane : undefined))) return;
    // The next driver starts first.
    if (this.lanes.count > this.slots.count) await setImmediate();
    coupling.workspace.release(site);
  }

  /** Undefined if `close` ended the evaluation. */
  private async outcomesOf(site: Site, task: Task, slot: number): Promise<Outcome[] | undefined> {
    const { coupling, launcher } = this.setup;
    const failure = await this.runner.run(site, slot);
    if (failure) return this.lanes.closed ? undefined : task.rows.map(() => failure);
    for (let waited = 0; ; waited += 0.5) {
      const { outcomes, late } = coupling.read(site, task);
      if (!late || waited >= (launcher?.latency ?? 0)) return outcomes;
      if (this.lanes.closed) return undefined;
      await sleep(500);
    }
  }
}
