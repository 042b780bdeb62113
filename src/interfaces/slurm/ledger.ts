// What uqx believes to be in the queue: arrays of tasks, each of which runs one or more jobs.
import type { Task } from '../files/parameters.js';
import type { Receiver } from '../simulator.js';
import { hasEnded } from './endings.js';
import type { ArrayRecord, JobRecord } from './job-folder.js';
import type { Listing } from './scheduler.js';

/** One call of `run`. */
export interface Call {
  readonly receiver: Receiver;
  /** Counts off one of its orders. */
  settle(): void;
}

/** An evaluation that the study is waiting for. */
export interface Order {
  readonly task: Task;
  readonly key: string;
  readonly call: Call;
}

export interface Job extends JobRecord {
  readonly task: ArrayTask;
  /** An inherited job has none until the resumed study comes to its point. */
  order?: Order;
  /** When its mark of success was first seen. */
  markedAt?: number;
  /** When its results were first found missing. */
  missedAt?: number;
  /** Known to be running, though its study has stopped. */
  inFlight?: boolean;
}

export interface ArrayTask {
  readonly array: JobArray;
  readonly index: number;
  readonly packed: boolean;
  readonly jobs: Set<Job>;
  /** Whether any of its jobs is known to have run. */
  begun: boolean;
  /**
   * Given once Slurm is done with it; with no state, Slurm has forgotten it or never had it. It is
   * `blameless` if that was so when uqx first asked after a restart or an unanswered submission.
   */
  ended?: { readonly at: number; readonly state?: string; readonly blameless: boolean };
}

export interface JobArray {
  readonly name: string;
  readonly size: number;
  readonly throttle: number;
  /** Those that still have a job to settle. */
  readonly tasks: Map<number, ArrayTask>;
  /** Unknown until sbatch or squeue gives it. */
  id?: string;
  readonly inherited: boolean;
}

export class Ledger {
  readonly arrays = new Set<JobArray>();

  add({ name, throttle, tasks }: ArrayRecord, inherited: boolean): { array: JobArray; jobs: Job[] } {
    const array: JobArray = { name, size: tasks.length, throttle, tasks: new Map(), inherited };
    const jobs = tasks.flatMap((records, index) => {
      const task: ArrayTask = { array, index, packed: records.length > 1, jobs: new Set(), begun: false };
      for (const record of records) task.jobs.add({ ...record, task });
      if (records.length > 0) array.tasks.set(index, task);
      return [...task.jobs];
    });
    if (jobs.length > 0) this.arrays.add(array);
    return { array, jobs };
  }

  remove(job: Job): void {
    const { task } = job;
    task.jobs.delete(job);
    if (task.jobs.size === 0) task.array.tasks.delete(task.index);
    if (task.array.tasks.size === 0) this.arrays.delete(task.array);
  }

  *jobs(): Generator<Job> {
    for (const { tasks } of this.arrays) for (const { jobs } of tasks.values()) yield* jobs;
  }

  /** How many tasks are pending or running, and how many of those may be running. */
  load(): { queued: number; running: number } {
    const load = { queued: 0, running: 0 };
    for (const { tasks, throttle } of this.arrays) {
      const live = [...tasks.values()].filter(({ ended }) => !ended).length;
      load.queued += live;
      load.running += Math.min(live, throttle);
    }
    return load;
  }

  /** Takes in what squeue said of the arrays that it was asked about. */
  update(asked: readonly JobArray[], listings: readonly Listing[]): void {
    for (const array of asked) {
      const own = listings.filter(({ name }) => name === array.name);
      const states = new Map(own.map(({ index, state }) => [index, state]));
      const blameless = array.id === undefined && (array.inherited || own.length === 0);
      array.id ??= own[0]?.id;
      for (const task of array.tasks.values()) {
        const state = states.get(task.index) ?? states.get(undefined);
        if (state === undefined || hasEnded(state))
          task.ended ??= { at: performance.now(), state, blameless };
        else task.ended = undefined;
      }
    }
  }
}

/** As scancel takes it and squeue shows it. */
export function slurmId({ array, index }: ArrayTask): string {
  return array.size === 1 ? String(array.id) : `${array.id}_${index}`;
}
