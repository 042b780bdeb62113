// Keeps two studies, or two interfaces, from using the same names for their files.
import { existsSync, mkdirSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { StorageError } from '../../errors.js';
import { describeHolder, tryLock, type Holder, type Lock } from '../../lock.js';
import { holds } from '../paths.js';
import type { Layout } from './layout.js';

export interface Claim extends Lock {
  /** What goes before the number in a tag: nothing, or `.r2` where another has the plain tags. */
  readonly series: string;
}

interface Name {
  readonly path: string;
  readonly tagged: boolean;
  /** The path of its lock, less the ending. */
  readonly lock: string;
}

/** The names that the deck gives, but for those inside a directory that each evaluation has to itself. */
function namesOf({ directory: work, parameters, results }: Layout, workingDirectory: string): Name[] {
  const directory = work && resolve(workingDirectory, work.name ?? 'temporary');
  const nameOf = (path: string, tagged: boolean, folder = dirname(path)): Name => ({
    path,
    tagged,
    lock: join(folder, `.${relative(folder, path).replaceAll('/', '.')}`),
  });
  const files = [parameters, results].flatMap(({ name, tagged }) => {
    if (name === undefined) return [];
    const path = resolve(directory ?? workingDirectory, name);
    if (!directory || !holds(directory, path)) return [nameOf(path, tagged)];
    return work.tagged || work.name === undefined ? [] : [nameOf(path, tagged, dirname(directory))];
  });
  return directory && work.name !== undefined ? [nameOf(directory, work.tagged), ...files] : files;
}

function lockOf({ path, lock }: Name, series: string): Promise<Lock | Holder> {
  return tryLock(`${lock}${series}.lock`, path);
}

function releaseAll(locks: readonly (Lock | Holder)[]): void {
  for (const lock of locks) if ('release' in lock) lock.release();
}

/** Refuses a fixed name that another study uses, and finds a series of tags that nobody does. */
export async function claimNames(
  layout: Layout,
  workingDirectory: string,
  note: (message: string) => void,
): Promise<Claim> {
  const work = layout.directory?.name;
  if (work !== undefined) mkdirSync(dirname(resolve(workingDirectory, work)), { recursive: true });
  const names = namesOf(layout, workingDirectory).filter(({ lock }) => existsSync(dirname(lock)));
  const fixed: (Lock | Holder)[] = [];
  for (const name of names.filter(({ tagged }) => !tagged)) {
    const lock = await lockOf(name, '');
    fixed.push(lock);
    // The interfaces of one process take turns.
    if ('release' in lock || (lock.pid === process.pid && lock.host === hostname())) continue;
    releaseAll(fixed);
    throw new StorageError(
      `'${name.path}' is in use by ${describeHolder(lock)}. Wait for it, run in another folder, or add 'file_tag' and 'directory_tag'.`,
    );
  }
  const tagged = names.filter((name) => name.tagged);
  for (let k = 1; ; k++) {
    const series = k === 1 ? '' : `.r${k}`;
    const locks: (Lock | Holder)[] = [];
    for (const name of tagged) locks.push(await lockOf(name, `${series}.n`));
    if (locks.some((lock) => 'pid' in lock)) {
      releaseAll(locks);
      continue;
    }
    const name = series && basename(tagged[0].path);
    if (name) note(`another study or interface is using '${name}.N', so this one uses '${name}${series}.N'.`);
    return { series, release: () => releaseAll([...fixed, ...locks]) };
  }
}
