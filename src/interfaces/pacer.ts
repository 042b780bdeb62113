import { setImmediate } from 'node:timers/promises';

const STRETCH_MS = 50;

/** Tells a long computation when to let timers and signal handlers run. */
export class Pacer {
  private since = performance.now();

  get due(): boolean {
    return performance.now() - this.since > STRETCH_MS;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.since = performance.now();
  }
}
