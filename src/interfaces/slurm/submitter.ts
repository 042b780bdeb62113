// Decides when to talk to the controller, and how much to hand it. One call is under way at a time.
import { SimulationError } from '../../errors.js';
import { Pacer } from '../pacer.js';
import type { LocalSetup } from '../external/local.js';
import type { Job, JobArray, Ledger, Order } from './ledger.js';
import type { JobFolder, JobRecord } from './job-folder.js';
import type { Scheduler } from './scheduler.js';
import { writeScripts } from './scripts.js';

export interface ArraySetup extends LocalSetup {
  readonly sbatchOptions: readonly string[];
  readonly perTask: number;
  readonly maxQueued: number;
  /** The most tasks to run at once. */
  readonly maxRunning: number;
  /** In seconds. */
  readonly pollInterval: number;
  readonly latency: number;
  warn(message: string): void;
}

/** What the submitter shares with the simulator. */
export interface Desk {
  readonly folder: JobFolder;
  readonly ledger: Ledger;
  readonly scheduler: Scheduler;
  /** Not yet submitted, in order. */
  readonly waiting: Set<Order>;
  /** Tasks to cancel, by id. */
  readonly unwanted: string[];
  /** Forgets a job that will not run, and lets its order wait again. */
  takeBack(job: Job): void;
}

/** What the cluster is believed to take: tasks in one array, and in the queue. */
interface Room {
  arraySize: number;
  queued: number;
  /** What `queued` may grow back to, after a refusal has lowered it. */
  readonly mostQueued: number;
}

const SUBMIT_GAP_S = 1;
const URGENT_POLL_S = 5;
/** Reasons for pending that no waiting will clear (squeue(1), JOB REASON CODES). */
const STUCK =
  /^(?:Partition(?:TimeLimit|NodeLimit|Config|Down|Inactive)|BadConstraints|Invalid\w+|JobHeld\w+|\w+PerJob\w*|\w+Grp\w*(?:Minutes|Wall)\w*|.*\bheld\b.*)$/;

const seconds = (): number => performance.now() / 1000;

export class Submitter {
  /** Set when a failure is waiting to be named. */
  urgent = false;
  closed = false;
  private limits?: Room;
  private polledAt: number;
  private submittedAt = -Infinity;
  private holdUntil = -Infinity;
  private silent = false;
  /** Slurm has refused a job, and the next try waits for those that it took. */
  private refused = false;
  private readonly warned = new Set<string>();
  private readonly pacer = new Pacer();

  constructor(
    private readonly setup: ArraySetup,
    private readonly desk: Desk,
  ) {
    this.polledAt = desk.ledger.arrays.size > 0 ? -Infinity : seconds();
  }

  /** Makes whichever calls are due. */
  async talk(): Promise<void> {
    const { scheduler, ledger, waiting, unwanted } = this.desk;
    const { pollInterval, maxQueued } = this.setup;
    if (unwanted.length > 0) await scheduler.cancel(unwanted.splice(0));
    const interval = this.urgent ? Math.min(pollInterval, URGENT_POLL_S) : pollInterval;
    if (!this.closed && ledger.arrays.size > 0 && seconds() - this.polledAt >= interval) await this.poll();
    if (this.closed || waiting.size === 0 || seconds() < this.holdUntil) return;
    this.refused &&= this.busy();
    if (this.refused) return;
    if (!this.limits) {
      const { arraySize, jobCount } = await scheduler.limits();
      // Finished tasks stay in the controller's table for a while, and other users need room in it.
      const queued = Math.min(maxQueued, Math.ceil(jobCount / 4));
      this.limits = { arraySize, queued, mostQueued: queued };
    }
    await this.submit(this.limits);
  }

  private async poll(): Promise<void> {
    const { scheduler, ledger } = this.desk;
    const asked = [...ledger.arrays];
    const listings = await scheduler.list(asked.map(({ name }) => name));
    this.polledAt = seconds();
    if (typeof listings === 'string') return this.noteSilence(listings);
    this.silent = this.urgent = false;
    ledger.update(asked, listings);
    for (const { id, state, reason } of listings) {
      if (state !== 'PENDING' || !STUCK.test(reason)) continue;
      this.warnOnce(
        reason,
        `Slurm holds job ${id} for the reason ${reason}, which may never clear. uqx goes on waiting.`,
      );
    }
  }

