// The restart file of a running study, and the fate of the one that it replaces.
import { existsSync, rmSync } from 'node:fs';
import { clamp } from '../numerics/vector.js';
import { sourceKey, type Progress, type StudyRecord } from '../storage/restart/format.js';
import {
  eachRecord,
  openRestart,
  realPath,
  recordDigest,
  type NamedFile,
  type OpenRestart,
} from '../storage/restart/open.js';
import { readRestart, type RestartSummary } from '../storage/restart/reader.js';
import type { Activity } from './activity.js';
import { changedFiles } from './fingerprint.js';
import { sourceOf, summaryIfReadable, type Resumer, type Resumption } from './resume.js';

/** A finished study within both limits is cheaper to run again than its restart file is to keep. */
const CHEAP = { seconds: 10, secondsPerRun: 0.1 };
const SAMPLE_MS = 250;
/** Progress is recorded when it changes, but no more often than a hundredth of the time so far, within these bounds. */
const PROGRESS_GAP_S = [0.2, 10] as const;

/** Of the files that were set aside from cheap studies, only the latest is kept. */
function removeCheapSetAsides(file: NamedFile): void {
  for (let number = 1, path; existsSync((path = `${realPath(file.path)}.${number}`)); number++) {
    if (summaryIfReadable({ ...file, path })?.progress?.finished?.cheap) rmSync(path);
  }
}

export class Recording {
  private readonly timer = setInterval(() => this.report(), SAMPLE_MS).unref();
  private reported = { state: '', at: -Infinity };

  private constructor(
    readonly file: NamedFile,
    private readonly open: OpenRestart,
    private readonly resumer: Resumer,
    private readonly activity: Activity,
    private readonly fresh: boolean,
    /** What the file that was set aside holds. */
    private readonly earlier?: RestartSummary,
  ) {}

  static async start(
    file: NamedFile,
    from: Resumption | undefined,
    study: StudyRecord,
    resumer: Resumer,
    activity: Activity,
  ): Promise<Recording> {
    const inPlace = from && realPath(from.file.path) === realPath(file.path);
    const earlier = !inPlace && existsSync(file.path) ? summaryIfReadable(file) : undefined;
    const cheap = earlier?.progress?.finished?.cheap;
    if (cheap && !from) removeCheapSetAsides(file);
    const open = await openRestart(file, from?.file, from?.select);
    const recording = new Recording(file, open, resumer, activity, !from, earlier);
    if (!cheap) recording.noteSetAside();
    try {
      open.writer.recordStudy(study);
    } catch (error) {
      await recording.close(false);
      throw error;
    }
    for (const evaluator of resumer.evaluators)
      evaluator.record = open.writer.recorder(sourceOf(evaluator), resumer.fingerprintOf(evaluator));
    recording.report();
    return recording;
  }

  /**
   * This file and the one that was set aside, if that has runs of the same simulators: the study may have been
   * started again by mistake. The one with more runs comes last, since a merged file has the seed of the last.
   */
  get filesToMerge(): NamedFile[] {
    const { file, earlier, resumer } = this;
    const { setAside } = this.open;
    if (!setAside || !earlier?.evaluations || !this.fresh) return [];
    const ours = new Map(
      resumer.evaluators.map((one) => [sourceKey(sourceOf(one)), resumer.fingerprintOf(one)]),
    );
    const holds = (key: number): boolean =>
      ours.has(key) &&
      (earlier.fingerprints.get(key) ?? []).every(
        (old) => changedFiles(old, ours.get(key) ?? {}).length === 0,
      );
    if (earlier.progress?.finished || ![...earlier.sources.keys()].every(holds)) return [];
    return earlier.evaluations > (summaryIfReadable(file)?.evaluations ?? 0)
      ? [file, setAside]
      : [setAside, file];
  }

  async close(finished: boolean): Promise<void> {
    const { activity, open } = this;
    clearInterval(this.timer);
    const progress: Progress = { ...activity.sample(), inFlight: 0 };
    const cheap =
      this.fresh && activity.seconds < CHEAP.seconds && (progress.secondsPerRun ?? 0) < CHEAP.secondsPerRun;
    open.writer.recordProgress(finished ? { ...progress, finished: { cheap } } : progress);
    await open.close();
    if (!open.setAside || !this.earlier?.progress?.finished?.cheap) return;
    if (this.repeats(open.setAside, this.earlier)) rmSync(open.setAside.path);
    else this.noteSetAside();
  }

  /** Writes out the last records, when the process must end at once. */
  abandon(): void {
    this.open.writer.recordProgress({ ...this.activity.sample(), inFlight: 0 });
  }

  /** Whether this file has every run of an earlier one. */
  private repeats(other: NamedFile, { checksum, evaluations }: RestartSummary): boolean {
    const own = readRestart(this.file.path, this.file.name);
    if (own.evaluations !== evaluations || own.checksum === checksum) return own.evaluations === evaluations;
    // Runs side by side finish in any order.
    const digests = new Set<string>();
    for (const file of [this.file, other]) eachRecord(file, (record) => digests.add(recordDigest(record)));
    return digests.size <= evaluations;
  }

  private noteSetAside(): void {
    const { name } = this.open.setAside ?? {};
    if (name)
      this.resumer.onNote?.(
        `${this.file.name} already existed and is now ${name}; to resume from it, add -r ${name}`,
      );
  }

  private report(): void {
    const { seconds } = this.activity;
    const progress = this.activity.sample();
    const state = [progress.done, progress.failed, progress.inFlight].join();
    if (state === this.reported.state || seconds - this.reported.at < clamp(seconds / 100, ...PROGRESS_GAP_S))
      return;
    this.reported = { state, at: seconds };
    this.open.writer.recordProgress(progress);
  }
}
