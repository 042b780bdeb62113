import { existsSync, lstatSync, renameSync, rmSync } from 'node:fs';
import { resolve, sep } from 'node:path';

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

/** Whether `inner` is the folder `outer`, or lies within it. */
export function holds(outer: string, inner: string): boolean {
  return (inner + sep).startsWith(outer.endsWith(sep) ? outer : outer + sep);
}

/** How the names of scripts and of templates end, as sources of regular expressions. */
export const SCRIPT_ENDING = String.raw`\.(?:[mc]?[jt]s|py|pl|rb|jl|R|m|awk|(?:ba)?sh)`;
export const TEMPLATE_ENDING = String.raw`[._](?:template|tmpl|tpl)(?:\.\w+)?`;
const PROGRAM_TEXT = new RegExp(`(?:${SCRIPT_ENDING}|${TEMPLATE_ENDING})$`);

/** Whether a file is a script or a template, by its name. */
export function isProgramText(name: string): boolean {
  return PROGRAM_TEXT.test(name);
}
