import { quote } from 'shlex';
import { InputError, Interrupted } from '../errors.js';
import type { Results } from '../results/results.js';
import { ReaderClosed, writeText } from '../storage/files.js';
import type { TableTarget } from '../study/settings.js';
import type { Study } from '../study/study.js';
import { counted } from '../text.js';
import { checkReport } from './check.js';
import { guardStandardOutput, styleOf, type Messages } from './console.js';
import { phaseFile } from './dakota-flags.js';
import { describeError, EXIT, exitCodeOf } from './exit-codes.js';
import { loadStudy, readDeckFile } from './load.js';
import { checkDestinations, writeResults } from './outputs.js';
import { showProgress } from './progress.js';

export interface Flags {
  readonly input: string;
  readonly output?: string;
  readonly error?: string;
  readonly readRestart?: string;
  readonly stopRestart?: number;
  readonly writeRestart?: string;
  readonly check?: boolean;
  readonly preRun?: string | true;
  readonly run?: string | true;
  readonly postRun?: string;
  readonly tabular?: string;
  readonly json?: string;
  readonly report?: string;
  readonly seed?: number;
  readonly concurrency?: number;
  readonly quiet?: boolean;
}

const SIGNALS = { SIGHUP: 129, SIGINT: EXIT.interrupted, SIGTERM: 143 } as const;

/** The command that carries on from a restart file, with the flags that this study had. */
function resumeCommand(flags: Flags, restart: string): string {
  const { input, output, error, tabular, json, report, seed, concurrency } = flags;
  const given = {
    '-i': input,
    '-r': restart,
    '-w': restart,
    '-o': output,
    '-e': error,
    '--tabular': tabular,
    '--json': json,
    '--report': report,
    '--seed': seed,
    '--concurrency': concurrency,
  };
  return [
    'uqx',
    ...Object.entries(given).flatMap(([flag, value]) =>
      value === undefined ? [] : [flag, quote(String(value))],
    ),
  ].join(' ');
}

/** The offline phase that the flags or else the deck ask for. Naming the run phase too means a whole study. */
function offlinePhase(flags: Flags, { environment }: Study): { preRun?: TableTarget; postRun?: TableTarget } {
  const byFlags = flags.preRun !== undefined || flags.postRun !== undefined || flags.run !== undefined;
  const { pre_run, post_run, run } = environment;
  if (byFlags ? flags.run : run) return {};
  if (byFlags ? flags.postRun !== undefined : post_run) {
    const path = (flags.postRun && phaseFile(flags.postRun, 'input')) || post_run?.input?.value;
    if (!path) throw new InputError('post_run needs the table of results: give --post-run FILE');
    return { postRun: { path, format: post_run?.input?.format } };
  }
  if (!(byFlags ? flags.preRun : pre_run)) return {};
  const path =
    (typeof flags.preRun === 'string' && phaseFile(flags.preRun, 'output')) || pre_run?.output?.value;
  return { preRun: { path: path ?? '-', format: pre_run?.output?.format } };
}

/** Runs until the study ends or a signal stops it. A study that stops early says how to resume. */
async function runToEnd(
  study: Study,
  postRun: TableTarget | undefined,
  flags: Flags,
  messages: Messages,
  abort: AbortController,
): Promise<Results | number> {
  let signalCode: number | undefined;
  for (const [signal, code] of Object.entries(SIGNALS)) {
    process.on(signal, () => {
      // Drivers do not outlive uqx, so a second signal need not wait for them.
      if (signalCode) process.exit(code);
      signalCode = code;
      abort.abort(signal);
    });
  }
  const hideProgress = showProgress(study, messages);
  try {
    return await (postRun ? study.postRun(postRun) : study.run());
  } catch (error) {
    if (error instanceof ReaderClosed) throw error;
    const { recording, simulators } = study;
    const { new: run, failed } = simulators.counts;
    messages.fail(error instanceof Interrupted ? '\nInterrupted.' : describeError(error));
    if (recording && (error instanceof Interrupted || run > failed)) {
      messages.fail(
        `${counted(run - failed, 'run')} finished. To resume:\n  ${resumeCommand(flags, recording.name)}`,
      );
    }
    return signalCode ?? exitCodeOf(error);
  } finally {
    hideProgress();
    for (const signal of Object.keys(SIGNALS)) process.removeAllListeners(signal);
  }
}

/** `uqx -i study.in`. Returns the exit code. */
export async function runCommand(flags: Flags, messages: Messages): Promise<number> {
  messages.quiet = flags.quiet ?? false;
  const deck = readDeckFile(flags.input);
  const environment = deck.blocks.environment[0];
  const checkOnly = flags.check ?? environment.check;
  const { output = environment.output_file, error = environment.error_file, json, report, tabular } = flags;
  const { readRestart, stopRestart, writeRestart, seed, concurrency } = flags;
  if (stopRestart !== undefined && !readRestart && !environment.read_restart)
    throw new InputError('-s needs a restart file to read: add -r FILE');
  const kept = {
    'the deck': flags.input,
    'the restart file to read': readRestart ?? environment.read_restart?.value,
    'the restart file': writeRestart ?? environment.write_restart ?? 'uqx.rst',
  };
  checkDestinations({ 'the error file': error }, kept);
  if (error && error !== '-') messages.redirect(error);

  guardStandardOutput();
  deck.complaints.forgiveMissing = checkOnly;
  const abort = new AbortController();
  const study = await loadStudy(
    deck,
    { readRestart, stopRestart, writeRestart, seed, concurrency, tabular, signal: abort.signal },
    messages,
  );
  if (checkOnly) {
    checkDestinations({ 'the output file': output }, kept);
    writeText(output ?? '-', checkReport(study, output ? { colour: false } : styleOf(1)));
    await study.close();
    return EXIT.success;
  }

  const { preRun, postRun } = offlinePhase(flags, study);
  if (preRun) {
    checkDestinations({ 'the table of points': preRun.path }, kept);
    const count = await study.preRun(preRun);
    messages.note(
      `wrote ${counted(count, 'point')}. Add a column for each response, then: uqx -i ${quote(flags.input)} --seed ${study.seed} --post-run FILE`,
    );
    return EXIT.success;
  }
  checkDestinations(
    {
      'the output file': output,
      'the JSON file': json,
      'the report': report,
      'the table': tabular ?? environment.tabular_data?.tabular_data_file,
    },
    { ...kept, 'the table of results': postRun?.path },
  );
  const results = await runToEnd(study, postRun, flags, messages, abort);
  if (typeof results === 'number') return results;
  await writeResults(results, study, { output, json, report, tabular }, messages);
  return EXIT.success;
}
