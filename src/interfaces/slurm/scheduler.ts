// Every call that uqx makes to Slurm's controller. None needs accounting.
import { execFile, type ChildProcess } from 'node:child_process';
import { codeOf } from '../../errors.js';
import { excerpt } from '../excerpt.js';
import { NO_ANSWER } from './endings.js';

export interface Limits {
  readonly arraySize: number;
  readonly jobCount: number;
}

export type Submission =
  | { readonly kind: 'accepted'; readonly id: string }
  /** `unknown` may have been accepted. */
  | { readonly kind: 'unknown' | 'refused' | 'queue full' | 'too large'; readonly message: string };

export interface Listing {
  readonly name: string;
  readonly id: string;
  /** None for a plain job, and for the one record that stands for all tasks cancelled while pending. */
  readonly index?: number;
  readonly state: string;
  readonly reason: string;
}

interface Reply {
  readonly succeeded: boolean;
  readonly timedOut: boolean;
  readonly output: string;
  readonly message: string;
}

/** Longer than sbatch's own retries when the queue is full. */
const PATIENCE_MS = 180_000;
const CANCEL_PATIENCE_MS = 20_000;
const QUEUE_FULL = /MaxSubmit|SubmitJobsLimit|queue full|temporarily (?:unable|unavailable|disabled)/i;
/** These would filter what squeue and scancel see, or tie a new job to the allocation that uqx is in. */
const MEDDLING =
  /^(?:SQUEUE_|SCANCEL_|SBATCH_(?:ARRAY_INX|WAIT)$|SLURM_(?:ARRAY_|JOB_?ID$|MEM_PER_|CPU_BIND|CPUS_PER_TASK$))/;

export class Scheduler {
  /** The cluster that sbatch chose, at a site with several. A job id means nothing elsewhere, so the study stays there. */
  cluster?: string;
  private readonly running = new Set<ChildProcess>();

  constructor(private readonly directory: string) {}

  /** From slurm.conf(5), whose defaults stand in if the controller does not say. */
  async limits(): Promise<Limits> {
    const { output } = await this.call('scontrol', ['show', 'config']);
    const setting = (name: string, fallback: number): number =>
      Number(new RegExp(`\\b${name}\\s*=\\s*(\\d+)`).exec(output)?.[1] ?? fallback);
    const arraySize = Math.min(setting('MaxArraySize', 1001), setting('max_array_tasks', Infinity));
    return { arraySize: Math.max(1, arraySize), jobCount: setting('MaxJobCount', 10_000) };
  }

  async submit(options: readonly string[]): Promise<Submission> {
    const { succeeded, timedOut, output, message } = await this.call('sbatch', [
      '--parsable',
      ...this.onCluster(),
      ...options,
    ]);
    const [, id, cluster] = /^(\d+)(?:;(.*))?$/m.exec(output) ?? [];
    this.cluster ||= cluster;
    if (succeeded && id) return { kind: 'accepted', id };
    if (succeeded || timedOut || NO_ANSWER.test(message)) return { kind: 'unknown', message };
    if (QUEUE_FULL.test(message)) return { kind: 'queue full', message };
    const isArray = options.some((option) => option.startsWith('--array='));
    if (isArray && /job array/i.test(message)) return { kind: 'too large', message };
    return { kind: 'refused', message };
  }

  /** Every task with one of these names that the controller remembers, or why it did not answer. */
  async list(names: readonly string[]): Promise<Listing[] | string> {
    const options = ['--noheader', '--me', '--all', '--array', '--states=all', '--format=%j|%F|%K|%T|%r'];
    const { succeeded, output, message } = await this.call('squeue', [
      ...options,
      ...this.onCluster(),
      `--name=${names.join()}`,
    ]);
    if (!succeeded || NO_ANSWER.test(message)) return message;
    const rows = output.split('\n').map((line) => line.trim().split('|'));
    return rows
      .filter((fields) => fields.length >= 5)
      .map(([name, id, index, state, reason]) => ({
        name,
        id,
        index: /^\d+$/.test(index) ? Number(index) : undefined,
        state,
        reason,
      }));
  }

  /** Takes job ids, or one `--name=`. Resolves to whether Slurm took the request. */
  async cancel(jobs: readonly string[]): Promise<boolean> {
    return (await this.call('scancel', ['--quiet', '--me', ...this.onCluster(), ...jobs], CANCEL_PATIENCE_MS))
      .succeeded;
  }

  /** Ends the calls that are under way. */
  hangUp(): void {
    for (const child of this.running) child.kill();
  }

  private onCluster(): string[] {
    const names = this.cluster || process.env.SBATCH_CLUSTERS;
    return names ? [`--clusters=${names}`] : [];
  }

  private call(program: string, options: readonly string[], timeout = PATIENCE_MS): Promise<Reply> {
    const kept = Object.entries(process.env).filter(([name]) => !MEDDLING.test(name));
    const env = Object.fromEntries(kept);
    return new Promise((resolve) => {
      const child = execFile(
        program,
        options,
        { cwd: this.directory, env, timeout, maxBuffer: 2 ** 30 },
        (error, output, errors) => {
          this.running.delete(child);
          const silence =
            codeOf(error) === 'ENOENT' ? `${program} is not on PATH` : `${program} gave no answer`;
          const message = excerpt(errors.trim().slice(-600), 600) || silence;
          resolve({ succeeded: !error, timedOut: Boolean(error?.signal), output, message });
        },
      );
      this.running.add(child);
    });
  }
}
