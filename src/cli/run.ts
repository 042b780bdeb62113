import { InputError, Interrupted } from '../errors.js';
import type { Results } from '../results/results.js';
import { ReaderClosed, writeText } from '../storage/files.js';
import { checkDestinations } from '../study/destinations.js';
import { StaleRuns } from '../study/resume.js';
import type { Settings, TableTarget } from '../study/settings.js';
import type { Study } from '../study/study.js';
import { counted } from '../text.js';
import { checkReport } from './check.js';
import { commandLine, resumeCommand, studyCommand } from './commands.js';
import { guardStandardOutput, styleOf, type Messages } from './console.js';
import { phaseFile } from './dakota-flags.js';
import { describeError, EXIT, exitCodeOf } from './exit-codes.js';
import { loadStudy, readDeckFile } from './load.js';
import { writeResults } from './outputs.js';
import { showProgress } from './progress.js';
import { watchSignals } from './signals.js';

export interface Flags {
  readonly input: string;
  readonly output?: string;
  readonly error?: string;
  readonly readRestart?: string;
  readonly stopRestart?: number;
  readonly writeRestart?: string;
  readonly keepStaleRuns?: boolean;
  readonly dropStaleRuns?: boolean;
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

/** What a study that has stopped early has to show, and the commands that go on from there. */
function howToResume({ recording, simulators }: Study, flags: Flags): string | undefined {
  if (!recording) return undefined;
  const { new: run, failed } = simulators.counts;
  const { name } = recording.file;
  const parts = recording.filesToMerge.map((file) => file.name);
  const commands = [
    ...(parts.length > 0 ? [commandLine('restart', 'merge', ...parts, name)] : []),
    resumeCommand(flags, name),
  ];
  const earlier = parts.length > 0 ? ', with the runs of the earlier attempt too' : '';
  return [`${counted(run - failed, 'run')} finished. To resume${earlier}:`, ...commands].join('\n  ');
}

/** Runs until the study ends or a signal stops it. A study that stops early says how to resume. */
async function runToEnd(
  study: Study,
  postRun: TableTarget | undefined,
  flags: Flags,
  messages: Messages,
  abort: AbortController,
): Promise<Results | number> {
  const sayInterrupted = (): void =>
    messages.fail(['\nInterrupted.', howToResume(study, flags)].filter(Boolean).join('\n'));
  const signals = watchSignals(
    (signal) => abort.abort(signal),
    () => {
      study.recording?.abandon();
      sayInterrupted();
    },
  );
  const hideProgress = showProgress(study, messages);
  try {
    return await (postRun ? study.postRun(postRun) : study.run());
  } catch (error) {
    if (error instanceof ReaderClosed) throw error;
    const { new: run, failed } = study.simulators.counts;
    const advice = run > failed && howToResume(study, flags);
    if (error instanceof Interrupted) sayInterrupted();
    else messages.fail([describeError(error), advice].filter(Boolean).join('\n'));
    return signals.code ?? exitCodeOf(error);
  } finally {
    hideProgress();
    signals.release();
  }
}

function withStaleAdvice({ message }: StaleRuns, flags: Flags): InputError {
  return new InputError(
    `${message} If the edit leaves the answers as they were, keep the runs:\n  ${studyCommand({ ...flags, keepStaleRuns: true })}\n` +
      `Otherwise run them again:\n  ${studyCommand({ ...flags, dropStaleRuns: true })}`,
  );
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
  const settings: Settings = {
    ...{ readRestart, stopRestart, writeRestart, seed, concurrency, tabular },
    staleRuns: flags.keepStaleRuns ? 'keep' : flags.dropStaleRuns ? 'drop' : undefined,
    command: resumeCommand(flags, kept['the restart file']),
    otherOutputs: {
      'the output file': output,
      'the error file': error === '-' ? undefined : error,
      'the JSON file': json,
      'the report': report,
    },
    signal: abort.signal,
  };
  const study = await loadStudy(deck, settings, messages).catch((error: unknown) => {
    throw error instanceof StaleRuns ? withStaleAdvice(error, flags) : error;
  });
  if (checkOnly) {
    checkDestinations({ 'the output file': output }, kept);
    writeText(output ?? '-', checkReport(study, output ? { colour: false } : styleOf(1)));
    await study.close();
    return EXIT.success;
  }

  const { preRun, postRun } = offlinePhase(flags, study);
  if (preRun) {
    const count = await study.preRun(preRun);
    const next = `${studyCommand({ input: flags.input, seed: study.seed })} --post-run FILE`;
    messages.note(`wrote ${counted(count, 'point')}. Add a column for each response, then: ${next}`);
    return EXIT.success;
  }
  const results = await runToEnd(study, postRun, flags, messages, abort);
  if (typeof results === 'number') return results;
  await writeResults(results, study, { output, json, report, tabular }, messages);
  return EXIT.success;
}
