// The bytes of a restart file, as docs/restart.md specifies them. All numbers are little-endian.
import { createHash } from 'node:crypto';
import type { Column } from '../../results/table.js';
import { crc32 } from './crc32.js';

export const MAGIC = Buffer.from('UQXRST\r\n');
export const VERSION = 2;
/** The magic, the version, and the version's complement, which tells a newer file from a damaged one. */
export const HEADER_BYTES = 16;

/** Starts every frame, so that a reader can find the next one after damage. */
export const MARKER = Buffer.from([0xf5, 0x75, 0x71, 0x78]);
const MARKER_WORD = MARKER.readUInt32LE();
/** Marker, payload length and kind before the payload; the checksum after it. */
export const FRAME_HEAD = 12;
export const FRAME_BYTES = FRAME_HEAD + 4;

export const KIND = { study: 1, source: 2, evaluation: 3, fingerprint: 4, progress: 5 } as const;

/** Who gave an answer and to what question. A record answers only for the same source. */
export interface Source {
  readonly interface: string;
  /** What decides the answers: the drivers and their arguments. */
  readonly simulator: string;
  readonly variables: readonly Column[];
  readonly responses: readonly string[];
  readonly metadata: readonly string[];
}

/** What steers a study's choice of points, and how to take it up again. */
export interface StudyRecord {
  readonly seed: number;
  /** The concurrency that each method, by id, has sized its batches for. */
  readonly concurrency?: Readonly<Record<string, number>>;
  /** How many recorded runs the top method took as data, in place of asking for them again. */
  readonly assimilated?: number;
  /** Tells the restart file, and how much of it, that this one started as a copy of. */
  readonly origin?: string;
  /** The command that resumes the study, and the folder in which it was typed. */
  readonly command?: string;
  readonly directory?: string;
}

/** A digest of each file of a simulator, by its path from the deck. */
export type Fingerprint = Readonly<Record<string, string>>;

/** How far a study has come since it was last started. */
export interface Progress {
  /** Points of the top method that have finished and, if that is known, how many it has. */
  readonly done: number;
  readonly planned?: number;
  readonly failed: number;
  readonly inFlight: number;
  readonly secondsPerRun?: number;
  readonly secondsLeft?: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  /** Given at the end of a study that has finished. It is `cheap` if all the file's runs took only seconds. */
  readonly finished?: { readonly cheap: boolean };
}

export interface Derivatives {
  readonly activeSet: readonly number[];
  /** Positions among the variables. */
  readonly variables: readonly number[];
  readonly gradients?: ArrayLike<number>;
  readonly hessians?: ArrayLike<number>;
}

export interface Evaluation {
  readonly id: number;
  readonly point: ArrayLike<number>;
  readonly values: ArrayLike<number>;
  readonly metadata?: ArrayLike<number>;
  readonly derivatives?: Derivatives;
}

const NONE: ArrayLike<number> = [];
/** Source key, evaluation number, and the three lengths that every record has. */
const EVALUATION_HEAD = 8 + 8 + 12;

export function fileHeader(): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  MAGIC.copy(header);
  header.writeInt32LE(VERSION, 8);
  header.writeInt32LE(~VERSION, 12);
  return header;
}

/** The words of a simulator's identity, without the JSON around them. */
export function describeIdentity(identity: string): string {
  const words = identity.match(/"(?:[^"\\]|\\.)*"(?!:)|"(?:[^"\\]|\\.)*":/g) ?? [];
  const text = words
    .filter((word) => word.length > 2 && !word.endsWith(':'))
    .map((word) => word.slice(1, -1))
    .join(' ');
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}

function sourceText({ interface: id, simulator, variables, responses, metadata }: Source): string {
  const columns = variables.map(({ descriptor, labels }) => ({ descriptor, labels }));
  return JSON.stringify({ interface: id, simulator, variables: columns, responses, metadata });
}

/** The first 48 bits of the SHA-256 of the source's frame text, which a double holds exactly. */
export function sourceKey(source: Source): number {
  return createHash('sha256').update(sourceText(source)).digest().readUIntLE(0, 6);
}

function seal(view: DataView, start: number, kind: number, end: number): number {
  view.setUint32(start, MARKER_WORD, true);
  view.setUint32(start + 4, end - start - FRAME_HEAD, true);
  view.setUint32(start + 8, kind, true);
  view.setUint32(end, crc32(view, start + 4, end), true);
  return end + 4;
}

function textFrame(kind: number, text: string): Buffer {
  const frame = Buffer.alloc(FRAME_BYTES + Buffer.byteLength(text));
  frame.write(text, FRAME_HEAD);
  seal(new DataView(frame.buffer, frame.byteOffset, frame.length), 0, kind, frame.length - 4);
  return frame;
}

export function jsonFrame(kind: number, value: object): Buffer {
  return textFrame(kind, JSON.stringify(value));
}

export function sourceFrame(source: Source): Buffer {
  return textFrame(KIND.source, sourceText(source));
}

function arraysOf({ point, values, metadata = NONE, derivatives }: Evaluation): ArrayLike<number>[] {
  if (!derivatives) return [point, values, metadata];
  const { activeSet, variables, gradients = NONE, hessians = NONE } = derivatives;
  return [point, values, metadata, activeSet, variables, gradients, hessians];
}

export function evaluationBytes({ point, values, metadata = NONE, derivatives }: Evaluation): number {
  const plain = FRAME_BYTES + EVALUATION_HEAD + 8 * (point.length + values.length + metadata.length);
  if (!derivatives) return plain;
  const { activeSet, variables, gradients = NONE, hessians = NONE } = derivatives;
  return plain + 16 + 8 * (activeSet.length + variables.length + gradients.length + hessians.length);
}

/** Writes a frame at `start`, and returns where it ends. */
export function encodeEvaluation(view: DataView, start: number, key: number, evaluation: Evaluation): number {
  let offset = start + FRAME_HEAD;
  view.setFloat64(offset, key, true);
  view.setFloat64(offset + 8, evaluation.id, true);
  offset += 16;
  for (const array of arraysOf(evaluation)) {
    view.setUint32(offset, array.length, true);
    offset += 4;
    for (let i = 0; i < array.length; i++, offset += 8) view.setFloat64(offset, array[i], true);
  }
  return seal(view, start, KIND.evaluation, offset);
}

/** Undefined if the payload is not laid out as an evaluation. */
export function decodeEvaluation(
  view: DataView,
  start: number,
  end: number,
): { key: number; evaluation: Evaluation } | undefined {
  const arrays: number[][] = [];
  let offset = start + 16;
  while (offset + 4 <= end) {
    const stop = offset + 4 + 8 * view.getUint32(offset, true);
    if (stop > end) return undefined;
    const array: number[] = [];
    for (offset += 4; offset < stop; offset += 8) array.push(view.getFloat64(offset, true));
    arrays.push(array);
  }
  if (arrays.length !== 3 && arrays.length !== 7) return undefined;
  const [point, values, metadata, activeSet, variables, gradients, hessians] = arrays;
  const unlessEmpty = (array: number[]): number[] | undefined => (array.length > 0 ? array : undefined);
  const derivatives = activeSet && {
    activeSet,
    variables,
    gradients: unlessEmpty(gradients),
    hessians: unlessEmpty(hessians),
  };
  return {
    key: view.getFloat64(start, true),
    evaluation: { id: view.getFloat64(start + 8, true), point, values, metadata, derivatives },
  };
}
