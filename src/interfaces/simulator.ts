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
  /** GRADIENT and HESSIAN, where the responses block says that the simulator itself supplies them. */
  readonly analytic?: number;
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
  /** The machine or the scheduler failed, and not the model, so no policy may pass over it. */
  readonly interrupted?: boolean;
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
  /**
   * Ends whatever is still running, so that pending `run` calls resolve, and removes scratch files. With
   * `leaveJobs`, as after SIGTERM or SIGHUP, a cluster's jobs go on, for a resumed study to take up.
   */
  close(leaveJobs?: boolean): Promise<void>;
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
  /** Takes the absolute path of a file or folder that decides the answers, for the fingerprint of the runs. */
  uses(path: string): void;
  warn(message: string): void;
  /** Takes news that is no warning. */
  note(message: string): void;
}

/** What is asked of each point of a batch. */
export type Request = Pick<Batch, 'activeSet' | 'derivativeVariables'>;

export interface AnswerArrays extends Answer {
  readonly values: Float64Array;
  readonly gradients?: Float64Array;
  readonly hessians?: Float64Array;
  readonly metadata?: Float64Array;
}

/** What is asked of any response. */
export function wantedBits(activeSet: readonly number[]): number {
  return activeSet.reduce((all, bits) => all | bits, 0);
}

/** Zeros, with room for what the request asks for. */
export function blankAnswer(
  { metadata }: Signature,
  { activeSet, derivativeVariables }: Request,
): AnswerArrays {
  const [m, d] = [activeSet.length, derivativeVariables.length];
  const wanted = wantedBits(activeSet);
  return {
    values: new Float64Array(m),
    gradients: wanted & GRADIENT ? new Float64Array(m * d) : undefined,
    hessians: wanted & HESSIAN ? new Float64Array(m * d * d) : undefined,
    metadata: metadata.length > 0 ? new Float64Array(metadata.length) : undefined,
  };
}

/** Adds one driver's share to the answer of an evaluation. */
export function addAnswer(sum: AnswerArrays, share: Answer): void {
  for (const part of ['values', 'gradients', 'hessians', 'metadata'] as const) {
    const [total, term] = [sum[part], share[part]];
    if (total && term) for (let i = 0; i < total.length; i++) total[i] += term[i];
  }
}

/** The value of each variable at one point, with strings spelled out. */
export function valuesAt({ variables }: Signature, point: Float64Array): (number | string)[] {
  return variables.map(({ labels }, i) => labels?.[point[i]] ?? point[i]);
}

export function pointAt({ variables }: Signature, { points }: Batch, row: number): Float64Array {
  return points.subarray(row * variables.length, (row + 1) * variables.length);
}

/** The responses for which a request has `bit` set. */
export function wanting({ activeSet }: Request, bit: number): number[] {
  return activeSet.map((_, i) => i).filter((i) => activeSet[i] & bit);
}
