import { dirname, resolve } from 'node:path';
import type { EnvironmentOptions } from '../../grammar/blocks/environment.js';
import { Refusal } from '../../grammar/checker.js';
import type { Deck } from '../deck/deck.js';
import { DeckError, formatDiagnostic } from '../deck/diagnostic.js';
import { InputError, Interrupted } from '../errors.js';
import type { Results } from '../results/results.js';
import { ReaderClosed } from '../storage/files.js';
import { openRestart, type NamedFile, type OpenRestart } from '../storage/restart/open.js';
import { TableFile } from '../storage/table-reader.js';
import { ANNOTATED, formatByName, TableWriter } from '../storage/table-writer.js';
import { counted } from '../text.js';
import type { BoundMethod } from './builder.js';
import { conclude } from './conclude.js';
import { dataFiles } from './data-files.js';
import type { MethodNode } from './graph.js';
import { Monitor } from './monitor.js';
import { collectPoints, DesignComplete, ImportedRuns } from './offline.js';
import { resolveStudy } from './resolve.js';
import { resume, sourceOf } from './resume.js';
import { studySeed } from './seeds.js';
import type { Settings, TableTarget } from './settings.js';
import { Simulators, type Ending } from './simulators.js';
import { StudyBuilder } from './study-builder.js';
import { columnsOf, Tabulator } from './tabulate.js';
import { TopModel } from './top-model.js';

const DEFAULT_RESTART = 'uqx.rst';

interface Bound {
  readonly builder: StudyBuilder;
  readonly model: TopModel;
  readonly method: BoundMethod;
}

/** A checked deck, ready to be run once. */
export class Study {
  readonly environment: EnvironmentOptions;
  readonly simulators: Simulators;
  readonly monitor: Monitor;
  readonly restart: { readonly read?: NamedFile; readonly stop: number; readonly write?: NamedFile };
  seed = 0;
  /** The restart file, from when it is open for writing. */
  recording?: NamedFile;
  /** Undefined if a file that the deck names does not exist yet, as `--check` allows. */
  private bound?: Bound;

  private constructor(
    readonly deck: Deck,
    readonly top: MethodNode,
    private readonly settings: Settings,
  ) {
    const { read_restart, write_restart } = (this.environment = deck.blocks.environment[0]);
    const named = (name: string | false | undefined): NamedFile | undefined =>
      name ? { name, path: this.pathOf(name) } : undefined;
    this.simulators = new Simulators(settings.onNote);
    this.monitor = new Monitor(this.simulators.halt, settings.onWarning);
    this.restart = {
      read: named(settings.readRestart ?? read_restart?.value),
      stop: (settings.stopRestart ?? read_restart?.stop_restart) || Infinity,
      write: named(settings.writeRestart ?? write_restart ?? DEFAULT_RESTART),
    };
  }

  /** Checks everything that can be checked without a simulation, and throws a `DeckError` with all that is wrong. */
  static async load(deck: Deck, settings: Settings): Promise<Study> {
    const top = resolveStudy(deck);
    const study = top && new Study(deck, top, settings);
    await study?.bind();
    if (study && deck.complaints.errorCount === 0) return study;
    await study?.close();
    throw new DeckError(deck.complaints.diagnostics);
  }

  /** How many points the top method will evaluate, where that is known. */
  get runs(): number | undefined {
    return this.bound?.method.extensible ? undefined : this.bound?.method.runs;
  }

  pathOf(name: string): string {
    return name === '-' ? name : resolve(this.settings.directory ?? '', name);
  }

  async run(): Promise<Results> {
    const file = await this.startRecording();
    try {
      return await this.execute();
    } finally {
      await file?.close();
    }
  }

  /** Writes the points that the method would evaluate, and returns how many there are. */
  async preRun({ path, format }: TableTarget): Promise<number> {
    const { model, method } = this.fixedDesign('--pre-run');
    const writer = new TableWriter(
      this.pathOf(path),
      model.watched.variables.list,
      format ?? formatByName(path) ?? ANNOTATED,
    );
    let rows = 0;
    model.standIn = collectPoints(model.watched, method.runs ?? Infinity, (point) =>
      writer.row(++rows, this.interfaceId, point),
    );
    try {
      await method.run(undefined, true);
    } catch (error) {
      if (!(error instanceof DesignComplete)) throw error;
    } finally {
      writer.close();
      await this.close();
    }
    return rows;
  }

  /** Analyses a table of the method's points and their responses. */
  async postRun({ path, format }: TableTarget): Promise<Results> {
    const { model, method } = this.fixedDesign('--post-run');
    const imported = new ImportedRuns(
      model.watched,
      TableFile.read(this.pathOf(path), path, format).table(columnsOf(model.watched)),
      path,
      this.seed,
    );
    if (imported.count !== (method.runs ?? imported.count)) {
      throw new InputError(
        `${path} has ${counted(imported.count, 'row')}, and the method's design has ${method.runs}. Keep a row for each point, with nan for the responses of a run that failed.`,
      );
    }
    model.standIn = imported.evaluate;
    const results = await this.execute();
    return {
      ...results,
      evaluations: { total: imported.count, new: 0, duplicate: imported.count, failed: 0 },
      interfaces: [],
    };
  }

