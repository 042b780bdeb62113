// Each subcommand's code is loaded only when it runs, to keep a study's start-up short.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { print, styleOf, type Messages } from './console.js';
import type { InitFlags } from './init.js';
import type { RemovalFlags } from './restart.js';

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number, at least ${least}.`);
  };
}

interface FillFlags {
  readonly inline?: string;
  readonly leftDelimiter?: string;
  readonly rightDelimiter?: string;
  readonly code?: string;
  readonly outputFormat?: string;
  readonly var?: string[];
}

function addFill(program: Command): void {
  program
    .command('fill')
    .description("fill a template from a parameters file, as Dakota's dprepro does")
    .argument('<parameters>')
    .argument('<template>')
    .argument('[output]', 'default: standard output')
    .option('--inline <delimiters>', "the two delimiters with a space between (default: '{ }')")
    .option('--left-delimiter <text>', 'the opening one alone')
    .option('--right-delimiter <text>', 'the closing one alone')
    .option('--code <prefix>', 'what starts a line of assignments')
    .option('--output-format <format>', 'a printf format for fields that have none')
    .option(
      '--var <name=value>',
      'a further value; may be repeated',
      (text: string, earlier: string[] = []) => [...earlier, text],
    )
    .action(async (parameters: string, template: string, output: string | undefined, flags: FillFlags) => {
      const { fill } = await import('../interfaces/templates/fill-command.js');
      const { inline, leftDelimiter, rightDelimiter } = flags;
      const separate =
        leftDelimiter || rightDelimiter ? [leftDelimiter ?? '{', rightDelimiter ?? '}'] : undefined;
      fill(parameters, template, output ?? '-', {
        delimiters: inline ? [inline] : separate,
        codePrefix: flags.code,
        format: flags.outputFormat,
        definitions: flags.var,
      });
    });
}

function addRestart(program: Command, messages: Messages): void {
  const restart = program
    .command('restart')
    .description('print, export, import, merge or prune a restart file');
  const load = (): Promise<typeof import('./restart.js')> => import('./restart.js');
  const whichInterface = ['--interface <id>', 'which interface, if there are several'] as const;
  restart
    .command('print <file>')
    .description('show every record')
    .action(async (file: string) => (await load()).printRestart(file, messages));
  restart
    .command('export <file> [table]')
    .alias('to_tabular')
    .description('write the records as a table: .dat, .csv, .tsv, or standard output')
    .option(...whichInterface)
    .action(async (file: string, table: string | undefined, flags: { interface?: string }) =>
      (await load()).exportRestart(file, table ?? '-', flags.interface, messages),
    );
  restart
    .command('import <table> <file>')
    .description("add a table's rows to a restart file, as runs of a deck's interface")
    .requiredOption('-i, --input <deck>', 'the deck that names the variables and responses')
    .option(...whichInterface)
    .action(async (table: string, file: string, flags: { input: string; interface?: string }) =>
      (await load()).importRestart(table, file, flags, messages),
    );
  restart
    .command('merge <files...>')
    .alias('cat')
    .description('join restart files into the last one named')
    .action(async (files: string[]) => (await load()).mergeRestarts(files, messages));
  restart
    .command('remove <file> <output>')
    .description('copy a restart file without some of its records')
    .option('--ids <list>', 'evaluation numbers, as in 3,7,10-20')
    .option('--records <list>', "record numbers, as 'restart print' shows them")
    .option('--value <number>', 'records with this response value; nan works too')
    .action(async (file: string, output: string, flags: RemovalFlags) =>
      (await load()).removeRecords(file, output, flags, messages),
    );
}

export function addSubcommands(program: Command, messages: Messages): void {
  program
    .command('help [keyword...]')
    .description("explain a deck keyword, as in 'uqx help sampling'")
    .action(async (words: string[]) => {
      const { explain } = await import('./help.js');
      const command = program.commands.find(
        (candidate) => words.length === 1 && candidate.name() === words[0],
      );
      if (command) print(command.helpInformation());
      else print((words.length === 0 ? `${program.helpInformation()}\n` : '') + explain(words, styleOf(1)));
    });
  program
    .command('init [folder]')
    .description('write a working deck and driver to start from')
    .option('--method <keyword>', 'the method of the deck', 'sampling')
    .addOption(
      new Option('--driver <language>', 'the language of the driver')
        .choices(['shell', 'python', 'javascript'])
        .default('shell'),
    )
    .action(async (folder: string | undefined, flags: InitFlags) =>
      print((await import('./init.js')).init(folder ?? '.', flags)),
    );
  program
    .command('status [file]')
    .description('show how far a study has come, from its restart file (default: uqx.rst)')
    .action(async (file: string | undefined) =>
      print((await import('./status.js')).describeStatus(file ?? 'uqx.rst', messages)),
    );
  addRestart(program, messages);
  addFill(program);
}
