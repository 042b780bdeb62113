// Runs the commands of an evaluation on this machine, each slot through its own shell.
import { codeOf, SimulationError } from '../../errors.js';
import type { Failure } from '../simulator.js';
import { Slots } from '../slots.js';
import { startTimeout, timeoutCause } from '../timeout.js';
import type { LocalSetup } from './local.js';
import { NEVER_STARTED, quote, Shell } from './shell.js';
import { exitCause, SIGNALLED, type Step } from './steps.js';
import type { Site } from './workspace.js';

/** The values of UQX_SLOT in use, by every interface. */
const slotNumbers = new Set<number>();
const GOING = { stopped: false };

function takeSlotNumber(preferred: number): number {
  let number = slotNumbers.has(preferred) ? 1 : preferred;
  while (slotNumbers.has(number)) number++;
  slotNumbers.add(number);
  return number;
}

/** The state of one evaluation's commands. */
interface Attempt {
  readonly site: Site;
  readonly slot: number;
  readonly shells: Set<Shell>;
  failure?: Failure;
  expired?: boolean;
}

export class StepRunner {
  private readonly shells = new Map<number, Shell>();
  /** The UQX_SLOT of each shell's commands. */
  private readonly numbers = new Map<number, number>();
  private closed = false;

  constructor(private readonly setup: LocalSetup) {}

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.shells.values()].map((shell) => shell.end()));
  }

  async run(site: Site, slot: number): Promise<Failure | undefined> {
    const { coupling, timeout, analysisConcurrency } = this.setup;
    const attempt: Attempt = { site, slot, shells: new Set() };
    const expire = (): void => {
      attempt.expired = true;
      for (const shell of attempt.shells) void shell.end();
    };
    const timer = timeout === undefined ? undefined : startTimeout(timeout, expire);
    try {
      for (const stage of coupling.stages) {
        if (stage.length === 1) await this.runStep(stage[0], 0, attempt);
        else
          await new Slots(analysisConcurrency).each(stage.length, GOING, (k, lane) =>
            this.runStep(stage[k], lane, attempt),
          );
      }
    } finally {
      timer?.cancel();
    }
    return attempt.failure;
  }

  private async runStep(step: Step, lane: number, attempt: Attempt): Promise<void> {
    const { searchPath, analysisConcurrency, launcher, timeout = 0, ignoreExitStatus } = this.setup;
    const { site } = attempt;
    const fail = (cause: string, interrupted?: boolean): void =>
      void (attempt.failure ??= { cause, command: step.shown(site), ...(interrupted && { interrupted }) });
    if (attempt.expired) fail(timeoutCause(timeout));
    if (this.closed) fail('the study was stopped');
    if (attempt.failure) return;

    const place = attempt.slot * analysisConcurrency + lane;
    let shell = this.shells.get(place);
    if (!shell?.alive) this.shells.set(place, (shell = new Shell(searchPath)));
    if (!shell.busy) this.numbers.set(place, takeSlotNumber(place + 1));
    const slotNumber = this.numbers.get(place) ?? 0;
    const line = `UQX_SLOT=${slotNumber} ${step.line(site)}`;
    attempt.shells.add(shell);
    const command = `{ cd ${quote(site.directory)} && ${launcher?.wrap(line) ?? line}; } </dev/null >>${quote(site.log)} 2>&1`;
    let status = await shell.run(command);
    for (let pause = 1; status && launcher?.turnedAway(site); pause = Math.min(2 * pause, 60)) {
      status = await shell.run(`sleep ${pause}; ${command}`);
    }
    attempt.shells.delete(shell);
    if (!shell.busy) slotNumbers.delete(slotNumber);
    if (status === NEVER_STARTED) return this.runStep(step, lane, attempt);

    if (shell.error) {
      const remedy = codeOf(shell.error) === 'ENOENT' ? 'On Windows, use WSL.' : 'Lower the concurrency.';
      throw new SimulationError(
        `cannot start a shell for slot ${place + 1}: ${shell.error.message}. ${remedy}`,
      );
    }
    if (status === undefined)
      fail(attempt.expired ? timeoutCause(timeout) : `${step.role} was killed, with its process group`);
    else {
      const known = launcher?.explain(site, status);
      if (known) fail(known.cause, known.interrupted);
      else if (status > (ignoreExitStatus ? SIGNALLED : 0)) fail(exitCause(step.role, status));
    }
  }
}
