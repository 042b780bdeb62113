import { accessSync, closeSync, constants, existsSync, openSync, readSync, statSync } from 'node:fs';
import { delimiter, isAbsolute, join, normalize, resolve, sep } from 'node:path';
import { placesFor } from '../paths.js';

/** Where the files that a command names may be, before any evaluation has a directory. */
export interface Surroundings {
  /** The directory that commands will run in, or one like it. */
  readonly runDirectory: string;
  /** What will be put into that directory: the source of each name. */
  readonly staged: ReadonlyMap<string, string>;
  /** Where uqx was started, then the folder of the deck. */
  readonly folders: readonly string[];
}

export type Found = Candidate | { readonly cause: string; readonly remedy: string };

/** A file to test, and what to write in a command to reach it. */
interface Candidate {
  readonly path: string;
  readonly word: string;
}

function candidates(name: string, { runDirectory, staged, folders }: Surroundings): Candidate[] {
  if (isAbsolute(name)) return [{ path: name, word: name }];
  const [head, ...tail] = normalize(name).split(sep);
  const source = staged.get(head);
  const inRunDirectory = source === undefined ? resolve(runDirectory, name) : join(source, ...tail);
  return [
    { path: inRunDirectory, word: name.includes('/') ? name : `./${name}` },
    ...placesFor(name, folders).map((path) => ({ path, word: path })),
  ];
}

function searchPath(): string[] {
  return (process.env.PATH ?? '').split(delimiter).filter(Boolean);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function permits(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

function firstLine(path: string): string {
  if (!permits(path, constants.R_OK)) return '';
  const head = Buffer.alloc(256);
  const file = openSync(path, 'r');
  const length = readSync(file, head);
  closeSync(file);
  return head.toString('utf8', 0, length).split('\n')[0];
}

/** Why the system would refuse to start a script. Its own message, "not found", points the wrong way. */
function badInterpreter(path: string, { folders }: Surroundings): Found | undefined {
  const line = firstLine(path);
  const bad = (cause: string, remedy: string): Found => ({
    cause: `the #! line of '${path}' ${cause}`,
    remedy,
  });
  if (line.startsWith('\ufeff#!')) return bad('follows a byte-order mark', 'Save it as UTF-8 without one.');
  if (!line.startsWith('#!')) return undefined;
  if (line.endsWith('\r'))
    return bad('ends in CRLF, as on Windows', "Convert the line ends, as 'dos2unix' does.");
  const [interpreter, argument = '-'] = line.slice(2).trim().split(/\s+/);
  if (!existsSync(interpreter))
    return bad(`names '${interpreter}', which does not exist`, 'Correct that line.');
  const searched = interpreter.endsWith('/env') && /^[\w.]+$/.test(argument);
  if (searched && !placesFor(argument, [...folders, ...searchPath()]).some(isFile)) {
    return bad(`names '${argument}', which is not on PATH`, 'Install it, or correct that line.');
  }
  return undefined;
}

function notFound(name: string, { folders, staged }: Surroundings, onPath: boolean): Found {
  const places = [
    ...(staged.size > 0 ? ['among the files put into the work directory'] : []),
    ...[...new Set(folders)].map((folder) => `in ${folder}`),
    ...(onPath ? [`on PATH (${searchPath().join(', ')})`] : []),
  ];
  return {
    cause: `'${name}' was not found`,
    remedy: isAbsolute(name) ? 'Correct the path.' : `Looked ${places.join('; ')}.`,
  };
}

/** Looks as Dakota does: in the work directory, where uqx was started, (beside the deck,) and on PATH. */
export function locateProgram(name: string, surroundings: Surroundings): Found {
  const onPath = !name.includes('/');
  const further = onPath ? placesFor(name, searchPath()).map((path) => ({ path, word: path })) : [];
  const files = [...candidates(name, surroundings), ...further].filter(({ path }) => isFile(path));
  const runnable = files.find(({ path }) => permits(path, constants.X_OK));
  if (runnable) return badInterpreter(runnable.path, surroundings) ?? runnable;
  if (files.length === 0) return notFound(name, surroundings, onPath);
  return {
    cause: `'${files[0].path}' is not executable`,
    remedy: "Run 'chmod +x' on it, or put its interpreter first.",
  };
}

/** The script in a command such as `python3 run.py`, which need not be executable. */
export function locateScript(name: string, surroundings: Surroundings): Found {
  const found = candidates(name, surroundings).find(({ path }) => isFile(path));
  if (!found) return notFound(name, surroundings, false);
  return { ...found, word: found.word === `./${name}` ? name : found.word };
}
