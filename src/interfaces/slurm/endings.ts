// How Slurm says that it ended a job: by a state in squeue(1), and by a line in the job's output.
import type { Failure } from '../simulator.js';

/** These say nothing about the model at the job's point. */
const INTERRUPTIONS = ['NODE_FAIL', 'PREEMPTED', 'BOOT_FAIL', 'DEADLINE'];
const OOM_KILL = /oom[-_]kill event|: Out Of Memory|Exceeded \w+ memory limit/;

const ENDINGS = [
  { state: 'TIMEOUT', words: 'it reached its time limit', logged: /CANCELLED AT .* DUE TO TIME LIMIT/ },
  { state: 'NODE_FAIL', words: 'its node failed', logged: /DUE TO NODE FAILURE|srun: error: Node failure/ },
  {
    state: 'OUT_OF_MEMORY',
    words: 'it ran out of memory',
    logged: OOM_KILL,
  },
  { state: 'PREEMPTED', words: 'it was preempted', logged: /CANCELLED AT .* DUE TO PREEMPTION/ },
  { state: 'CANCELLED', words: 'it was cancelled', logged: /\*\*\* .* CANCELLED AT / },
  { state: 'BOOT_FAIL', words: 'its node did not boot' },
  { state: 'DEADLINE', words: 'it missed its deadline' },
];

/** Any other state, even one that a later Slurm adds, is taken to mean that the job is still there. */
export function hasEnded(state: string): boolean {
  return state === 'COMPLETED' || state === 'FAILED' || ENDINGS.some((ending) => ending.state === state);
}

/** Why Slurm ended a job or step, if it did. One that it killed for memory may show as CANCELLED or FAILED. */
export function slurmEnding(what: string, state?: string, log = ''): Failure | undefined {
  const logged = ENDINGS.find((ending) => ending.logged?.test(log));
  const stated = ENDINGS.find((ending) => ending.state === state);
  const ending = state === 'CANCELLED' ? (logged ?? stated) : (stated ?? logged);
  if (!ending) return undefined;
  const cause = `Slurm ended ${what}: ${ending.words} (${ending.state})`;
  return INTERRUPTIONS.includes(ending.state) ? { cause, interrupted: true } : { cause };
}

/** Slurm may kill a solver for its memory and leave the script around it to end well. */
export function outOfMemory(what: string, state?: string, log = ''): Failure | undefined {
  const killed = state === 'OUT_OF_MEMORY' || OOM_KILL.test(log);
  return killed ? slurmEnding(what, 'OUT_OF_MEMORY') : undefined;
}

/** What Slurm's commands print when the controller is down, busy or changing over. */
export const NO_ANSWER =
  /Unable to contact slurm controller|Socket timed out|Zero Bytes were transmitted|Communication \w+ failure|standby mode|Connection (?:refused|reset|timed out)|Transport endpoint|Unexpected message received|Message receive failure/i;
