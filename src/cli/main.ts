import { Command, CommanderError, Option } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { InputError } from '../errors.js';
import { ReaderClosed } from '../storage/files.js';
import { Messages, print } from './console.js';
import { translateFlags } from './dakota-flags.js';
import { describeError, EXIT, exitCodeOf } from './exit-codes.js';
import { runCommand, type Flags } from './run.js';
import { addSubcommands, wholeNumber } from './subcommands.js';

function createProgram(messages: Messages, finish: (code: number) => void): Command {
  const program = new Command('uqx')
    .description('Quantifies the uncertainty in a simulator, from a Dakota-style deck.')
    .usage('-i DECK [options] | COMMAND')
    .version(`uqx ${manifest.version}`, '-v, --version')
    .argument('[deck]', 'the deck, if not given with -i')
    .option('-i, --input <deck>', 'the deck to run; - reads standard input')
    .option('-o, --output <file>', 'write the results here instead of to standard output')
    .option('-e, --error <file>', 'write warnings and errors here')
    .option('-r, --read-restart <file>', 'resume from this restart file')
    .option('-s, --stop-restart <count>', 'take only its first records', wholeNumber(0))
    .option('-w, --write-restart <file>', 'the restart file to write (default: uqx.rst)')
    .option('--keep-stale-runs', 'resume with the runs from before the simulator was edited')
    .addOption(new Option('--drop-stale-runs', 'resume without them').conflicts('keepStaleRuns'))
    .option('-c, --check', 'check the deck and show the study; run nothing')
    .option('--pre-run [file]', 'write the points to run elsewhere, and stop')
    .option('--post-run <file>', 'analyse a table of those points and their responses')
    .option('--tabular <file>', 'write a row for each evaluation: .dat, .csv, .tsv or -')
    .option('--json <file>', 'write the results as JSON; - for standard output')
    .option('--report <file>', 'write one self-contained HTML page with plots')
    .option('--seed <number>', "replace the top method's seed", wholeNumber(0))
    .option('--concurrency <count>', 'how many simulations to run at once', wholeNumber(1))
    .option('-q, --quiet', 'show no progress and no notes')
    .addOption(new Option('--run [files]').hideHelp())
    .addOption(new Option('-n, --no_input_echo').hideHelp())
    .enablePositionalOptions()
    .helpCommand(false)
    .exitOverride()
    .configureOutput({ writeOut: print, writeErr: (text) => messages.fail(text.trimEnd()) })
    .action(async (deck: string | undefined, flags: Partial<Flags>) => {
      if (deck && flags.input)
        throw new InputError(`two decks are named, ${flags.input} and ${deck}. Give one.`);
      const input = flags.input ?? deck ?? program.help({ error: true });
      finish(await runCommand({ ...flags, input }, messages));
    });
  addSubcommands(program, messages);
  return program;
}

/** Runs the command line and ends the process, whatever timers or sockets a model module has left open. */
export async function main(args: readonly string[]): Promise<never> {
  const messages = new Messages();
  const report = (error: unknown): number => {
    if (error instanceof ReaderClosed) return EXIT.success;
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.input;
    messages.fail(describeError(error));
    return exitCodeOf(error);
  };
  process.on('uncaughtException', (error) => process.exit(report(error)));
  let code: number = EXIT.success;
  try {
    await createProgram(messages, (result) => (code = result)).parseAsync(translateFlags(args), {
      from: 'user',
    });
  } catch (error) {
    code = report(error);
  }
  process.exit(code);
}
