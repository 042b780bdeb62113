import type { ModelModule, PointFunction } from '../interfaces/direct/model-module.js';
import type { TableFormat } from '../results/table.js';

/** A table to read or write. For writing, the path `-` is standard output. */
export interface TableTarget {
  readonly path: string;
  readonly format?: TableFormat;
}

/** How to run a deck. Whatever is set here overrides the deck's own keyword. */
export interface Settings {
  /** The folder that relative paths start from. Default: the process's own. */
  readonly directory?: string;
  /** Replaces the seed of the top method. */
  readonly seed?: number;
  readonly concurrency?: number;
  /** Models for `direct` interfaces, by driver name: each is what a module exports as default, or a whole module. */
  readonly functions?: Readonly<Record<string, PointFunction | ModelModule>>;
  readonly readRestart?: string;
  /** How many records of `readRestart` to take. 0 takes all. */
  readonly stopRestart?: number;
  /** What to do with recorded runs whose simulator has been edited since. By default the study is refused. */
  readonly staleRuns?: 'keep' | 'drop';
  /** Default `uqx.rst`; false writes none. */
  readonly writeRestart?: string | false;
  /** The command that resumes the study, which the restart file keeps for `uqx status`. */
  readonly command?: string;
  /** Where to write a row for each evaluation. */
  readonly tabular?: string;
  /** The files that the caller will write afterwards, by what messages should call them. They are checked first. */
  readonly otherOutputs?: Readonly<Record<string, string | undefined>>;
  /**
   * Aborting it ends the running drivers, and the study rejects with `Interrupted`.
   * With the reason `SIGTERM` or `SIGHUP`, cluster jobs go on.
   */
  readonly signal?: AbortSignal;
  /** Takes each warning as it arises. They are in the results too. */
  readonly onWarning?: (message: string) => void;
  /** Takes news that is no warning, such as that a restart file was set aside. */
  readonly onNote?: (message: string) => void;
}
