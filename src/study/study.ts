import { randomInt } from 'node:crypto';
import type { EnvironmentOptions } from '../../grammar/blocks/environment.js';
import { Refusal } from '../../grammar/checker.js';
import type { Deck } from '../deck/deck.js';
import { DeckError, formatDiagnostic } from '../deck/diagnostic.js';
import { InputError, Interrupted } from '../errors.js';
import type { DataSource } from '../models/data-source.js';
import type { Results } from '../results/results.js';
import { ReaderClosed } from '../storage/files.js';
import { TableFile } from '../storage/table-reader.js';
import { ANNOTATED, formatByName, TableWriter } from '../storage/table-writer.js';
import { counted } from '../text.js';
import { Activity } from './activity.js';
import type { BoundMethod } from './builder.js';
import { conclude } from './conclude.js';
import { dataFiles } from './data-files.js';
import type { MethodNode } from './graph.js';
import { Monitor } from './monitor.js';
import { collectPoints, ImportedRuns } from './offline.js';
import { Recording } from './recording.js';
import { leavesRecord } from './rehearsal.js';
import { resolveStudy } from './resolve.js';
import { resume, type Resumer, type Resumption } from './resume.js';
import { knownSeed, writtenSeed } from './seeds.js';
import type { Settings, TableTarget } from './settings.js';
import { Simulators, type Ending } from './simulators.js';
import { StudyBuilder, type Steering, type Surroundings } from './study-builder.js';
import { StudyFiles } from './study-files.js';
import { columnsOf, Tabulator } from './tabulate.js';
import { TopModel } from './top-model.js';

