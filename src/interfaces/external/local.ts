// Runs the drivers on this machine, each slot through its own shell.
import { setTimeout as sleep } from 'node:timers/promises';
import { SimulationError } from '../../errors.js';
import { taskOf, type Task } from '../files/parameters.js';
import { milliseconds, timeoutCause } from '../settings.js';
import type { Batch, Failure, Receiver, Simulator } from '../simulator.js';
import { Slots } from '../slots.js';
import type { Coupling } from './coupling.js';
import { quote, Shell } from './shell.js';
import { exitCause, type Step } from './steps.js';
import type { Site } from './workspace.js';

/** Sends each command to another machine, as `srun` does. */
export interface Launcher {
  wrap(line: string): string;
  /** Names the cause of a status other than 0, if the launcher knows better than the driver. */
  explain(site: Site): string | undefined;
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
  readonly launcher?: Launcher;
}

/** The values of UQX_SLOT in use, by every interface. */
const slotNumbers = new Set<number>();
/** Interfaces with fixed file names may have the same ones, so they take turns in a directory. */
const turns = new Map<string, Slots>();
const GOING = { stopped: false };

function takeSlotNumber(preferred: number): number {
  let number = slotNumbers.has(preferred) ? 1 : preferred;
  while (slotNumbers.has(number)) number++;
  slotNumbers.add(number);
  return number;
}

/** The state of one evaluation's commands. */
interface Attempt {
  readonly site: Site;
  readonly slot: number;
  readonly shells: Set<Shell>;
  failure?: Failure;
  expired?: boolean;
}

export class LocalSimulator implements Simulator {
  readonly identity: string;
  readonly concurrency: number;
  private readonly slots: Slots;
  private readonly shells = new Map<number, Shell>();
  private readonly pending = new Set<Promise<void>>();
  private batches = 0;

  constructor(private readonly setup: LocalSetup) {
    this.identity = setup.identity;
    this.concurrency = setup.concurrency;
    this.slots = new Slots(setup.concurrency);
  }

  async run(batch: Batch, receiver: Receiver): Promise<void> {
    const { batchSize, staticScheduling, sharedDirectory } = this.setup;
    const total = batch.ids.length;
    const size = Math.max(1, Math.min(batchSize ?? 1, Math.ceil(total / this.concurrency)));
    const evaluate = (k: number, slot: number): Promise<void> =>
      this.evaluate(taskOf(batch, k, size, batchSize && ++this.batches), slot, receiver);
    const inTurn = (directory: string) => (k: number, slot: number) => {
      const turn = turns.get(directory) ?? new Slots(1);
      turns.set(directory, turn);
      return turn.each(1, receiver, () => evaluate(k, slot));
    };
    const slotOf = (k: number): number =>
      ((batchSize ? k + 1 : batch.ids[k]) + this.concurrency - 1) % this.concurrency;
    const running = this.slots.each(
      Math.ceil(total / size),
      receiver,
      sharedDirectory === undefined ? evaluate : inTurn(sharedDirectory),
      staticScheduling ? slotOf : undefined,
    );
    this.pending.add(running);
    await running.finally(() => this.pending.delete(running));
  }

  async close(): Promise<void> {
    this.slots.closed = true;
    await Promise.all([...this.shells.values()].map((shell) => shell.end()));
    await Promise.allSettled(this.pending);
    this.setup.coupling.workspace.close();
  }

  private async evaluate(task: Task, slot: number, receiver: Receiver): Promise<void> {
    const { coupling, launcher } = this.setup;
    if (this.slots.closed) return;
    const prepared = coupling.prepare(task, `log.${slot}`);
    const { site } = prepared;
    const failure = prepared.failure ?? (await this.runStages(site, slot));
    if (failure && this.slots.closed) return coupling.workspace.release(site);
    let found = failure ? { outcomes: task.rows.map(() => failure), late: false } : coupling.read(site, task);
    for (
      let waited = 0;
      found.late && waited < (launcher?.latency ?? 0) && !this.slots.closed;
      waited += 0.5
    ) {
      await sleep(500);
      found = coupling.read(site, task);
    }
    if (coupling.report(site, task, found.outcomes, receiver) === 'finished')
      coupling.workspace.release(site);
  }

  private async runStages(site: Site, slot: number): Promise<Failure | undefined> {
    const { coupling, timeout, analysisConcurrency } = this.setup;
    const attempt: Attempt = { site, slot, shells: new Set() };
    const expire = (): void => {
      attempt.expired = true;
      for (const shell of attempt.shells) void shell.end();
    };
    const timer = timeout === undefined ? undefined : setTimeout(expire, milliseconds(timeout));
    try {
      for (const stage of coupling.stages) {
        if (stage.length === 1) await this.runStep(stage[0], 0, attempt);
        else
          await new Slots(analysisConcurrency).each(stage.length, GOING, (k, lane) =>
            this.runStep(stage[k], lane, attempt),
          );
      }
    } finally {
      clearTimeout(timer);
    }
    return attempt.failure;
  }

  private async runStep(step: Step, lane: number, attempt: Attempt): Promise<void> {
    const { searchPath, analysisConcurrency, launcher, timeout = 0, ignoreExitStatus } = this.setup;
    const { site } = attempt;
    const fail = (cause: string): void => void (attempt.failure ??= { cause, command: step.shown(site) });
    if (attempt.expired) fail(timeoutCause(timeout));
    if (this.slots.closed) fail('the study was stopped');
    if (attempt.failure) return;

    const place = attempt.slot * analysisConcurrency + lane;
    let shell = this.shells.get(place);
    if (!shell?.alive) this.shells.set(place, (shell = new Shell(searchPath)));
    const slotNumber = takeSlotNumber(place + 1);
    const line = `UQX_SLOT=${slotNumber} ${step.line(site)}`;
    attempt.shells.add(shell);
    const command = `{ cd ${quote(site.directory)} && ${launcher?.wrap(line) ?? line}; } </dev/null >>${quote(site.log)} 2>&1`;
    let status = await shell.run(command);
    for (let pause = 1; status && launcher?.turnedAway(site); pause = Math.min(2 * pause, 60)) {
      status = await shell.run(`sleep ${pause}; ${command}`);
    }
    attempt.shells.delete(shell);
    slotNumbers.delete(slotNumber);

    if (shell.error) {
      throw new SimulationError(
        `cannot start a shell for slot ${place + 1}: ${shell.error.message}. Lower the concurrency.`,
      );
    }
    if (status === undefined)
      fail(attempt.expired ? timeoutCause(timeout) : `${step.role} was killed, with its process group`);
    else if (status !== 0) {
      const cause = launcher?.explain(site);
      if (cause !== undefined || !ignoreExitStatus) fail(cause ?? exitCause(step.role, status));
    }
  }
}
