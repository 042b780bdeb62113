import type { LocalSetup } from '../external/local.js';
import { exitCause, SIGNALLED } from '../external/steps.js';
import { tailOf } from '../files/output.js';
import { timeoutCause } from '../timeout.js';
import type { Failure } from '../simulator.js';
import { outOfMemory, slurmEnding } from './endings.js';
import type { JobFolder, Mark } from './job-folder.js';
import { slurmId, type Job } from './ledger.js';
import { taskOutput } from './scripts.js';

/** `ask` is to wait, and to ask Slurm soon. `again` is to submit it anew, since no failure of its own ended it. */
export type Verdict = 'wait' | 'ask' | 'read' | 'again' | Failure;

/** Slurm reports a kill for memory in a job's output only once the job's script has ended. */
const EPILOGUE_MS = 1000;

/** Decides what has become of a job, from its mark and from the state of its task. */
export function verdictOn(
  job: Job,
  mark: Mark | undefined,
  folder: JobFolder,
  setup: LocalSetup,
  latency: number,
  closing: boolean,
): Verdict {
  const { task, site } = job;
  const { ended } = task;
  const step = setup.coupling.stages.flat()[mark?.step ?? 0];
  const failure = (cause: string, known?: Failure): Failure => ({
    cause,
    command: step.shown(site),
    ...known,
  });
  const what = task.array.id ? `job ${slurmId(task)}` : `the job ${task.array.name}`;
  const output = (): string | undefined => tailOf(taskOutput(folder.path, task.array.name, task.index));
  if (mark?.status === 0) {
    if (task.packed) return 'read';
    if (!ended && !closing && performance.now() - (job.markedAt ??= performance.now()) < EPILOGUE_MS)
      return 'wait';
    const killed = outOfMemory(what, ended?.state, output());
    return killed ? failure(killed.cause) : 'read';
  }
  if (mark?.status === 'timeout') return failure(timeoutCause(setup.timeout ?? 0));
  // A pack goes on after an ordinary failure. Otherwise Slurm may know more than the status tells.
  if (mark && task.packed && mark.status <= SIGNALLED) return failure(exitCause(step.role, mark.status));
  if (!ended) return mark ? 'ask' : 'wait';

  const log = output();
  const ending = slurmEnding(what, ended.state, log);
  if (mark) return ending && ended.blameless ? 'again' : failure(exitCause(step.role, mark.status), ending);

  const neverSeen = ended.blameless && ended.state === undefined;
  const mayYetShow = (task.packed || !ending) && performance.now() - ended.at < 1000 * latency;
  if (mayYetShow && !neverSeen) return 'wait';
  const started = !folder.withdraw(job.serial);
  if (started && mayYetShow) return 'wait';
  task.begun ||= started;
  if (ended.blameless || (task.begun && !started)) return 'again';
  const how = ended.state ? `ended as ${ended.state}` : 'left the queue';
  const cause = started
    ? `${what} ${how} before the evaluation finished`
    : `${what} ${how} without starting the evaluation; the nodes must be able to write to '${folder.path}'`;
  return {
    ...failure(cause, ending),
    ...(!started && { interrupted: true }),
    ...(log && !tailOf(site.log) ? { output: log } : {}),
  };
}
