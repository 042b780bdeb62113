// `link_files` and `copy_files`.
import { cpSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { WorkDirectoryOptions } from '../../../grammar/blocks/interface-files.js';
import { findInput, holds, isTaken, placesFor } from '../paths.js';
import type { Host } from '../simulator.js';
import { OLD_FOLDER } from './old-files.js';

export interface StagedFile {
  readonly name: string;
  readonly source: string;
  readonly linked: boolean;
}

async function expand(pattern: string, folders: readonly string[]): Promise<string[]> {
  const literal = findInput(pattern, folders);
  if (literal) return [literal];
  const { globSync } = await import('tinyglobby');
  for (const cwd of folders) {
    const found = globSync(pattern, { cwd, onlyFiles: false, expandDirectories: false });
    if (found.length > 0) return found.map((path) => resolve(cwd, path)).sort();
  }
  return [];
}

/** Expands the wildcards once, so that every evaluation gets the same files. */
export async function findStagedFiles(options: WorkDirectoryOptions, host: Host): Promise<StagedFile[]> {
  const folders = [host.workingDirectory, host.deckDirectory];
  const target = options.named === undefined ? undefined : resolve(host.workingDirectory, options.named);
  // `*` must not bring the directories of earlier evaluations into each new one.
  const isWorkDirectory = (path: string): boolean =>
    basename(path).startsWith(`${OLD_FOLDER}.`) ||
    (target !== undefined &&
      path.startsWith(target) &&
      /^(?:(?:\.r\d+)?\.\d+)?$/.test(path.slice(target.length)));
  const files = new Map<string, StagedFile>();
  for (const keyword of ['link_files', 'copy_files'] as const) {
    for (const pattern of options[keyword] ?? []) {
      const sources = (await expand(pattern, folders)).filter((path) => !isWorkDirectory(path));
      if (sources.length === 0) {
        host.check.missing(
          options,
          keyword,
          `no file matches '${pattern}'`,
          `Looked for ${placesFor(pattern, folders).join(' and ')}.`,
        );
      }
      for (const source of sources) {
        if (target && (holds(target, source) || (keyword === 'copy_files' && holds(source, target)))) {
          throw host.check.error(
            options,
            keyword,
            `'${source}' and the work directory lie one within the other`,
          );
        }
        const name = basename(source);
        if (options.replace || !files.has(name))
          files.set(name, { name, source, linked: keyword === 'link_files' });
      }
    }
  }
  return [...files.values()];
}

/** Puts the files into a directory, and returns the paths that were not there before. */
export function stage(files: readonly StagedFile[], directory: string, replace: boolean): string[] {
  const created = [];
  for (const { name, source, linked } of files) {
    const path = join(directory, name);
    const taken = isTaken(path);
    if (taken && !replace) continue;
    if (taken) rmSync(path, { recursive: true });
    else created.push(path);
    if (linked) symlinkSync(source, path);
    else cpSync(source, path, { recursive: true, dereference: true });
  }
  return created;
}

/** Gives a function that warns of linked files that have been written to since. */
export function linkWatch(files: readonly StagedFile[], warn: (message: string) => void): () => void {
  const stampOf = (path: string): number | undefined => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? stats.mtimeMs + stats.size : undefined;
  };
  const stamps = new Map(files.filter(({ linked }) => linked).map(({ source }) => [source, stampOf(source)]));
  return () => {
    for (const [source, stamp] of stamps) {
      if (stampOf(source) === stamp) continue;
      stamps.delete(source);
      warn(
        `'${source}' changed while evaluations shared it through 'link_files', so they may have read each other's values. If the driver writes it, move it to 'copy_files' and run the study again.`,
      );
    }
  };
}
