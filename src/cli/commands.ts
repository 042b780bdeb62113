// The commands that uqx prints for the user to type.
import { quote } from 'shlex';
import type { Flags } from './run.js';

export function commandLine(...words: readonly string[]): string {
  return ['uqx', ...words.map(quote)].join(' ');
}

/** The command that runs a study with these flags. */
export function studyCommand(flags: Flags): string {
  const given = {
    '-i': flags.input,
    '-r': flags.readRestart,
    '-s': flags.stopRestart,
    '-w': flags.writeRestart,
    '-o': flags.output,
    '-e': flags.error,
    '--tabular': flags.tabular,
    '--json': flags.json,
    '--report': flags.report,
    '--seed': flags.seed,
    '--concurrency': flags.concurrency,
    '--keep-stale-runs': flags.keepStaleRuns,
    '--drop-stale-runs': flags.dropStaleRuns,
  };
  const words = Object.entries(given).flatMap(([flag, value]) => {
    if (typeof value === 'boolean') return value ? flag : [];
    return value === undefined ? [] : [flag, String(value)];
  });
  return commandLine(...words);
}

/** The command that carries on from the restart file of a study with these flags. */
export function resumeCommand(flags: Flags, restart: string): string {
  const settled = { stopRestart: undefined, keepStaleRuns: false, dropStaleRuns: false };
  return studyCommand({ ...flags, ...settled, readRestart: restart, writeRestart: restart });
}