/** Lets `--post-run` find the points of a `--pre-run` again, where the deck has no seed. */
const OFFLINE_SEED = 1;
/** A Gaussian process is slow to fit to more. */
const MOST_ASSIMILATED = 1000;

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
  readonly files: StudyFiles;
  seed = 0;
  /** From when the restart file is open for writing. */
  recording?: Recording;
  /** From when the study runs. */
  activity?: Activity;
  private readonly data: DataSource;
  private seedIsNew = false;
  private steering: Steering = { concurrency: {}, assimilated: 0 };
  private resumption?: Resumption;
  /** Undefined if a file that the deck names does not exist yet, as `--check` allows. */
  private bound?: Bound;

  private constructor(
    readonly deck: Deck,
    readonly top: MethodNode,
    private readonly settings: Settings,
  ) {
    this.environment = deck.blocks.environment[0];
    this.simulators = new Simulators(settings.onNote);
    this.monitor = new Monitor(this.simulators.halt, settings.onWarning);
    const files = (this.files = new StudyFiles(deck, top, settings, this.simulators.files));
    this.data = dataFiles([files.workingDirectory, files.deckDirectory], deck.complaints, (name, path) =>
      files.data.set(name, path),
    );
  }

  /** Checks everything that can be checked without a simulation, and throws a `DeckError` with all that is wrong. */
  static async load(deck: Deck, settings: Settings): Promise<Study> {
    const top = resolveStudy(deck);
    const study = top && new Study(deck, top, settings);
    await study?.prepare();
    if (study && deck.complaints.errorCount === 0) return study;
    await study?.close();
    throw new DeckError(deck.complaints.diagnostics);
  }

  /** How many points the top method will evaluate, where that is known. */
  get runs(): number | undefined {
    return this.bound?.method.extensible ? undefined : this.bound?.method.runs;
  }

  async run(): Promise<Results> {
    this.ready();
    this.files.checkOutputs();
    await this.useRecord();
    this.activity = new Activity(this.simulators, this.monitor, this.runs);
    this.recording = await this.startRecording(this.activity);
    let results: Results | undefined;
    try {
      return (results = await this.execute());
    } finally {
      await this.recording?.close(results !== undefined);
    }
  }

  /** Writes the points that the method would evaluate, and returns how many there are. */
  async preRun({ path, format }: TableTarget): Promise<number> {
    const { model, method } = await this.fixedDesign('--pre-run');
    this.files.checkOutputs({}, { 'the table of points': path });
    const writer = new TableWriter(
      this.files.pathOf(path),
      model.watched.variables.list,
      format ?? formatByName(path) ?? ANNOTATED,
    );
    let rows = 0;
    try {
      await collectPoints(model, method, (point) => writer.row(++rows, this.interfaceId, point));
    } finally {
      writer.close();
      await this.close();
    }
    return rows;
  }

  /** Analyses a table of the method's points and their responses. */
  async postRun({ path, format }: TableTarget): Promise<Results> {
    const { model, method } = await this.fixedDesign('--post-run');
    this.files.checkOutputs({ 'the table of results': path });
    const imported = new ImportedRuns(
      model.watched,
      TableFile.read(this.files.pathOf(path), path, format, this.monitor.warn).table(
        columnsOf(model.watched),
      ),
      path,
      this.seed,
    );
    if (imported.count !== (method.runs ?? imported.count)) {
      throw new InputError(
        `${path} has ${counted(imported.count, 'row')}, and the method's design has ${method.runs}. Keep a row for each point, with nan for the responses of a run that failed.`,
      );
    }
    let [own, position] = [true, 0];
    if (method.takesAnySample && this.settings.seed === undefined)
      await collectPoints(model, method, (point) => (own &&= imported.has(point, position++)));
    if (!own && writtenSeed(this.top) !== undefined)
      this.monitor.warn(
        `the points of ${path} are not those that uqx draws with this seed. They are analysed as a random sample.`,
      );
    model.standIn = imported.evaluate;
    const results = await this.execute(own ? undefined : imported.points);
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

  private get resumer(): Resumer {
    const { staleRuns, onNote } = this.settings;
    return {
      evaluators: this.simulators.evaluators,
      fingerprintOf: (evaluator) => this.files.fingerprintOf(evaluator),
      warn: this.monitor.warn,
      staleRuns,
      onNote,
    };
  }

  private async prepare(): Promise<void> {
    const { deck, top, settings, simulators, monitor } = this;
    const { workingDirectory, deckDirectory, restart } = this.files;
    const host = {
      check: deck.complaints,
      workingDirectory,
      deckDirectory,
      concurrency: settings.concurrency,
      functions: settings.functions,
      restart: { read: restart.read?.path, write: restart.write?.path },
      warn: monitor.warn,
      note: (message: string): void => settings.onNote?.(message),
    };
    const surveyor = await this.newBuilder({ steering: { concurrency: {}, assimilated: 0 } });
    for (const use of surveyor.survey()) await simulators.create(use, host);

    if (restart.read && deck.complaints.errorCount === 0)
      this.resumption = resume(restart, restart.read, this.resumer);
    const recorded = this.resumption?.summary.study;
    const seed = settings.seed ?? knownSeed(top, recorded?.seed || undefined);
    [this.seed, this.seedIsNew] = [seed ?? randomInt(1, 2 ** 31), seed === undefined];
    if (recorded?.seed && recorded.seed !== this.seed) {
      monitor.warn(
        `${this.resumption?.file.name} was written with seed ${recorded.seed} and this study has seed ${this.seed}, so its random points are new ones`,
      );
    }
    const restored = Math.max(0, ...simulators.evaluators.map(({ cache }) => cache.restored));
    if (restored > 0)
      this.steering = {
        concurrency: { ...recorded?.concurrency },
        assimilated: Math.min(recorded?.assimilated ?? 0, restored),
      };
    this.bound = await this.bind();
  }

  private newBuilder(changes: Partial<Surroundings> = {}): Promise<StudyBuilder> {
    const { deck, data, simulators, seed, steering, settings } = this;
    const { warn, progress, breathe } = this.monitor;
    const around = { check: deck.complaints, data, simulators, seed, steering, note: settings.onNote };
    return StudyBuilder.load(this.top, { ...around, warn, progress, breathe, ...changes });
  }

  private async bind(): Promise<Bound | undefined> {
    const builder = await this.newBuilder();
    return this.deck.complaints.attempt(() => {
      const model = new TopModel(builder.model(this.top.model), this.monitor);
      return { builder, model, method: builder.method(this.top, model.watched) };
    });
  }

  /** Sees to it that recorded runs are used, or else that the user hears of them before others are paid for. */
  private async useRecord(): Promise<void> {
    const { top, resumption, settings } = this;
    const { evaluators } = this.simulators;
    const { builder, method } = this.ready();
    if (!resumption) return;
    const { name } = resumption.file;
    const evaluator = method.assimilates ? builder.evaluatorOf(top.model) : undefined;
    const restored = evaluator?.cache.restored ?? 0;
    if (evaluator && restored > this.steering.assimilated && restored <= MOST_ASSIMILATED) {
      const silent = await this.newBuilder({ warn: () => {}, note: undefined });
      if (await leavesRecord(silent.method(top), evaluator, evaluators)) {
        settings.onNote?.(
          `this study chooses other points than those of ${name}, so its surrogate starts from all ${restored} of them`,
        );
        this.steering = { concurrency: {}, assimilated: restored };
      }
      this.bound = await this.bind();
    }
    for (const one of evaluators.filter(({ cache }) => cache.restored > 0)) {
      one.beforeRuns = (unused) => {
        if (unused === 0) return;
        one.beforeRuns = undefined;
        settings.onWarning?.(
          `this study asks for other points than those of ${name}: ${counted(unused, 'run')} there ${unused === 1 ? 'is' : 'are'} unused so far, and new ones start now. ` +
            "To extend a sample, keep 'samples' and add 'refinement_samples'; to build a surrogate on old runs, write 'reuse_points all'.",
        );
      };
    }
  }

  private ready(): Bound {
    if (this.bound) return this.bound;
    const missing = this.deck.complaints.diagnostics.filter(({ severity }) => severity === 'warning');
    throw new InputError(missing.map(formatDiagnostic).join('\n'));
  }

  private async fixedDesign(flag: string): Promise<Bound> {
    if (this.seedIsNew && !this.ready().method.takesAnySample) {
      this.seed = OFFLINE_SEED;
      this.bound = await this.bind();
    }
    const bound = this.ready();
    if (bound.method.fixedDesign) return bound;
    throw new InputError(
      `${flag} needs a method that chooses all its points beforehand, and this '${this.top.options.algorithm.kind}' chooses some from earlier results. ` +
        "To bring in runs from elsewhere, use 'uqx restart import'.",
    );
  }

  private async startRecording(activity: Activity): Promise<Recording | undefined> {
    const { seed, steering, resumption, resumer, files, settings } = this;
    const evaluators = resumer.evaluators.filter(({ options }) => !options.deactivate?.restart_file);
    if (!files.restart.write || evaluators.length === 0) return undefined;
    const study = {
      seed,
      ...steering,
      origin: resumption?.origin,
      command: settings.command,
      directory: files.workingDirectory,
    };
    return Recording.start(files.restart.write, resumption, study, { ...resumer, evaluators }, activity);
  }

  private startTable(model: TopModel): Results['files'] {
    const { tabular_data } = this.environment;
    const path = this.settings.tabular ?? tabular_data?.tabular_data_file;
    if (path === undefined) return [];
    const named = formatByName(path);
    const format =
      (this.settings.tabular ? (named ?? tabular_data?.format) : (tabular_data?.format ?? named)) ??
      ANNOTATED;
    const writer = new TableWriter(this.files.pathOf(path), columnsOf(model.watched), format);
    model.tabulator = new Tabulator(writer, model.watched, this.interfaceId, (error) =>
      this.interrupt(error, error instanceof ReaderClosed ? 'cancel' : 'drain'),
    );
    return path === '-' ? [] : [{ path, description: 'the evaluations' }];
  }

  private interrupt(reason: unknown, ending: Ending): void {
    // `execute` closes the simulators again, and reports whatever goes wrong.
    this.simulators.stop(reason, ending).catch(() => {});
  }

  private async execute(sample?: Float64Array): Promise<Results> {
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
        .run(undefined, model.standIn !== undefined, sample)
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
