import {
  closeSync,
  fdatasync,
  fdatasyncSync,
  fstatSync,
  ftruncateSync,
  mkdtempSync,
  openSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { quote } from 'shlex';
import { reasonOf, StorageError } from '../../errors.js';
import { writeAll } from '../files.js';
import {
  encodeEvaluation,
  evaluationBytes,
  fileHeader,
  jsonFrame,
  KIND,
  sourceFrame,
  sourceKey,
  type Evaluation,
  type Fingerprint,
  type Progress,
  type Source,
  type StudyRecord,
} from './format.js';

/** Records closer together than this share one write: they cost too little to be worth a system call each. */
const BURST_MS = 1;
/** A record that follows a pause this long is synced at once; others within `SYNC_MS`. */
const PAUSE_MS = 50;
const SYNC_MS = 500;

/** Appends to a restart file. A record reaches the system as it is added, and the disk within a second. */
export class RestartWriter {
  private readonly descriptor: number;
  private size: number;
  private buffer = Buffer.alloc(1 << 16);
  private view = new DataView(this.buffer.buffer);
  private used = 0;
  private flushedAt = -Infinity;
  private flushSoon?: NodeJS.Immediate;
  private syncSoon?: NodeJS.Timeout;
  private syncing: Promise<void> = Promise.resolve();
  private failure?: StorageError;
  private study?: Buffer;

  /** Opens the file after its first `keep` bytes, which must end with a whole frame. */
  constructor(
    path: string,
    private readonly name: string,
    keep = 0,
  ) {
    try {
      this.descriptor = openSync(path, 'a');
      if (fstatSync(this.descriptor).size > keep) ftruncateSync(this.descriptor, keep);
    } catch (error) {
      throw new StorageError(`cannot write the restart file ${name}: ${reasonOf(error)}`);
    }
    this.size = keep;
    if (keep === 0) this.append(fileHeader());
  }

  recordStudy(study: StudyRecord): void {
    this.study = jsonFrame(KIND.study, study);
    this.append(this.study);
    this.flush();
  }

  /** A failure to write is left for the next evaluation, or `close`, to report. */
  recordProgress(progress: Progress): void {
    if (this.failure) return;
    this.append(jsonFrame(KIND.progress, progress));
    this.write();
  }

  /** The function that records evaluations of one source. It throws a `StorageError` once writing has failed. */
  recorder(
    source: Source | undefined,
    files: Fingerprint = {},
    key = source ? sourceKey(source) : NaN,
  ): (evaluation: Evaluation) => void {
    const fingerprint = jsonFrame(KIND.fingerprint, { source: key, files });
    const description = source ? Buffer.concat([sourceFrame(source), fingerprint]) : fingerprint;
    let count = 0;
    return (evaluation) => {
      // Said again before records 1, 2, 4, 8 and so on, so that damage to one copy costs nothing.
      count++;
      if ((count & (count - 1)) === 0) this.describe(description);
      this.reserve(evaluationBytes(evaluation));
      this.used = encodeEvaluation(this.view, this.used, key, evaluation);
      if (performance.now() - this.flushedAt > BURST_MS) this.flush();
      else this.flushSoon ??= setImmediate(() => this.write());
    };
  }

  /** Writes out what is left. If the disk will not take it, it goes to another file, which the error names. */
  async close(): Promise<void> {
    clearImmediate(this.flushSoon);
    this.failure = undefined;
    this.write();
    clearTimeout(this.syncSoon);
    await this.syncing;
    try {
      fdatasyncSync(this.descriptor);
    } catch (error) {
      if (this.size > 0) this.fail(error);
    }
    closeSync(this.descriptor);
    const failure = this.failure as StorageError | undefined;
    if (failure) throw new StorageError(failure.message + this.rescue());
  }

  private describe(description: Buffer): void {
    if (this.study) this.append(this.study);
    this.append(description);
  }

  private append(frame: Buffer): void {
    this.reserve(frame.length);
    this.used += frame.copy(this.buffer, this.used);
  }

  private reserve(bytes: number): void {
    if (this.used + bytes <= this.buffer.length) return;
    const larger = Buffer.alloc(2 * (this.used + bytes));
    this.buffer.copy(larger, 0, 0, this.used);
    this.buffer = larger;
    this.view = new DataView(larger.buffer);
  }

  private flush(): void {
    this.write();
    if (this.failure) throw this.failure;
  }

  private write(): void {
    clearImmediate(this.flushSoon);
    this.flushSoon = undefined;
    if (this.failure || this.used === 0) return;
    try {
      writeAll(this.descriptor, this.buffer.subarray(0, this.used));
    } catch (error) {
      this.fail(error);
      return this.dropPartialWrite();
    }
    this.size += this.used;
    this.used = 0;
    const now = performance.now();
    // A model that computes in this thread holds timers back, so a slow one must not wait for them.
    if (now - this.flushedAt > PAUSE_MS) this.sync();
    else this.syncSoon ??= setTimeout(() => this.sync(), SYNC_MS);
    this.flushedAt = now;
  }

  private dropPartialWrite(): void {
    try {
      ftruncateSync(this.descriptor, this.size);
    } catch {
      // A reader skips the torn frame.
    }
  }

  private sync(): void {
    clearTimeout(this.syncSoon);
    this.syncSoon = undefined;
    const earlier = this.syncing;
    this.syncing = new Promise((resolve) =>
      fdatasync(this.descriptor, (error) => {
        if (error) this.fail(error);
        resolve(earlier);
      }),
    );
  }

  private fail(error: unknown): void {
    this.failure ??= new StorageError(
      `cannot write the restart file ${this.name}: ${reasonOf(error)}. The evaluations already in it are intact.`,
    );
  }

  private rescue(): string {
    if (this.used === 0) return '';
    try {
      const path = join(mkdtempSync(join(tmpdir(), 'uqx-')), 'rescued.rst');
      const frames = this.buffer.subarray(0, this.used);
      writeFileSync(path, this.size === 0 ? frames : Buffer.concat([fileHeader(), frames]));
      return `\nThe last ones were saved to ${path}. Make room, then join the two:\n  uqx restart merge ${[this.name, path, this.name].map(quote).join(' ')}`;
    } catch {
      return '\nThe last ones could not be saved, and will be run again.';
    }
  }
}
