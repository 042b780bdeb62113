import type { Checker } from '../../grammar/checker.js';

/** Bits of the active set vector. */
export const VALUE = 1;
export const GRADIENT = 2;
export const HESSIAN = 4;

/** What a simulator is told about its inputs and outputs. */
export interface Signature {
  /** In parameters-file order. A string variable's value is an index into its `labels`. */
  readonly variables: readonly {
    readonly descriptor: string;
    readonly domain: 'continuous' | 'integer' | 'string' | 'real';
    readonly labels?: readonly string[];
  }[];
  /** One descriptor for each value, fields written out. */
  readonly responses: readonly string[];
  readonly fields: readonly {
    readonly descriptor: string;
    readonly start: number;
    readonly length: number;
  }[];
  readonly metadata: readonly string[];
}

/** Points to run, all for the same data. */
export interface Batch {
  /** The evaluation number of each point. A retry has the number of the run that failed. */
  readonly ids: ArrayLike<number>;
  /** Row by row. */
  readonly points: Float64Array;
  /** For each response, the bits of what is wanted. */
  readonly activeSet: readonly number[];
  /** Positions among the variables, counted from 0. */
  readonly derivativeVariables: readonly number[];
}

/** Room for every response, whatever the active set: m values, m * d and m * d * d derivatives. */
export interface Answer {
  readonly values: ArrayLike<number>;
  readonly gradients?: ArrayLike<number>;
  readonly hessians?: ArrayLike<number>;
  readonly metadata?: ArrayLike<number>;
}

export interface Failure {
  /** One line, such as "the driver exited with status 37". */
  readonly cause: string;
  readonly command?: string;
  /** The end of what the simulator printed. */
  readonly output?: string;
  /** Where the files of the run were kept. */
  readonly keptAt?: string;
}

/** Takes each result the moment it is known. Its methods never throw. */
export interface Receiver {
  /** The answer is copied and recorded before this returns; only then may the run's files be removed. */
  finished(row: number, answer: Answer): void;
  failed(row: number, failure: Failure): void;
  /** Once true, no further point may start. Runs in flight finish and are reported. */
  readonly stopped: boolean;
}

/** One way to run a simulator. */
export interface Simulator {
  /**
   * What decides the answers: drivers, components, filters, formulas. Restart records are tied to it, so
   * it leaves out how and where the runs happen, and must stay the same from release to release.
   */
  readonly identity: string;
  readonly concurrency: number;
  /**
   * Resolves when every point that started has been reported. Overlapping calls share the `concurrency`
   * slots. In-process simulators yield to the event loop several times a second, for signals and timers.
   */
  run(batch: Batch, receiver: Receiver): Promise<void>;
  /** Ends whatever is still running, so that pending `run` calls resolve, and removes scratch files. */
  close(): Promise<void>;
}

/** What the study gives a simulator. Making one only checks the deck; nothing is started or written before `run`. */
export interface Host {
  readonly check: Checker;
  /** The folder of the deck: modules and drivers are looked for here too. */
  readonly deckDirectory: string;
  /** The folder that relative paths start from, in place of the process's own. */
  readonly workingDirectory: string;
  /** `--concurrency`, which overrides the deck. */
  readonly concurrency?: number;
  /** Models that an API caller supplied, by the name that a `direct` interface gives them. */
  readonly functions?: Readonly<Record<string, unknown>>;
  /** Absolute paths of the restart files being read and written, if any. */
  readonly restart: { readonly read?: string; readonly write?: string };
  warn(message: string): void;
}
