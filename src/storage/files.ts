import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  readFileSync,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, InputError, reasonOf, StorageError } from '../errors.js';
import { decodeText } from '../text.js';

/** Reads a text file in any common encoding. `name` is how messages call it. */
export function readText(path: string, name: string, mostMegabytes: number): string {
  let bytes: Buffer | undefined;
  try {
    if (statSync(path).size <= mostMegabytes * 2 ** 20) bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot read ${name}: ${reasonOf(error)}`);
  }
  if (!bytes) throw new InputError(`${name} is larger than the limit of ${mostMegabytes} MB`);
  const text = decodeText(bytes);
  if (text.includes('\0')) throw new InputError(`${name} is not a text file. Save it as plain text or CSV.`);
  return text;
}

/** Finds out before a study, and not after it, that its results have nowhere to go. */
export function checkWritable(path: string, name: string): void {
  const exists = existsSync(path);
  if (exists && statSync(path).isDirectory()) throw new InputError(`cannot write ${name}: it is a folder`);
  try {
    accessSync(exists ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw new InputError(`cannot write ${name}: ${reasonOf(error)}`);
  }
}

/** Writes every byte, waiting where a full pipe does not block by itself. */
export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** Whoever read standard output has stopped, as `head` does. */
export class ReaderClosed extends Error {}

/** A file, or standard output if the path is `-`. */
export class TextSink {
  private readonly descriptor: number;

  constructor(private readonly path: string) {
    this.descriptor = path === '-' ? 1 : this.guard(() => openSync(path, 'w'));
  }

  write(text: string): void {
    this.guard(() => writeAll(this.descriptor, Buffer.from(text)));
  }

  close(): void {
    if (this.path !== '-') this.guard(() => closeSync(this.descriptor));
  }

  private guard<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (codeOf(error) === 'EPIPE') throw new ReaderClosed();
      throw new StorageError(
        `cannot write ${this.path === '-' ? 'standard output' : this.path}: ${reasonOf(error)}`,
      );
    }
  }
}

export function writeText(path: string, text: string): void {
  const sink = new TextSink(path);
  try {
    sink.write(text);
  } finally {
    sink.close();
  }
}
