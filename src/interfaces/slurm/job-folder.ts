// What outlives a killed uqx: a folder on the shared file system with a journal of the submitted jobs.
// A job claims started/N before it runs, and leaves its exit status in the name of a file in done/.
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../../errors.js';
import type { Site } from '../external/workspace.js';
import { removeFolder } from '../paths.js';
import type { Host } from '../simulator.js';

export interface JobRecord {
  readonly serial: number;
  /** A digest of the points and of what is asked of them. */
  readonly key: string;
  readonly site: Site;
}

export interface ArrayRecord {
  readonly name: string;
  /** How many of its tasks may run at once. */
  readonly throttle: number;
  readonly tasks: readonly (readonly JobRecord[])[];
}

/** How a job ended: the status of the step that failed, 0, or `timeout`. */
export interface Mark {
  readonly file: string;
  readonly step: number;
  readonly status: number | 'timeout';
}

interface Owner {
  /** A digest of the interface, its variables and its responses. */
  readonly interface: string;
  readonly machine: string;
  readonly pid: number;
  readonly time: number;
  /** The restart file being written. Its inode still tells it when it has been set aside under another name. */
  readonly restart?: string;
  readonly inode?: string;
}

function inodeOf(path?: string): string | undefined {
  return path && statSync(path, { bigint: true, throwIfNoEntry: false })?.ino.toString();
}

function isAlive({ machine, pid }: Owner): boolean {
  try {
    return machine === hostname() && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** The folders of this interface whose uqx has died, newest first. */
function orphans(parent: string, digest: string): { path: string; owner: Owner }[] {
  return readdirSync(parent)
    .map((name) => join(parent, name))
    .flatMap((path) => {
      try {
        return [{ path, owner: JSON.parse(readFileSync(join(path, 'owner.json'), 'utf8')) as Owner }];
      } catch {
        return [];
      }
    })
    .filter(({ owner }) => owner.interface === digest && !isAlive(owner))
    .sort((a, b) => b.owner.time - a.owner.time);
}

function removeIfEmpty(path: string): void {
  try {
    rmdirSync(path);
  } catch {
    // It holds the files of a failed run, or another study's.
  }
}

export class JobFolder {
  readonly path: string;
  /** What an earlier uqx submitted and did not see to the end. */
  readonly inherited: ArrayRecord[] = [];
  private readonly scratchFolders = new Set<string>();
  private serials = 0;

  /** Takes over the folder of the study that is being resumed, or else makes a new one. */
  constructor(parent: string, digest: string, host: Host) {
    const { restart } = host;
    mkdirSync(parent, { recursive: true });
    const left = orphans(parent, digest);
    const inode = inodeOf(restart.read);
    const resumed =
      left.find(({ owner }) => inode && owner.inode === inode) ??
      left.find(({ owner }) => restart.read && owner.restart === restart.read);
    if (!resumed && left.length > 0) {
      host.warn(
        `'${left[0].path}' holds Slurm jobs of an earlier study. To take them up, resume that study from its restart file; otherwise cancel them and remove the folder.`,
      );
    }
    this.path = resumed?.path ?? mkdtempSync(join(parent, 'jobs-'));
    for (const name of ['tasks', 'started', 'done']) mkdirSync(join(this.path, name), { recursive: true });
    if (resumed) this.readJournal();
    const owner: Owner = {
      interface: digest,
      machine: hostname(),
      pid: process.pid,
      time: Date.now(),
      restart: restart.write,
      inode: inodeOf(restart.write),
    };
    writeFileSync(join(this.path, 'owner.new'), JSON.stringify(owner));
    renameSync(join(this.path, 'owner.new'), join(this.path, 'owner.json'));
  }

  nextSerial(): number {
    return ++this.serials;
  }

  /** No other array, of any study, has this name. */
  nextArrayName(): string {
    return `uqx-${basename(this.path).slice('jobs-'.length)}-${this.nextSerial()}`;
  }

  /** Comes before the submission, so that no job can exist that the journal lacks. */
  recordArray(array: ArrayRecord): void {
    this.append(array);
  }

  recordSettled(serial: number, mark?: Mark): void {
    this.append({ settled: serial });
    if (mark) rmSync(join(this.path, 'done', mark.file), { force: true });
  }

  /** One listing for all jobs, which also refreshes what a network file system has cached. */
  marks(): Map<number, Mark> {
    return new Map(
      readdirSync(join(this.path, 'done')).map((file) => {
        const [serial, step, status] = file.split('.');
        return [
          Number(serial),
          { file, step: Number(step), status: status === 'timeout' ? status : Number(status) },
        ];
      }),
    );
  }

  /** Makes sure that a job never runs. False if it has already started. */
  withdraw(serial: number): boolean {
    try {
      mkdirSync(join(this.path, 'started', String(serial)));
      return true;
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
  }

  /** The cluster that the jobs went to, if Slurm named one. */
  get cluster(): string | undefined {
    const path = join(this.path, 'cluster');
    return existsSync(path) ? readFileSync(path, 'utf8') : undefined;
  }

  set cluster(name: string | undefined) {
    if (name && !this.cluster) appendFileSync(join(this.path, 'cluster'), name);
  }

  remove(): void {
    removeFolder(this.path);
    for (const folder of [...this.scratchFolders, dirname(this.path)]) removeIfEmpty(folder);
  }

  /** Each entry begins a new line, so that one torn by a kill spoils no other. */
  private append(entry: object): void {
    appendFileSync(join(this.path, 'journal'), `\n${JSON.stringify(entry)}`);
  }

  private readJournal(): void {
    const path = join(this.path, 'journal');
    const arrays: ArrayRecord[] = [];
    const settled = new Set<number>();
    for (const line of existsSync(path) ? readFileSync(path, 'utf8').split('\n') : []) {
      try {
        const entry = JSON.parse(line) as ArrayRecord | { settled: number };
        if ('settled' in entry) settled.add(entry.settled);
        else arrays.push(entry);
      } catch {
        // An array whose entry is torn was never submitted.
      }
    }
    for (const array of arrays) {
      this.serials = Math.max(this.serials, Number(array.name.split('-').at(-1)));
      this.scratchFolders.add(dirname(array.tasks[0][0].site.log));
      this.inherited.push({
        ...array,
        tasks: array.tasks.map((jobs) => jobs.filter(({ serial }) => !settled.has(serial))),
      });
    }
  }
}
