import type { LocalSetup } from '../external/local.js';
import { exitCause } from '../external/steps.js';
import { tailOf } from '../files/output.js';
import { timeoutCause } from '../settings.js';
import type { Failure } from '../simulator.js';
import { slurmEnding } from './endings.js';
import type { JobFolder, Mark } from './job-folder.js';
import { slurmId, type Job } from './ledger.js';
import { SIGNALLED, taskOutput } from './scripts.js';

/** `ask` is to wait, and to ask Slurm soon. `again` is to submit it anew, since no failure of its own ended it. */
export type Verdict = 'wait' | 'ask' | 'read' | 'again' | Failure;

/** Decides what has become of a job, from its mark and from the state of its task. */
export function verdictOn(
  job: Job,
  mark: Mark | undefined,
  folder: JobFolder,
  setup: LocalSetup,
  latency: number,
): Verdict {
  const { task, site } = job;
  const { ended } = task;
  if (mark?.status === 0) return 'read';
  const step = setup.coupling.stages.flat()[mark?.step ?? 0];
  const failure = (cause: string): Failure => ({ cause, command: step.shown(site) });
  if (mark?.status === 'timeout') return failure(timeoutCause(setup.timeout ?? 0));
  // A pack goes on after an ordinary failure. Otherwise Slurm may know more than the status tells.
  if (mark && task.packed && mark.status <= SIGNALLED) return failure(exitCause(step.role, mark.status));
  if (!ended) return mark ? 'ask' : 'wait';

  const what = task.array.id ? `job ${slurmId(task)}` : `the job ${task.array.name}`;
  const log = tailOf(taskOutput(folder.path, task.array.name, task.index));
  const ending = slurmEnding(what, ended.state, log);
  if (mark) return ending && ended.blameless ? 'again' : failure(ending ?? exitCause(step.role, mark.status));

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
  return { ...failure(ending ?? cause), ...(log && !tailOf(site.log) ? { output: log } : {}) };
}
