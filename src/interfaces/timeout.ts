/** A timer that does not count the time for which uqx was suspended, or its machine asleep. */
export interface Timeout {
  restart(): void;
  cancel(): void;
}

const TICK_MS = 250;

export function startTimeout(seconds: number, expire: () => void): Timeout {
  let timer: NodeJS.Timeout | undefined;
  // A tick that comes late still counts as one.
  const wait = (left: number): void => {
    const tick = Math.min(left, TICK_MS);
    timer = setTimeout(() => (left > tick ? wait(left - tick) : expire()), tick);
  };
  const cancel = (): void => clearTimeout(timer);
  const restart = (): void => {
    cancel();
    wait(1000 * seconds);
  };
  restart();
  return { restart, cancel };
}

export function timeoutCause(seconds: number): string {
  return `it was still running after the timeout of ${seconds} s`;
}
