import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { codeOf, messageOf } from '../../errors.js';
import { decodeText, normaliseText, printable } from '../../text.js';
import { excerpt } from '../excerpt.js';

/** What is wrong with a file that a simulator wrote. The message goes on from the file's name. */
export class BadOutput extends Error {}

/** The file is not there. On a shared file system it may yet appear. */
export class NoOutput extends BadOutput {}

const LARGEST_MB = 256;
const TAIL_BYTES = 4096;
const TAIL_LINES = 20;

export function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

export function readOutput(path: string): string {
  try {
    const megabytes = statSync(path).size / 1e6;
    if (megabytes > LARGEST_MB)
      throw new Error(`it has ${Math.ceil(megabytes)} MB, and the limit is ${LARGEST_MB}`);
    const text = readFileSync(path, 'utf8');
    return text.includes('\0') || text.includes('\ufffd')
      ? decodeText(readFileSync(path))
      : normaliseText(text);
  } catch (error) {
    throw codeOf(error) === 'ENOENT'
      ? new NoOutput('was not written')
      : new BadOutput(`cannot be read: ${messageOf(error)}`);
  }
}

/** The last lines of a log, however long it is. */
export function tailOf(path: string): string | undefined {
  const size = sizeOf(path);
  if (size === 0) return undefined;
  const bytes = Buffer.alloc(Math.min(size, TAIL_BYTES));
  const file = openSync(path, 'r');
  readSync(file, bytes, 0, bytes.length, size - bytes.length);
  closeSync(file);
  return printable(normaliseText(bytes.toString())).trimEnd().split('\n').slice(-TAIL_LINES).join('\n');
}

/** As in Dakota, a results file that begins with "fail" says that the run did. */
export function checkForFailure(text: string): void {
  if (/^\s*fail/i.test(text)) throw new BadOutput(`reports a failure: '${excerpt(text.trim(), 200)}'`);
}
