// Runs evaluations as job arrays. Finished jobs are found on the file system, so the controller is asked
// only now and then, to learn of those that died.
import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { codeOf, messageOf, StorageError } from '../../errors.js';
import { taskOf, type Task } from '../files/parameters.js';
import type { Batch, Receiver, Simulator } from '../simulator.js';
import type { JobFolder, Mark } from './job-folder.js';
import { Ledger, slurmId, type Call, type Job, type Order } from './ledger.js';
import type { Scheduler } from './scheduler.js';
import { Submitter, type ArraySetup, type Desk } from './submitter.js';
import { verdictOn } from './verdict.js';

const [SHORTEST_TICK_MS, LONGEST_TICK_MS] = [100, 2000];
/** A great many results are read in stretches, between which the restart file is synced. */
const LONGEST_STRETCH_MS = 500;

function keyOf({ batch, rows }: Task): string {
  const n = batch.points.length / batch.ids.length;
  const points = batch.points.subarray(rows[0] * n, (rows[0] + rows.length) * n);
  const request = `${batch.activeSet.join('')} ${batch.derivativeVariables.join()} `;
  return createHash('sha256').update(request).update(points).digest('base64').slice(0, 22);
}

function asStorageError(error: unknown): unknown {
  return codeOf(error)
    ? new StorageError(`cannot use the folder of the Slurm jobs: ${messageOf(error)}`)
    : error;
}

/** The state of a simulator from its first `run` on. */
class Campaign implements Desk {
  readonly ledger = new Ledger();
  readonly waiting = new Set<Order>();
  readonly unwanted: string[] = [];
  private readonly submitter: Submitter;
  private readonly unclaimed = new Map<string, Job[]>();
  private readonly calls = new Map<Call, { resolve(): void; reject(error: unknown): void }>();
  private talking?: Promise<void>;
  private timer?: NodeJS.Timeout;
  private newsAt = 0;
  private batches = 0;
  private error?: unknown;

  constructor(
    private readonly setup: ArraySetup,
    readonly folder: JobFolder,
    readonly scheduler: Scheduler,
  ) {
    for (const job of folder.inherited.flatMap((array) => this.ledger.add(array, true).jobs)) {
      this.unclaimed.set(job.key, [...(this.unclaimed.get(job.key) ?? []), job]);
    }
    scheduler.cluster = folder.cluster;
    this.submitter = new Submitter(setup, this);
  }

  run(batch: Batch, receiver: Receiver): Promise<void> {
    const { batchSize } = this.setup;
    const size = Math.min(batchSize ?? 1, batch.ids.length);
    let remaining = Math.ceil(batch.ids.length / size);
    return new Promise((resolve, reject) => {
      if (this.error) return reject(this.error);
      const call: Call = {
        receiver,
        settle: () => void (--remaining === 0 && this.calls.delete(call) && resolve()),
      };
      this.calls.set(call, { resolve, reject });
      for (let k = 0; k < remaining; k++) {
        const task = taskOf(batch, k, size, batchSize && ++this.batches);
        const order = { task, key: keyOf(task), call };
        const inherited = this.unclaimed.get(order.key)?.pop();
        if (inherited) inherited.order = order;
        else this.waiting.add(order);
      }
      this.newsAt = performance.now();
      this.tickIn(0);
    });
  }

  takeBack(job: Job, mark?: Mark): void {
    this.forget(job, mark);
    if (job.order) this.waiting.add(job.order);
  }

  async close(leaveJobs: boolean): Promise<void> {
    this.submitter.closed = true;
    clearTimeout(this.timer);
    this.scheduler.hangUp();
    await this.talking;
    try {
      if (!this.error) this.collect(true);
      const left = [...this.ledger.jobs()].length;
      if (leaveJobs && left > 0)
        this.setup.warn(`${left} evaluations stay with Slurm, for the resumed study to take up.`);
      else await this.cancelAll();
    } catch (error) {
      this.setup.warn(`could not clear up after the Slurm jobs: ${messageOf(error)}`);
    }
    for (const { resolve } of this.calls.values()) resolve();
  }

  private tickIn(delay: number): void {
    clearTimeout(this.timer);
    if (this.calls.size > 0 && !this.submitter.closed) this.timer = setTimeout(() => this.tick(), delay);
  }

