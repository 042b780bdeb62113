import { existsSync, lstatSync, renameSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';

export function placesFor(name: string, folders: readonly string[]): string[] {
  return [...new Set(folders.map((folder) => resolve(folder, name)))];
}

/** The absolute path of a file that a deck names, in the first of `folders` that has it. */
export function findInput(name: string, folders: readonly string[]): string | undefined {
  return placesFor(name, folders).find((path) => existsSync(path));
}

/** Whether anything has this name, even a broken link. */
export function isTaken(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/** Moves a folder away before removing it, so that a job which is still dying cannot add to it. */
export function removeFolder(path: string): void {
  renameSync(path, `${path}.gone`);
  rmSync(`${path}.gone`, { recursive: true, force: true });
}
