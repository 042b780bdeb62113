// `uqx status`. It reads the restart file and its lock, and writes to neither.
import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { quote, split } from 'shlex';
import { InputError } from '../errors.js';
import type { StudyRecord } from '../storage/restart/format.js';
import { holderOf } from '../storage/restart/open.js';
import { describeDamage, readRestart } from '../storage/restart/reader.js';
import { printable } from '../text.js';
import { commandLine } from './commands.js';
import type { Messages } from './console.js';
import { formatDuration } from './progress.js';

/** The recorded command, with this file in place of the one that it names, since that may have been renamed. */
function commandFor(name: string, { command, directory }: Partial<StudyRecord> = {}): string {
  const elsewhere = directory && directory !== process.cwd() && existsSync(directory) ? directory : undefined;
  const file = elsewhere ? relative(elsewhere, name) : name;
  const words = command ? split(command).slice(1) : ['-i', 'DECK', '-r', file, '-w', file];
  const line = commandLine(...words.map((word, i) => (['-r', '-w'].includes(words[i - 1]) ? file : word)));
  return elsewhere ? `cd ${quote(elsewhere)} && ${line}` : line;
}

export function describeStatus(name: string, messages: Messages): string {
  if (!existsSync(name))
    throw new InputError(`there is no restart file ${name} here. Name the study's own: uqx status FILE`);
  const holder = holderOf(name);
  const summary = readRestart(name, name);
  // The last record of a running study may be half written.
  if (!holder) for (const damage of describeDamage(summary, name)) messages.warn(damage);
  const { progress, study, evaluations } = summary;
  const { done = 0, planned, failed, inFlight, secondsPerRun, secondsLeft, finished, time } = progress ?? {};
  const age = Math.max(0, Date.now() - (time ?? NaN)) / 1000;
  const ago = time ? `, ${formatDuration(Math.max(1, age))} ago` : '';
  const left = secondsLeft && (holder ? Math.max(secondsLeft - age, 1) : secondsLeft);
  const rows: [string, string | number | false | undefined][] = [
    [
      'state',
      holder
        ? `running, as process ${holder.pid} on ${holder.host}`
        : `${finished ? 'finished' : 'stopped'}${ago}`,
    ],
    ['runs done', evaluations],
    ['points', planned !== undefined && `${done} of ${planned}`],
    ['failed', failed],
    ['in flight', holder ? inFlight : progress && 0],
    ['time for a run', secondsPerRun !== undefined && formatDuration(secondsPerRun)],
    ['time left', !finished && (left ? `about ${formatDuration(left)}` : 'not known')],
    [holder ? 'if it stops' : 'to resume', !finished && commandFor(name, study)],
  ];
  return printable(
    rows
      .map(([label, value]) =>
        value === false || value === undefined ? '' : `${label.padEnd(16)}${value}\n`,
      )
      .join(''),
  );
}
