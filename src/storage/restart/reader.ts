import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { InputError, reasonOf } from '../../errors.js';
import type { Column } from '../../results/table.js';
import { counted } from '../../text.js';
import { crc32 } from './crc32.js';
import {
  decodeEvaluation,
  FRAME_BYTES,
  FRAME_HEAD,
  HEADER_BYTES,
  KIND,
  MAGIC,
  MARKER,
  sourceKey,
  VERSION,
  type Evaluation,
  type Fingerprint,
  type Progress,
  type Source,
  type StudyRecord,
} from './format.js';

/** What a restart file holds, apart from the evaluations themselves. */
export interface RestartSummary {
  /** That of the last study to write to the file. */
  study?: StudyRecord;
  /** The latest, unless evaluations were added after the end of the study. */
  progress?: Progress;
  readonly sources: Map<number, Source>;
  /** For each source, in the order of the file. */
  readonly fingerprints: Map<number, Fingerprint[]>;
  evaluations: number;
  /** Of the evaluations, in their order. */
  checksum: number;
  /** Stretches of unreadable bytes that have good frames after them. */
  readonly damage: { offset: number; bytes: number }[];
  /** Where the last good frame ends, and how many bytes follow it. */
  end: number;
  tornBytes: number;
}

/** Takes each evaluation, with the key of its source, its number in the file from 1, and the latest fingerprint. */
export type Visitor = (
  evaluation: Evaluation,
  key: number,
  record: number,
  fingerprint?: Fingerprint,
) => void;

const WINDOW_BYTES = 1 << 20;
const MOST_FRAME_BYTES = 1 << 30;

/** A sliding view of a file, so that memory does not grow with it. */
class Window {
  bytes = Buffer.alloc(0);
  view = new DataView(this.bytes.buffer);
  private start = 0;

  constructor(
    private readonly descriptor: number,
    readonly size: number,
  ) {}

  /** Brings a stretch of the file into `bytes`, and returns where it starts there. */
  load(offset: number, length: number): number {
    if (offset < this.start || offset + length > this.start + this.bytes.length) {
      this.bytes = Buffer.alloc(Math.min(Math.max(length, WINDOW_BYTES), this.size - offset));
      this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
      this.start = offset;
      readSync(this.descriptor, this.bytes, 0, this.bytes.length, offset);
    }
    return offset - this.start;
  }

  /** The offset of the next marker, or the size of the file. */
  nextMarker(from: number): number {
    for (
      let offset = from;
      offset + FRAME_BYTES <= this.size;
      offset = this.start + this.bytes.length - MARKER.length + 1
    ) {
      const at = this.load(offset, FRAME_BYTES);
      const found = this.view.getUint32(at) === MARKER.readUInt32BE() ? at : this.bytes.indexOf(MARKER, at);
      if (found >= 0) return this.start + found;
    }
    return this.size;
  }

  /** The length of the whole frame at `offset`, now loaded, or 0 if it is cut short or fails its checksum. */
  frameAt(offset: number): number {
    if (offset + FRAME_BYTES > this.size) return 0;
    const head = this.load(offset, FRAME_BYTES);
    const length = FRAME_BYTES + this.view.getUint32(head + 4, true);
    if (length > MOST_FRAME_BYTES || offset + length > this.size) return 0;
    const at = this.load(offset, length);
    return crc32(this.view, at + 4, at + length - 4) === this.view.getUint32(at + length - 4, true)
      ? length
      : 0;
  }
}

/** Where the frames start: after the header or, if that is damaged, at 0. */
function checkHeader(window: Window, name: string): number {
  window.load(0, Math.min(window.size, WINDOW_BYTES));
  const { bytes } = window;
  const seen = Math.min(bytes.length, MAGIC.length);
  if (bytes.subarray(0, seen).equals(MAGIC.subarray(0, seen))) {
    if (bytes.length < HEADER_BYTES) return 0;
    const version = bytes.readInt32LE(8);
    if (version !== ~bytes.readInt32LE(12)) return 0;
    if (version <= VERSION) return HEADER_BYTES;
    throw new InputError(
      `${name} has format version ${version}, and this uqx reads up to ${VERSION}. Upgrade uqx.`,
    );
  }
  if (bytes.subarray(0, 64).includes('serialization::archive')) {
    throw new InputError(
      `${name} is a restart file of Dakota's own, which uqx cannot read. Bring it over as a table:\n` +
        `  dakota_restart_util to_tabular ${name} runs.dat\n` +
        '  uqx restart import runs.dat uqx.rst -i DECK',
    );
  }
  const marker = bytes.indexOf(MARKER);
  if (marker >= 0) return 0;
  throw new InputError(`${name} is not a uqx restart file`);
}