  /** The size of the next array. Small ones are put off, so that calls stay few. */
  private nextArray(limits: Room): { size: number; throttle: number } | undefined {
    const { perTask, maxRunning, pollInterval } = this.setup;
    const load = this.desk.ledger.load();
    const wanted = Math.ceil(this.desk.waiting.size / perTask);
    const running = Math.min(maxRunning, limits.queued);
    const free = running - load.running;
    // An array keeps its throttle for life, so it gets the share of the work that it has of the slots.
    const share = Math.max(free, Math.ceil((Math.min(wanted, limits.queued) * free) / running));
    const size = Math.min(wanted, share, limits.queued - load.queued, limits.arraySize);
    const elapsed = seconds() - this.submittedAt;
    const worthwhile = size >= Math.min(wanted, limits.arraySize) || 2 * free >= running;
    const gap = worthwhile ? Math.min(SUBMIT_GAP_S, pollInterval) : pollInterval;
    return free > 0 && size > 0 && elapsed >= gap ? { size, throttle: Math.min(size, free) } : undefined;
  }

  private async submit(limits: Room): Promise<void> {
    const { setup } = this;
    const { folder, ledger, scheduler } = this.desk;
    const next = this.nextArray(limits);
    const prepared = next ? await this.prepare(next.size * setup.perTask) : [];
    if (!next || prepared.length === 0) return;
    const tasks = Array.from({ length: Math.ceil(prepared.length / setup.perTask) }, (_, k) =>
      prepared.slice(k * setup.perTask, (k + 1) * setup.perTask).map(({ record }) => record),
    );
    const record = { name: folder.nextArrayName(), throttle: next.throttle, tasks };
    const options = writeScripts(record, folder.path, setup, setup.latency);
    folder.recordArray(record);
    if (ledger.arrays.size === 0) this.polledAt = seconds();
    const { array, jobs } = ledger.add(record, false);
    jobs.forEach((job, k) => (job.order = prepared[k].order));
    if (this.closed) return;
    const reply = await scheduler.submit([...setup.sbatchOptions, ...options]);
    this.submittedAt = seconds();
    if (reply.kind === 'accepted') {
      array.id = reply.id;
      folder.cluster = scheduler.cluster;
      limits.queued = Math.min(limits.mostQueued, Math.ceil(1.05 * limits.queued));
    } else if (reply.kind === 'unknown') {
      // The next listing tells whether it got through.
      this.polledAt = seconds();
      this.noteSilence(reply.message);
    } else {
      for (const job of jobs) this.desk.takeBack(job);
      if (reply.kind === 'refused') this.waitOrStop(reply.message);
      else this.shrink(limits, array, reply.kind, reply.message);
    }
  }

  private busy(): boolean {
    return [...this.desk.ledger.jobs()].some(({ order }) => order !== undefined);
  }

  private waitOrStop(message: string): void {
    this.refused = this.busy();
    if (!this.refused)
      throw new SimulationError(`Slurm refused the job: ${message}\nCheck the keywords under 'slurm'.`);
    this.warnOnce(
      'refused',
      `Slurm refused a job (${message}). uqx tries again once the others have finished.`,
    );
  }

  private async prepare(most: number): Promise<{ record: JobRecord; order: Order }[]> {
    const { coupling } = this.setup;
    const { folder, waiting } = this.desk;
    const prepared = [];
    await coupling.workspace.claim();
    for (const order of waiting) {
      if (prepared.length === most || this.closed) break;
      waiting.delete(order);
      const serial = folder.nextSerial();
      const { site, failure } = coupling.prepare(order.task, `log.${serial}`);
      if (failure) {
        coupling.report(site, order.task, [failure], order.call.receiver);
        order.call.settle();
      } else prepared.push({ record: { serial, key: order.key, site }, order });
      if (this.pacer.due) await this.pacer.rest();
    }
    return prepared;
  }

  /** Learns a limit from a refusal: how much room there is depends on the user's other jobs too. */
  private shrink(limits: Room, array: JobArray, kind: string, message: string): void {
    const half = Math.ceil(array.size / 2);
    if (kind === 'too large') return void (limits.arraySize = half);
    const { queued } = this.desk.ledger.load();
    limits.queued = queued + half;
    if (array.size === 1 || queued > 0) this.holdUntil = seconds() + this.setup.pollInterval;
    this.warnOnce('full', `Slurm takes no more jobs for now (${message}). uqx submits fewer at a time.`);
  }

  private noteSilence(message: string): void {
    this.holdUntil = seconds() + this.setup.pollInterval;
    if (!this.silent && !this.closed)
      this.setup.warn(`Slurm's controller does not answer (${message}). uqx keeps trying.`);
    this.silent = true;
  }

  private warnOnce(topic: string, message: string): void {
    if (!this.warned.has(topic)) this.setup.warn(message);
    this.warned.add(topic);
  }
}
