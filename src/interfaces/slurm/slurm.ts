// Reads the `slurm` keywords: job arrays from a login node, job steps inside an allocation.
import { createHash } from 'node:crypto';
import { delimiter, resolve } from 'node:path';
import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import type { SlurmOptions } from '../../../grammar/blocks/interface-remote.js';
import { InputError } from '../../errors.js';
import { wordsOf } from '../external/command.js';
import { LocalSimulator, type Launcher, type LocalSetup } from '../external/local.js';
import { quote } from '../external/shell.js';
import { tailOf } from '../files/output.js';
import { findInput } from '../paths.js';
import { blaming, noteIdle } from '../settings.js';
import type { Host, Signature, Simulator } from '../simulator.js';
import { arraySimulator } from './arrays.js';
import { NO_ANSWER, outOfMemory, slurmEnding } from './endings.js';
import { JobFolder } from './job-folder.js';
import { Scheduler } from './scheduler.js';

const TIME = /^(?:(?:\d+-)?\d+(?::\d+){0,2}|UNLIMITED|INFINITE)$/i;
const MEMORY = /^\d+(?:[KMGT]B?)?$/i;
const RESERVED =
  /^(?:--(?:array|job-name|output|error|chdir|wait|wrap|clusters?|requeue|test-only)(?:=|$)|-[aJoeDWM])/;

function extraOptions(
  options: SlurmOptions,
  keyword: 'sbatch_options' | 'srun_options',
  host: Host,
): string[] {
  return blaming(host, options, keyword, () => {
    const words = (options[keyword] ?? []).flatMap(wordsOf);
    if (words.length > 0 && !words[0].startsWith('-')) throw new InputError(`'${words[0]}' is not an option`);
    const reserved = words.find((word) => RESERVED.test(word));
    if (reserved) throw new InputError(`'${reserved}' cannot be given: uqx would lose track of its jobs`);
    return words;
  });
}

function flags(values: Record<string, string | number | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}=${value}`],
  );
}

/** How many evaluations fit into the allocation, whose CPUs are given as in 72(x2),36. */
function stepsThatFit(cores: number): number {
  const groups = [...(process.env.SLURM_JOB_CPUS_PER_NODE ?? '').matchAll(/(\d+)(?:\(x(\d+)\))?/g)];
  return Math.max(
    1,
    groups.reduce((sum, [, cpus, nodes = 1]) => sum + Math.floor(Number(cpus) / cores) * Number(nodes), 0),
  );
}

/** Step ids from here on are special, such as that of salloc's own shell, and hold no resources. */
const INTERACTIVE_STEP = 0xfffffff0;

/** Why srun would not start a step, if that is its last complaint. */
function refusalIn(log = ''): string | undefined {
  const last = log.split('\n').findLast((line) => line.startsWith('srun: error:'));
  return last?.match(/Unable to (?:confirm|create).*/)?.[0];
}

function stepLauncher(options: SlurmOptions, extra: readonly string[]): Launcher {
  // By default a step takes all the memory of its job, and the next one waits; 0 shares it (srun(1), --mem).
  const memory = options.memory ?? (extra.some((word) => word.startsWith('--mem')) ? undefined : 0);
  const sizes = flags({
    nodes: 1,
    ntasks: 1,
    'cpus-per-task': options.cores ?? 1,
    mem: memory,
    time: options.time_limit,
  });
  // In a shell that `srun --pty` started, that step holds the whole allocation.
  const { SLURM_STEP_ID: step, SLURM_PTY_PORT: terminal } = process.env;
  const overlap = terminal !== undefined || Number(step) < INTERACTIVE_STEP ? ['--overlap'] : [];
  const srun = ['srun', '--exact', ...overlap, ...sizes, ...extra, '/bin/sh', '-c'].map(quote).join(' ');
  return {
    wrap: (line) => `${srun} ${quote(line)}`,
    explain(site, status) {
      const log = tailOf(site.log);
      if (status === 0) return outOfMemory('the job step', undefined, log);
      const refusal = refusalIn(log);
      if (refusal) return { cause: `Slurm refused the job step (${refusal})`, interrupted: true };
      return slurmEnding('the job step', undefined, log);
    },
    turnedAway: (site) => NO_ANSWER.test(refusalIn(tailOf(site.log)) ?? ''),
    latency: options.file_latency,
  };
}

function checkKeywords(options: SlurmOptions, steps: boolean, { check }: Host): void {
  if (options.time_limit !== undefined && !TIME.test(options.time_limit)) {
    check.error(
      options,
      'time_limit',
      `'${options.time_limit}' is not a Slurm time`,
      "Write minutes, as in '30', or '[DAYS-]HH:MM:SS'.",
    );
  }
  if (options.memory !== undefined && !MEMORY.test(options.memory)) {
    check.error(
      options,
      'memory',
      `'${options.memory}' is not a Slurm size`,
      "Write a whole number and a unit, as in '1500M'.",
    );
  }
  if (steps && !process.env.SLURM_JOB_ID) {
    check.missing(
      options,
      'submission',
      'uqx is not inside an allocation',
      'Start it with sbatch or salloc.',
    );
  }
  const program = steps ? 'srun' : 'sbatch';
  if (!findInput(program, (process.env.PATH ?? '').split(delimiter))) {
    check.missing(
      options,
      undefined,
      `${program} is not on PATH`,
      "Start uqx on a login node, or remove 'slurm' to run here.",
    );
  }
}

export function onSlurm(
  options: SlurmOptions,
  block: InterfaceOptions,
  setup: LocalSetup,
  signature: Signature,
  host: Host,
): Simulator {
  const steps = options.submission ? options.submission === 'job_steps' : Boolean(process.env.SLURM_JOB_ID);
  checkKeywords(options, steps, host);
  const forSbatch = extraOptions(options, 'sbatch_options', host);
  const forSrun = extraOptions(options, 'srun_options', host);
  const limit = host.concurrency ?? block.asynchronous?.evaluation_concurrency;
  if (steps) {
    host.check.unused(
      options,
      ['partition', 'account', 'sbatch_options', 'evaluations_per_task', 'max_queued', 'poll_interval'],
      'inside an allocation, evaluations run as its job steps.',
    );
    const concurrency = limit ?? stepsThatFit(options.cores ?? 1);
    return new LocalSimulator({ ...setup, concurrency, launcher: stepLauncher(options, forSrun) });
  }

  noteIdle(block, host, [], 'job arrays');
  host.check.unused(options, ['srun_options'], 'outside an allocation, evaluations run as job arrays.');
  const { partition, account, time_limit: time, cores, memory: mem } = options;
  const digest = createHash('sha256')
    .update(
      JSON.stringify([
        block.id_interface,
        setup.identity,
        signature.variables.map((v) => [v.descriptor, v.labels]),
        signature.responses,
      ]),
    )
    .digest('hex');
  return arraySimulator(
    {
      ...setup,
      concurrency: limit ?? options.max_queued,
      sbatchOptions: [...flags({ partition, account, time, 'cpus-per-task': cores, mem }), ...forSbatch],
      perTask: options.evaluations_per_task,
      maxQueued: options.max_queued,
      maxRunning: limit ?? Infinity,
      pollInterval: options.poll_interval,
      latency: options.file_latency,
      warn: (message) => host.warn(message),
    },
    () => new JobFolder(resolve(host.workingDirectory, options.job_directory), digest, host),
    new Scheduler(host.workingDirectory),
  );
}
