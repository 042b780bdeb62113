// How signals stop a study, even one whose thread is busy.
import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { Worker } from 'node:worker_threads';
import { EXIT } from './exit-codes.js';

const CODES = { SIGHUP: 129, SIGINT: EXIT.interrupted, SIGTERM: 143 } as const;
type Signal = keyof typeof CODES;

/** What the watcher of Ctrl-C has this thread emit, in the middle of whatever it computes. */
const BUSY_EVENT = 'uqx:busy';

export interface Signals {
  /** The exit code that goes with the first signal, once there has been one. */
  readonly code?: number;
  /** From now on a signal ends the process at once. */
  release(): void;
}

/** Calls `stop` on the first signal. If the process has to end before the study has, `lastWords` comes first. */
export function watchSignals(stop: (signal: Signal) => void, lastWords: () => void): Signals {
  // Node forgets that nohup has told it to ignore SIGHUP, but nohup also takes every stream off the terminal.
  const outlivesHangUp = ![0, 1, 2].some(isatty);
  const heard = new Int32Array(new SharedArrayBuffer(4));
  let code: number | undefined;
  let released = false;
  const leave = (signal: Signal): never => {
    if (!released) lastWords();
    process.exit(CODES[signal]);
  };
  const onSignal = (signal: Signal): void => {
    if (signal === 'SIGHUP' && outlivesHangUp) return;
    // Drivers do not outlive uqx, so a second signal need not wait for them.
    if (code || released) leave(signal);
    code = CODES[signal];
    stop(signal);
  };
  for (const signal of Object.keys(CODES) as Signal[]) process.on(signal, () => onSignal(signal));
  process.on(BUSY_EVENT, () => {
    // Otherwise Node goes on to print that it waits for a debugger.
    process.on('exit', () => closeSync(2));
    leave('SIGINT');
  });
  const watcher = new Worker(new URL('./interrupt.worker.js', import.meta.url), {
    workerData: { heard, event: BUSY_EVENT },
    execArgv: [],
  });
  watcher
    .on('error', () => {})
    .on('message', () => {
      Atomics.add(heard, 0, 1);
      onSignal('SIGINT');
    })
    .unref();
  return {
    get code() {
      return code;
    },
    release() {
      released = true;
      process.removeAllListeners('SIGTERM');
    },
  };
}
