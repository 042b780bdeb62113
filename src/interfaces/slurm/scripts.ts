// The shell scripts that the nodes run. They need sh, and coreutils' `timeout` if the deck has one.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SIGNALLED } from '../external/steps.js';
import type { LocalSetup } from '../external/local.js';
import { quote } from '../external/shell.js';
import type { ArrayRecord, JobRecord } from './job-folder.js';

function jobScript({ serial, site }: JobRecord, folder: string, setup: LocalSetup): string {
  const done = quote(join(folder, 'done', String(serial)));
  const steps = setup.coupling.stages.flat().map((step, k) => {
    const passes = setup.ignoreExitStatus ? `[ $s -le ${SIGNALLED} ]` : '[ $s = 0 ]';
    const run = `cd ${quote(site.directory)} && UQX_SLOT=1 ${step.line(site)}`;
    return `${run}; s=$?; ${passes} || { : >${done}.${k}.$s; exit $((s > ${SIGNALLED} ? s : 1)); }`;
  });
  const limit = setup.timeout === undefined ? '' : `timeout -k 2 ${setup.timeout} `;
  return [
    `if mkdir ${quote(join(folder, 'started', String(serial)))} 2>/dev/null; then`,
    `  ${limit}/bin/sh -c ${quote([...steps, `: >${done}.0.0`].join('\n'))} </dev/null >>${quote(site.log)} 2>&1`,
    '  s=$?',
    `  [ $s != 124 ] || : >${done}.0.timeout`,
    // After a signal the task ends, so that its state in Slurm belongs to this evaluation.
    `  [ $s -le ${SIGNALLED} ] || exit $s`,
    'fi\n',
  ].join('\n');
}

export function taskOutput(folder: string, name: string, index: number): string {
  return join(folder, 'tasks', `${name}.${index}.out`);
}

/** Writes a script for each task and one for the array, and returns sbatch's options for them. */
export function writeScripts(
  { name, tasks, throttle }: ArrayRecord,
  folder: string,
  setup: LocalSetup,
  latency: number,
): string[] {
  const stem = join(folder, 'tasks', name);
  tasks.forEach((jobs, index) => {
    writeFileSync(`${stem}.${index}.sh`, jobs.map((job) => jobScript(job, folder, setup)).join(''));
  });
  const script = [
    '#!/bin/sh',
    `task=${quote(stem)}.\${SLURM_ARRAY_TASK_ID:-0}.sh waited=0`,
    `while [ ! -e "$task" ] && [ $waited -lt ${Math.ceil(latency)} ]; do sleep 1; waited=$((waited + 1)); done`,
    `export PATH=${quote(setup.searchPath)}:"$PATH"`,
    'exec /bin/sh "$task"\n',
  ];
  writeFileSync(`${stem}.sh`, script.join('\n'));
  // A single task is a plain job, which also serves where arrays are turned off.
  const array = `--array=0-${tasks.length - 1}${throttle < tasks.length ? `%${throttle}` : ''}`;
  return [
    ...(tasks.length > 1 ? [array] : []),
    `--job-name=${name}`,
    `--chdir=${folder}`,
    `--output=tasks/${name}.${tasks.length > 1 ? '%a' : 0}.out`,
    '--no-requeue',
    `${stem}.sh`,
  ];
}