  private tick(): void {
    const fail = (error: unknown): void => {
      this.error ??= asStorageError(error);
      for (const { reject } of this.calls.values()) reject(this.error);
      this.calls.clear();
    };
    try {
      this.collect(false);
      this.dropStopped();
      this.talking ??= this.submitter
        .talk()
        .catch(fail)
        .finally(() => (this.talking = undefined));
    } catch (error) {
      fail(error);
    }
    this.tickIn(
      Math.min(LONGEST_TICK_MS, Math.max(SHORTEST_TICK_MS, (performance.now() - this.newsAt) / 10)),
    );
  }

  /** Reports the jobs whose fate is known or, when closing, those that succeeded. */
  private collect(closing: boolean): void {
    const { coupling, latency } = this.setup;
    const marks = this.folder.marks();
    const began = performance.now();
    for (const job of this.ledger.jobs()) {
      const { order, site } = job;
      const mark = marks.get(job.serial);
      if (mark) job.task.begun = true;
      if (!order || !(mark ?? job.task.ended) || (closing && mark?.status !== 0)) continue;
      const verdict = verdictOn(job, mark, this.folder, this.setup, latency, closing);
      if (verdict === 'ask') this.submitter.urgent = true;
      if (verdict === 'again') this.takeBack(job, mark);
      if (typeof verdict === 'string' && verdict !== 'read') continue;
      const { outcomes, late } =
        verdict === 'read'
          ? coupling.read(site, order.task)
          : { outcomes: order.task.rows.map(() => verdict), late: false };
      if (late && performance.now() - (job.missedAt ??= performance.now()) < 1000 * latency) continue;
      const fate = coupling.report(site, order.task, outcomes, order.call.receiver);
      this.forget(job, mark, fate === 'kept');
      order.call.settle();
      this.newsAt = performance.now();
      if (!closing && this.newsAt - began > LONGEST_STRETCH_MS) return;
    }
  }

  /** A study that has stopped wants nothing that has not started. */
  private dropStopped(): void {
    if (![...this.calls.keys()].some(({ receiver }) => receiver.stopped)) return;
    for (const job of this.ledger.jobs()) {
      const { order, task } = job;
      if (!order?.call.receiver.stopped || job.inFlight || task.array.id === undefined || task.ended)
        continue;
      job.inFlight = !this.folder.withdraw(job.serial);
      if (job.inFlight) continue;
      this.takeBack(job);
      if (task.jobs.size === 0) this.unwanted.push(slurmId(task));
    }
    for (const order of this.waiting)
      if (order.call.receiver.stopped && this.waiting.delete(order)) order.call.settle();
  }

  private forget(job: Job, mark?: Mark, keepFiles = false): void {
    this.folder.recordSettled(job.serial, mark);
    this.ledger.remove(job);
    if (!keepFiles) this.setup.coupling.workspace.release(job.site);
    rmSync(job.site.log, { force: true });
  }

  /** Cancels this study's jobs and no others. Finished ones that it has not come to yet are kept for it. */
  private async cancelAll(): Promise<void> {
    const arrays = [...this.ledger.arrays];
    const ids = [...this.unwanted, ...arrays.flatMap(({ id }) => id ?? [])];
    const requests = [ids, ...arrays.filter(({ id }) => !id).map(({ name }) => [`--name=${name}`])];
    for (const request of requests.filter(({ length }) => length > 0)) {
      if (await this.scheduler.cancel(request)) continue;
      return this.setup.warn(
        `Slurm did not take 'scancel ${request.join(' ')}'. Run that, or resume the study to take the jobs up.`,
      );
    }
    const marks = this.folder.marks();
    for (const job of this.ledger.jobs()) {
      const mark = marks.get(job.serial);
      if (mark?.status === 0) continue;
      this.folder.withdraw(job.serial);
      this.forget(job, mark);
    }
    if (this.ledger.arrays.size > 0) return;
    this.setup.coupling.workspace.close();
    this.folder.remove();
  }
}

export function arraySimulator(
  setup: ArraySetup,
  openFolder: () => JobFolder,
  scheduler: Scheduler,
): Simulator {
  let campaign: Campaign | undefined;
  let closing: Promise<void> | undefined;
  return {
    identity: setup.identity,
    concurrency: setup.concurrency,
    async run(batch, receiver) {
      if (closing || batch.ids.length === 0) return;
      try {
        campaign ??= new Campaign(setup, openFolder(), scheduler);
      } catch (error) {
        throw asStorageError(error);
      }
      await campaign.run(batch, receiver);
    },
    close: (leaveJobs = false) => (closing ??= campaign?.close(leaveJobs) ?? Promise.resolve()),
  };
}
