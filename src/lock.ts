// A lock file that names its holder, so that the lock of a dead study can be told from a live one's.
import { readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, reasonOf, StorageError } from './errors.js';

export interface Holder {
  readonly host: string;
  readonly pid: number;
  /** When the process started, where the system says, since process ids are used again. */
  readonly started?: string;
}

export interface Lock {
  release(): void;
}

/** A holder touches its lock this often, for the sake of other machines that share the folder. */
const HEARTBEAT_MS = 3000;
const SILENCE_MS = 5 * HEARTBEAT_MS;

function contentsOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

/** Fields 3 and 22 of /proc/PID/stat; see proc(5). */
function processStatus(pid: number): { state?: string; started?: string } {
  const fields = contentsOf(`/proc/${pid}/stat`)
    ?.replace(/^.*\) /s, '')
    .split(' ');
  return { state: fields?.[0], started: fields?.[19] };
}

function isRunning({ pid, started }: Holder): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  const status = processStatus(pid);
  return status.state !== 'Z' && (status.started ?? started) === started;
}

async function isBeating(path: string): Promise<boolean> {
  const touched = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  const first = touched();
  for (let waited = 0; waited < SILENCE_MS; waited += 250) {
    await sleep(250);
    if (touched() !== first) return touched() !== undefined;
  }
  return false;
}

function holderIn(contents: string | undefined): Holder | undefined {
  try {
    const holder = JSON.parse(contents ?? '') as Holder;
    return holder.pid > 0 ? holder : undefined;
  } catch {
    return undefined;
  }
}

export function describeHolder({ pid, host }: Holder): string {
  return `another study (process ${pid} on ${host})`;
}

/** Who holds a lock, found at once and without touching it. */
export function liveHolder(path: string): Holder | undefined {
  const holder = holderIn(contentsOf(path));
  const touched = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const alive = holder?.host === hostname() ? isRunning(holder) : Date.now() - touched < SILENCE_MS;
  return alive ? holder : undefined;
}

/** Removes the lock if its holder is dead, and returns the holder if it is alive. */
async function breakIfStale(path: string, name: string): Promise<Holder | undefined> {
  // An empty lock is one that is being written this instant, or whose writer died first.
  if (!holderIn(contentsOf(path))) await sleep(250);
  const contents = contentsOf(path);
  const holder = holderIn(contents);
  if (holder && (holder.host === hostname() ? isRunning(holder) : await isBeating(path))) return holder;
  // Two studies may find the same dead lock: a rename succeeds for one, which then sees what it took.
  const taken = `${path}.${process.pid}`;
  try {
    renameSync(path, taken);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new StorageError(`cannot remove the old lock of ${name}: ${reasonOf(error)}`);
  }
  if (contentsOf(taken) === contents) rmSync(taken, { recursive: true });
  else renameSync(taken, path);
  return undefined;
}

/** Takes the lock at `path`, or returns the live study that has it. `name` is what the lock guards. */
export async function tryLock(path: string, name: string): Promise<Lock | Holder> {
  const holder: Holder = { host: hostname(), pid: process.pid, started: processStatus(process.pid).started };
  for (;;) {
    try {
      writeFileSync(path, JSON.stringify(holder), { flag: 'wx' });
      break;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw new StorageError(`cannot write ${name}: ${reasonOf(error)}`);
      const other = await breakIfStale(path, name);
      if (other) return other;
    }
  }
  const heartbeat = setInterval(() => {
    try {
      utimesSync(path, new Date(), new Date());
    } catch {
      // A lock that someone removed is no reason to stop recording.
    }
  }, HEARTBEAT_MS).unref();
  return {
    release() {
      clearInterval(heartbeat);
      rmSync(path, { force: true });
    },
  };
}
