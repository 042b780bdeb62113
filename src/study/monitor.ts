import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Halt } from '../models/simulation/runner.js';

const MOST_WARNINGS = 50;
/** The longest that a computation keeps signals and timers waiting. */
const BREATH_MS = 50;

/** Follows a running study: its warnings and how far it has come. */
export class Monitor {
  stage = '';
  /** Points of the top model that have finished. */
  done = 0;
  readonly warnings = new Set<string>();
  private breathedAt = performance.now();

  constructor(
    private readonly halt: Halt,
    private readonly onWarning?: (message: string) => void,
  ) {}

  readonly warn = (message: string): void => {
    if (this.warnings.has(message) || this.warnings.size > MOST_WARNINGS) return;
    const shown =
      this.warnings.size < MOST_WARNINGS
        ? message
        : `there are more than ${MOST_WARNINGS} warnings; the rest are left out`;
    this.warnings.add(shown);
    this.onWarning?.(shown);
  };

  readonly progress = (stage: string): void => {
    this.stage = stage;
  };

  get breathless(): boolean {
    return performance.now() - this.breathedAt > BREATH_MS;
  }

  readonly breathe = async (): Promise<void> => {
    if (this.breathless) {
      await nextTurn();
      this.breathedAt = performance.now();
    }
    if (this.halt.reason !== undefined) throw this.halt.reason;
  };
}