  /** Releases the simulators of a study that is not going to run. */
  close(): Promise<void> {
    return this.simulators.stop(new Interrupted('the study is over'), 'drain');
  }

  private get interfaceId(): string {
    return this.top.model.interface ? (this.top.model.interface.id_interface ?? '') : this.top.model.id;
  }

  private async bind(): Promise<void> {
    const { deck, top, settings, simulators, monitor, restart } = this;
    const check = deck.complaints;
    const workingDirectory = this.pathOf('.');
    const deckDirectory = dirname(resolve(workingDirectory, check.source.name));
    const { concurrency, functions } = settings;
    const paths = { read: restart.read?.path, write: restart.write?.path };
    const { warn, progress, breathe } = monitor;
    const data = dataFiles([workingDirectory, deckDirectory], check);
    const newBuilder = (): Promise<StudyBuilder> =>
      StudyBuilder.load(top, { check, data, simulators, seed: this.seed, warn, progress, breathe });
    const host = { check, workingDirectory, deckDirectory, concurrency, functions, restart: paths, warn };
    for (const use of (await newBuilder()).survey()) await simulators.create(use, host);

    const recorded =
      restart.read && check.errorCount === 0
        ? resume(restart.read, restart.stop, simulators.evaluators, monitor.warn)
        : undefined;
    this.seed = settings.seed ?? studySeed(top, recorded || undefined);
    if (recorded && recorded !== this.seed) {
      monitor.warn(
        `${restart.read?.name} was written with seed ${recorded} and this study has seed ${this.seed}, so its random points are new ones`,
      );
    }

    const builder = await newBuilder();
    this.bound = check.attempt(() => {
      const model = new TopModel(builder.model(top.model), monitor);
      return { builder, model, method: builder.method(top, model.watched) };
    });
  }

  private ready(): Bound {
    if (this.bound) return this.bound;
    const missing = this.deck.complaints.diagnostics.filter(({ severity }) => severity === 'warning');
    throw new InputError(missing.map(formatDiagnostic).join('\n'));
  }

  private fixedDesign(flag: string): Bound {
    const bound = this.ready();
    if (bound.method.fixedDesign) return bound;
    throw new InputError(
      `${flag} needs a method that chooses all its points beforehand, and this '${this.top.options.algorithm.kind}' chooses some from earlier results. ` +
        "To bring in runs from elsewhere, use 'uqx restart import'.",
    );
  }

  private async startRecording(): Promise<OpenRestart | undefined> {
    const { read, stop, write } = this.restart;
    const recorded = this.simulators.evaluators.filter(({ options }) => !options.deactivate?.restart_file);
    if (!write || recorded.length === 0) return undefined;
    const file = await openRestart(write, read, stop);
    if (file.setAside)
      this.settings.onNote?.(
        `${write.name} already existed and is now ${file.setAside}; to resume from it, add -r ${file.setAside}`,
      );
    this.recording = write;
    file.writer.recordSeed(this.seed);
    for (const evaluator of recorded) evaluator.record = file.writer.recorder(sourceOf(evaluator));
    return file;
  }

  private startTable(model: TopModel): Results['files'] {
    const { tabular_data } = this.environment;
    const path = this.settings.tabular ?? tabular_data?.tabular_data_file;
    if (path === undefined) return [];
    const named = formatByName(path);
    const format =
      (this.settings.tabular ? (named ?? tabular_data?.format) : (tabular_data?.format ?? named)) ??
      ANNOTATED;
    const writer = new TableWriter(this.pathOf(path), columnsOf(model.watched), format);
    model.tabulator = new Tabulator(writer, model.watched, this.interfaceId, (error) =>
      this.interrupt(error, error instanceof ReaderClosed ? 'cancel' : 'drain'),
    );
    return path === '-' ? [] : [{ path, description: 'the evaluations' }];
  }

  private interrupt(reason: unknown, ending: Ending): void {
    // `execute` closes the simulators again, and reports whatever goes wrong.
    this.simulators.stop(reason, ending).catch(() => {});
  }

  private async execute(): Promise<Results> {
    const { simulators, settings, deck } = this;
    const { builder, model, method } = this.ready();
    // A dropped connection must not cancel a night's cluster jobs.
    const detach = (): boolean => ['SIGHUP', 'SIGTERM'].includes(settings.signal?.reason as string);
    const onAbort = (): void =>
      this.interrupt(new Interrupted('interrupted'), detach() ? 'detach' : 'cancel');
    settings.signal?.addEventListener('abort', onAbort);
    if (settings.signal?.aborted) onAbort();
    try {
      const table = this.startTable(model);
      const findings = await method
        .run(undefined, model.standIn !== undefined)
        .finally(() => simulators.throwIfAllSkipped());
      if (simulators.halt.reason !== undefined) throw simulators.halt.reason;
      return conclude(this, builder, findings, table);
    } catch (error) {
      if (error instanceof Refusal) deck.complaints.throwIfErrors();
      throw error;
    } finally {
      await this.close();
      settings.signal?.removeEventListener('abort', onAbort);
      model.tabulator?.close();
    }
  }
}