type Description = Partial<Source & StudyRecord & Progress & { source: number; files: Fingerprint }> | null;

/** A checksum shows only that a frame is as it was written, and other programs can write these files too. */
function parsed(text: string): Description {
  try {
    return JSON.parse(text) as Description;
  } catch {
    return null;
  }
}

function isSource(value: Description): value is Source {
  const isTexts = (list: unknown): boolean =>
    Array.isArray(list) && list.every((item) => typeof item === 'string');
  return (
    isTexts([value?.interface, value?.simulator]) &&
    isTexts(value?.responses) &&
    isTexts(value?.metadata) &&
    Array.isArray(value?.variables) &&
    value.variables.every(
      (column: Column | null) => isTexts([column?.descriptor]) && isTexts(column?.labels ?? []),
    )
  );
}

/** Takes in one good frame. Kinds that this version does not know are passed over. */
function readFrame(
  window: Window,
  at: number,
  length: number,
  summary: RestartSummary,
  visit: Visitor,
): void {
  const kind = window.view.getUint32(at + 8, true);
  const [start, end] = [at + FRAME_HEAD, at + length - 4];
  if (kind === KIND.evaluation) {
    const decoded = decodeEvaluation(window.view, start, end);
    if (!decoded) return;
    const { evaluation, key } = decoded;
    summary.checksum = (Math.imul(summary.checksum, 31) + window.view.getInt32(end, true)) >>> 0;
    if (summary.progress?.finished) summary.progress = undefined;
    visit(evaluation, key, ++summary.evaluations, summary.fingerprints.get(key)?.at(-1));
  } else if (Object.values<number>(KIND).includes(kind)) {
    takeDescription(kind, parsed(window.bytes.toString('utf8', start, end)), summary);
  }
}

function takeDescription(kind: number, value: Description, summary: RestartSummary): void {
  if (kind === KIND.study && Number.isSafeInteger(value?.seed)) summary.study = value as StudyRecord;
  if (kind === KIND.source && isSource(value)) summary.sources.set(sourceKey(value), value);
  if (kind === KIND.progress && Number.isFinite(value?.time)) summary.progress = value as Progress;
  if (kind === KIND.fingerprint && value?.source !== undefined && value.files) {
    const earlier = summary.fingerprints.get(value.source) ?? [];
    if (!isDeepStrictEqual(earlier.at(-1), value.files))
      summary.fingerprints.set(value.source, [...earlier, value.files]);
  }
}

/** Reads every good frame of a restart file. `name` is how messages call it. */
export function readRestart(path: string, name: string, visit: Visitor = () => {}): RestartSummary {
  let descriptor: number;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    throw new InputError(`cannot read the restart file ${name}: ${reasonOf(error)}`);
  }
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new InputError(`${name} is not a uqx restart file`);
    const window = new Window(descriptor, stats.size);
    const summary: RestartSummary = {
      sources: new Map(),
      fingerprints: new Map(),
      evaluations: 0,
      checksum: 0,
      damage: [],
      end: checkHeader(window, name),
      tornBytes: 0,
    };
    for (let offset = window.nextMarker(summary.end); offset < window.size;) {
      const length = window.frameAt(offset);
      if (length > 0) {
        if (offset > summary.end) summary.damage.push({ offset: summary.end, bytes: offset - summary.end });
        readFrame(window, window.load(offset, length), length, summary, visit);
        summary.end = offset + length;
      }
      offset = window.nextMarker(offset + Math.max(length, 1));
    }
    summary.tornBytes = window.size - summary.end;
    return summary;
  } finally {
    closeSync(descriptor);
  }
}

/** A warning for each kind of damage in a file. */
export function describeDamage({ damage, tornBytes, evaluations }: RestartSummary, name: string): string[] {
  const warnings: string[] = [];
  const intact = `${counted(evaluations, 'evaluation is', 'evaluations are')} intact`;
  if (damage.length > 0) {
    const bytes = damage.reduce((total, stretch) => total + stretch.bytes, 0);
    warnings.push(
      `${name} is damaged in ${counted(damage.length, 'place')}, first at byte ${damage[0].offset}: ${counted(bytes, 'byte')} skipped; ${intact}`,
    );
  }
  if (tornBytes > 0)
    warnings.push(
      `${name} ends in an unfinished record of ${counted(tornBytes, 'byte')}, which is dropped; ${intact}`,
    );
  return warnings;
}
