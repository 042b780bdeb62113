// Node delivers signals between turns of the main thread, which a long fit or a model in an endless loop never ends.
// This thread hears Ctrl-C in its place, and breaks in through the inspector if the main thread does not answer.
import { runInNewContext } from 'node:vm';
import { parentPort, workerData } from 'node:worker_threads';

const PATIENCE_MS = 1000;

const { heard, event } = workerData as { heard: Int32Array; event: string };
const never = new Int32Array(new SharedArrayBuffer(4));

/** Whether Ctrl-C came within that time. */
function awaitInterrupt(milliseconds: number): boolean {
  try {
    runInNewContext(
      'wait()',
      { wait: () => Atomics.wait(never, 0, 0, milliseconds) },
      { breakOnSigint: true },
    );
    return false;
  } catch {
    return true;
  }
}

let count = 0;
do {
  awaitInterrupt(Infinity);
  do parentPort?.postMessage(++count);
  while (awaitInterrupt(PATIENCE_MS) && Atomics.load(heard, 0) === count);
} while (Atomics.load(heard, 0) === count);

try {
  const session = new (await import('node:inspector')).Session();
  session.connectToMainThread();
  session.post('Runtime.evaluate', { expression: `process.emit(${JSON.stringify(event)})` });
  awaitInterrupt(PATIENCE_MS);
} finally {
  // The main thread is in a call to the system.
  process.kill(process.pid, 'SIGKILL');
}
