import { createHash } from 'node:crypto';
import { existsSync, realpathSync, renameSync, statSync } from 'node:fs';
import { reasonOf, StorageError } from '../../errors.js';
import { describeHolder, liveHolder, tryLock, type Holder } from '../../lock.js';
import type { Evaluation, Fingerprint, Source } from './format.js';
import { readRestart } from './reader.js';
import { RestartWriter } from './writer.js';

/** A file by its absolute path, and by the name that the user gave. */
export interface NamedFile {
  readonly path: string;
  readonly name: string;
}

export interface OpenRestart {
  readonly writer: RestartWriter;
  /** Where an existing file was moved. */
  readonly setAside?: NamedFile;
  close(): Promise<void>;
}

/** The same for every path to one file. */
export function realPath(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}

/** Moves a file to the first free name of FILE.1, FILE.2 and so on, and returns the suffix. */
function setAside({ path, name }: NamedFile): string {
  if (!statSync(path).isFile())
    throw new StorageError(`cannot write the restart file ${name}: it is not a regular file`);
  let number = 1;
  while (existsSync(`${path}.${number}`)) number++;
  try {
    renameSync(path, `${path}.${number}`);
  } catch (error) {
    throw new StorageError(`cannot set ${name} aside: ${reasonOf(error)}`);
  }
  return `.${number}`;
}

/** An evaluation in a restart file, with all that is known of where it came from. */
export interface RestartRecord {
  readonly evaluation: Evaluation;
  /** In the file, from 1. */
  readonly number: number;
  readonly key: number;
  readonly source?: Source;
  readonly fingerprint?: Fingerprint;
}

/** Gives a record as it is to be copied, or nothing to leave it out. */
export type Selection = (record: RestartRecord) => RestartRecord | undefined;

/** Runs from before there were fingerprints take that of the first study to resume from them. */
export function eachRecord(
  { path, name }: NamedFile,
  visit: (record: RestartRecord) => void,
  // A source's frame may be damaged where its first records are not, so sources are gathered first.
  { sources, fingerprints } = readRestart(path, name),
): void {
  readRestart(path, name, (evaluation, key, number, fingerprint = fingerprints.get(key)?.[0]) =>
    visit({ evaluation, number, key, source: sources.get(key), fingerprint }),
  );
}

/** The same for the same run in any file. */
export function recordDigest({ key, evaluation }: Pick<RestartRecord, 'key' | 'evaluation'>): string {
  return createHash('sha256')
    .update(JSON.stringify([key, evaluation]))
    .digest('base64');
}

export function copyRestart(from: NamedFile, writer: RestartWriter, select: Selection): void {
  const recorders = new Map<number, { fingerprint?: Fingerprint; record(evaluation: Evaluation): void }>();
  eachRecord(from, (found) => {
    const selected = select(found);
    if (!selected) return;
    const { evaluation, key, source, fingerprint } = selected;
    let recorder = recorders.get(key);
    if (!recorder || recorder.fingerprint !== fingerprint)
      recorders.set(key, (recorder = { fingerprint, record: writer.recorder(source, fingerprint, key) }));
    recorder.record(evaluation);
  });
}

/**
 * Opens a restart file for writing, so that it holds the selected evaluations of `resume`, or all of them.
 * A file that is resumed whole is appended to; any other existing file is set aside, never overwritten.
 */
export async function openRestart(
  file: NamedFile,
  resume?: NamedFile,
  select?: Selection,
): Promise<OpenRestart> {
  const target = { ...file, path: realPath(file.path) };
  const lock = await tryLock(`${target.path}.lock`, file.name);
  if ('pid' in lock) {
    throw new StorageError(
      `${file.name} is being written by ${describeHolder(lock)}. Wait for it to end, or name another restart file with -w.`,
    );
  }
  let writer: RestartWriter | undefined;
  const close = async (): Promise<void> => {
    try {
      await writer?.close();
    } finally {
      lock.release();
    }
  };
  try {
    const inPlace = resume !== undefined && realPath(resume.path) === target.path;
    if (inPlace && !select) {
      writer = new RestartWriter(target.path, file.name, readRestart(target.path, file.name).end);
      return { writer, close };
    }
    const suffix = existsSync(target.path) ? setAside(target) : undefined;
    writer = new RestartWriter(target.path, file.name);
    if (resume)
      copyRestart(
        inPlace ? { ...resume, path: target.path + suffix } : resume,
        writer,
        select ?? ((record) => record),
      );
    return {
      writer,
      close,
      setAside:
        suffix === undefined
          ? undefined
          : {
              path: target.path + suffix,
              name: (target.path === file.path ? file.name : target.path) + suffix,
            },
    };
  } catch (error) {
    await close();
    throw error;
  }
}

/** The live study that is writing a restart file. */
export function holderOf(path: string): Holder | undefined {
  return liveHolder(`${realPath(path)}.lock`);
}
