import { sum } from '../numerics/vector.js';
import type { Progress } from '../storage/restart/format.js';
import type { Monitor } from './monitor.js';
import type { Simulators } from './simulators.js';

/** Times a study's runs, by looking now and then at how many are in flight. */
export class Activity {
  private readonly start = performance.now();
  private sampledAt = this.start;
  private inFlight = 0;
  /** The integral of `inFlight` over time. */
  private busySeconds = 0;
  private timed = { runs: 0, seconds: 0 };

  constructor(
    private readonly simulators: Simulators,
    private readonly monitor: Monitor,
    private readonly planned: number | undefined,
  ) {}

  get seconds(): number {
    return (performance.now() - this.start) / 1000;
  }

  sample(): Progress {
    const { planned } = this;
    const { counts, evaluators } = this.simulators;
    const { done } = this.monitor;
    const now = performance.now();
    const inFlight = sum(evaluators.map(({ running }) => running));
    this.busySeconds += (Math.max(1, this.inFlight, inFlight) * (now - this.sampledAt)) / 1000;
    [this.sampledAt, this.inFlight] = [now, inFlight];
    if (counts.new > this.timed.runs) this.timed = { runs: counts.new, seconds: this.busySeconds };
    // Points that the restart file answered took no time, and say nothing about the rest.
    const paid = counts.total > 0 ? (done * counts.new) / counts.total : done;
    return {
      done,
      planned,
      failed: counts.failed,
      inFlight,
      secondsPerRun: this.timed.runs > 0 ? this.timed.seconds / this.timed.runs : undefined,
      secondsLeft:
        planned && paid > 0 && done < planned ? (this.seconds * (planned - done)) / paid : undefined,
      time: Date.now(),
    };
  }
}
