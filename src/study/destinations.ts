// The files that a study writes are checked before anything runs.
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { checkWritable } from '../storage/files.js';
import { realPath } from '../storage/restart/open.js';
import { nodesBelow, type MethodNode } from './graph.js';

/** File names, by what messages call them. `-` is standard output. */
export type Roles = Readonly<Record<string, string | undefined>>;

const EXPORT_KEYWORD = /^export_\w+_file$|_export_filename$/;

/** The files that the methods and models name for their tables. */
export function exportedFiles(top: MethodNode): Roles {
  const { methods, models } = nodesBelow(top);
  const files: Record<string, string> = {};
  const search = (options: object): void => {
    for (const [keyword, option] of Object.entries(options) as [string, unknown][]) {
      const name: unknown = Object(option).value ?? option;
      if (EXPORT_KEYWORD.test(keyword) && typeof name === 'string') files[`the '${keyword}'`] = name;
      else if (option && typeof option === 'object' && !Array.isArray(option)) search(option);
    }
  };
  for (const { options } of [...methods, ...models]) search(options);
  return files;
}

/** Refuses files that cannot be written, and names that would overwrite one another or one that is `kept`. */
export function checkDestinations(written: Roles, kept: Roles, directory = ''): void {
  const key = (name: string): string => (name === '-' ? name : realPath(resolve(directory, name)));
  const owners = new Map(
    Object.entries(kept).flatMap(([role, name]) => (name && name !== '-' ? [[key(name), role]] : [])),
  );
  for (const [role, name] of Object.entries(written)) {
    if (name === undefined || name === '/dev/null') continue;
    const owner = owners.get(key(name));
    if (owner)
      throw new InputError(
        `${name === '-' ? 'standard output' : name} cannot be both ${owner} and ${role}. Name another file.`,
      );
    owners.set(key(name), role);
    if (name.endsWith('/'))
      throw new InputError(`cannot write ${role}, ${name}: that names a folder. Name a file.`);
    if (name !== '-') checkWritable(key(name), `${role}, ${name}`);
  }
}
