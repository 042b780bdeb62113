import { setImmediate } from 'node:timers/promises';

const STRETCH_MS = 50;
const FAST_MS = 0.02;

/** Tells a long computation when to let timers and signal handlers run. */
export class Pacer {
  private since = performance.now();
  private askedAt = 0;
  private skips = 0;

  get due(): boolean {
    if (this.skips-- > 0) return false;
    const now = performance.now();
    // Reading the clock costs more than a cheap model does, so between fast calls most readings are skipped.
    this.skips = now - this.askedAt < FAST_MS ? 7 : 0;
    this.askedAt = now;
    return now - this.since > STRETCH_MS;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.since = performance.now();
  }
}
