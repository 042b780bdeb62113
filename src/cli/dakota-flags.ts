import { InputError } from '../errors.js';

/** Dakota's flags, which take one dash or two and may be cut short, and ours for each. */
const FLAGS: Readonly<Record<string, string>> = {
  input: '--input',
  output: '--output',
  error: '--error',
  read_restart: '--read-restart',
  stop_restart: '--stop-restart',
  write_restart: '--write-restart',
  check: '--check',
  pre_run: '--pre-run',
  post_run: '--post-run',
  run: '--run',
  no_input_echo: '--no_input_echo',
  version: '--version',
  help: '--help',
};

/** Rewrites Dakota's spellings, such as `-read_restart` and `-inp`, as uqx's own. */
export function translateFlags(args: readonly string[]): string[] {
  return args.map((arg) => {
    const [, dashes, name, value = ''] = /^(--?)([a-z_]+)(=.*)?$/s.exec(arg) ?? [];
    if (name === 'preproc' || name === 'parser') {
      throw new InputError(
        `uqx has no ${arg}. To run a deck that is a template, fill it in first with 'uqx fill'.`,
      );
    }
    if (!name || (dashes === '-' && name.length === 1)) return arg;
    const meant = Object.keys(FLAGS).filter((flag) =>
      dashes === '-' ? flag.startsWith(name) : flag === name,
    );
    return meant.length === 1 ? FLAGS[meant[0]] + value : arg;
  });
}

/** Dakota names a phase's files as `INPUT::OUTPUT`; a plain name is the one that the phase needs. */
export function phaseFile(argument: string, side: 'input' | 'output'): string {
  return argument.includes('::') ? argument.split('::')[side === 'input' ? 0 : 1] : argument;
}
