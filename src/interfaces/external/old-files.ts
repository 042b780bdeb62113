// What an earlier study or try left under the names that an evaluation needs.
import { mkdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readParameters } from '../files/read-parameters.js';
import { isTaken } from '../paths.js';

export const OLD_FOLDER = 'uqx-old';

/** Dakota writes 16 digits, which do not always give the same double. */
const SAME_VALUE = 1e-14;

/** Whether a parameters file holds another point than `text`. Of a missing one, nobody can tell. */
export function holdsOtherPoint(path: string, text: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const oldText = readFileSync(path, 'utf8');
  try {
    const old = readParameters(oldText);
    return [...readParameters(text)].some(([name, value]) => {
      const was = old.get(name);
      const close = Math.abs(Number(was) - Number(value)) <= SAME_VALUE * Math.abs(Number(value));
      return name !== 'eval_id' && was !== value && !close;
    });
  } catch {
    return oldText !== text;
  }
}

/** Moves files and directories, under their own names, into new folders `uqx-old.N` beside them. */
export class OldFiles {
  private readonly folders: string[] = [];

  /** Returns the folder if this is the first thing in it. */
  moveAside(path: string): string | undefined {
    const [parent, name] = [dirname(path), basename(path)];
    const known = this.folders.find((folder) => dirname(folder) === parent && !isTaken(join(folder, name)));
    const folder = known ?? this.newFolder(parent);
    renameSync(path, join(folder, name));
    return known ? undefined : folder;
  }

  private newFolder(parent: string): string {
    for (let number = 1; ; number++) {
      const folder = join(parent, `${OLD_FOLDER}.${number}`);
      if (isTaken(folder) || !mkdirSync(folder, { recursive: true })) continue;
      this.folders.push(folder);
      return folder;
    }
  }
}
