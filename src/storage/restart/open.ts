import { existsSync, realpathSync, renameSync, statSync } from 'node:fs';
import { StorageError } from '../../errors.js';
import { reasonOf } from '../files.js';
import type { Evaluation, Source } from './format.js';
import { lockRestart } from './lock.js';
import { readRestart, type RestartSummary } from './reader.js';
import { RestartWriter } from './writer.js';

/** A file by its absolute path, and by the name that the user gave. */
export interface NamedFile {
  readonly path: string;
  readonly name: string;
}

export interface OpenRestart {
  readonly writer: RestartWriter;
  /** The name to which an existing file was moved. */
  readonly setAside?: string;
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

/** Copies the evaluations that `keep` accepts, and returns what the file held. */
export function copyRestart(
  from: NamedFile,
  writer: RestartWriter,
  keep: (evaluation: Evaluation, key: number, record: number) => boolean,
): RestartSummary {
  // A source's frame may be damaged where its first records are not, so sources are gathered first.
  const { sources } = readRestart(from.path, from.name);
  const recorders = new Map<number, (evaluation: Evaluation) => void>();
  return readRestart(from.path, from.name, (evaluation, key, record) => {
    if (!keep(evaluation, key, record)) return;
    const source: Source | undefined = sources.get(key);
    const recorder = recorders.get(key) ?? writer.recorder(source, key);
    recorders.set(key, recorder);
    recorder(evaluation);
  });
}

/**
 * Opens a restart file for writing, so that it holds the first `stop` evaluations of `resume`, or all of them.
 * A file that is resumed whole is appended to; any other existing file is set aside, never overwritten.
 */
export async function openRestart(
  file: NamedFile,
  resume?: NamedFile,
  stop = Infinity,
): Promise<OpenRestart> {
  const target = { ...file, path: realPath(file.path) };
  const release = await lockRestart(target.path, file.name);
  let writer: RestartWriter | undefined;
  const close = async (): Promise<void> => {
    try {
      await writer?.close();
    } finally {
      release();
    }
  };
  try {
    const inPlace = resume !== undefined && realPath(resume.path) === target.path;
    if (inPlace && stop === Infinity) {
      writer = new RestartWriter(target.path, file.name, readRestart(target.path, file.name).end);
      return { writer, close };
    }
    const suffix = existsSync(target.path) ? setAside(target) : undefined;
    writer = new RestartWriter(target.path, file.name);
    if (resume)
      copyRestart(
        inPlace ? { ...resume, path: target.path + suffix } : resume,
        writer,
        (_, __, record) => record <= stop,
      );
    return {
      writer,
      close,
      setAside: suffix && (target.path === file.path ? file.name : target.path) + suffix,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
