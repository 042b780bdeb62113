import { basename, dirname, resolve } from 'node:path';
import type { Deck } from '../deck/deck.js';
import type { Evaluator } from '../models/simulation/evaluator.js';
import type { Fingerprint } from '../storage/restart/format.js';
import type { NamedFile } from '../storage/restart/open.js';
import { checkDestinations, exportedFiles, type Roles } from './destinations.js';
import { isProgramText } from '../interfaces/paths.js';
import { fingerprint } from './fingerprint.js';
import type { MethodNode } from './graph.js';
import type { RestartFiles } from './resume.js';
import type { Settings } from './settings.js';

const DEFAULT_RESTART = 'uqx.rst';

/** The files that a study reads and writes. */
export class StudyFiles {
  readonly workingDirectory: string;
  readonly deckDirectory: string;
  readonly restart: RestartFiles;
  /** The paths of the data files, by their names in the deck. */
  readonly data = new Map<string, string>();
  private readonly deckPath: string;
  private readonly outputs: Roles;
  private readonly fingerprints = new Map<Evaluator, Fingerprint>();

  /** `ofSimulators` has the files and folders that decide each evaluator's answers. */
  constructor(
    deck: Deck,
    top: MethodNode,
    settings: Settings,
    private readonly ofSimulators: ReadonlyMap<Evaluator, readonly string[]>,
  ) {
    const { read_restart, write_restart, tabular_data, results_output } = deck.blocks.environment[0];
    const named = (name: string | false | undefined): NamedFile | undefined =>
      name ? { name, path: this.pathOf(name) } : undefined;
    const stem = results_output?.results_output_file;
    this.workingDirectory = resolve(settings.directory ?? '');
    this.deckPath = resolve(this.workingDirectory, deck.complaints.source.name);
    this.deckDirectory = dirname(this.deckPath);
    this.restart = {
      read: named(settings.readRestart ?? read_restart?.value),
      stop: (settings.stopRestart ?? read_restart?.stop_restart) || Infinity,
      write: named(settings.writeRestart ?? write_restart ?? DEFAULT_RESTART),
    };
    this.outputs = {
      ...settings.otherOutputs,
      'the table': settings.tabular ?? tabular_data?.tabular_data_file,
      "the 'results_output'": stem && `${stem}.json`,
      "the text of 'results_output'": results_output?.text ? `${stem}.txt` : undefined,
      ...exportedFiles(top),
    };
  }

  pathOf(name: string): string {
    return name === '-' ? name : resolve(this.workingDirectory, name);
  }

  /** Refuses outputs that cannot be written, or that would replace an input, a restart file or one of `kept`. */
  checkOutputs(kept: Roles = {}, outputs = this.outputs): void {
    const used = [...this.ofSimulators.values()].flat().filter(isProgramText);
    const inputs = {
      ...Object.fromEntries(used.map((path) => [`the simulator's '${basename(path)}'`, path])),
      ...Object.fromEntries([...this.data].map(([name, path]) => [`the input '${name}'`, path])),
      'the deck': this.deckPath,
      'the restart file to read': this.restart.read?.path,
      'the restart file': this.restart.write?.path,
    };
    checkDestinations(outputs, { ...inputs, ...kept }, this.workingDirectory);
  }

  fingerprintOf(evaluator: Evaluator): Fingerprint {
    const { read, write } = this.restart;
    // A wildcard may take in the study's own files.
    const own = [this.deckPath, read?.path, write?.path, ...Object.values(this.outputs)];
    const known =
      this.fingerprints.get(evaluator) ??
      fingerprint(
        this.ofSimulators.get(evaluator) ?? [],
        [this.deckDirectory, this.workingDirectory],
        new Set(own.flatMap((name) => (name ? this.pathOf(name) : []))),
      );
    this.fingerprints.set(evaluator, known);
    return known;
  }
}
