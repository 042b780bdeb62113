import type { Checker } from '../../grammar/checker.js';
import type { Children, Options, Supported } from '../../grammar/keyword.js';
import type { DataSource } from '../models/data-source.js';
import type { Model } from '../models/model.js';
import type { Finished } from '../models/surrogate/finished.js';
import type { Random } from '../numerics/random.js';
import type { Findings } from '../results/findings.js';

/** What an engine may use while it checks its options. Nothing is evaluated yet. */
export interface Setup {
  /** The method's model, over all its variables; `activeModel` gives the part that the method varies. */
  readonly model: Model;
  readonly check: Checker;
  readonly data: DataSource;
  /** The method runs for another block, so only the statistics that it hands on are seen. */
  readonly inner?: boolean;
  /** Runs of the restart file that the method will not ask for again, over all the variables: data for a surrogate. */
  recordedRuns(): Finished;
  /** The concurrency to size batches for. A resumed study has the one that it began with, and so the same points. */
  concurrency(): number;
  /** The model that a keyword ending in `_pointer` or `_pointers` names. */
  modelById(id: string): Model;
}

/** What an engine may use while it runs. */
export interface Run {
  readonly random: Random;
  /** Under `--pre-run` and `--post-run`: no point may be asked for beyond the plan's `runs`. */
  readonly offline?: boolean;
  /** For a plan that `takesAnySample`: the points of a `--post-run` that are not its own, over all the variables. */
  readonly sample?: Float64Array;
  /** Something that the user must know in order to trust the result. It reaches every output. */
  warn(message: string): void;
  /** Names the stage now starting, for the progress line. */
  progress(stage: string): void;
  /** Lets Ctrl-C and the progress line through. Await it in any loop that computes for seconds without evaluating. */
  breathe(): Promise<void>;
}

/** A checked method, ready to run. */
export interface Plan {
  /** How many points it will evaluate, where that is known beforehand. */
  readonly runs?: number;
  /**
   * Set where no point depends on an earlier result, which is what `--pre-run` and `--post-run` need:
   * the same seed must then ask for the same `runs` points whatever values come back.
   */
  readonly fixedDesign?: boolean;
  /** Set where more points may follow those, unless the run is `offline`. */
  readonly extensible?: boolean;
  /** Set where any random sample of the variables serves in place of the design. */
  readonly takesAnySample?: boolean;
  run(run: Run): Promise<Findings>;
}

/** Checks a method's options against its model. An outer method has it called again for each of its points. */
export type Engine<O> = (options: O, setup: Setup) => Plan;

/** The engine of each method keyword, loaded only when a deck uses it. */
export type Engines<Methods extends Children> = {
  readonly [Name in Supported<Methods>]: () => Promise<Engine<Options<Methods[Name]>>>;
};

/** The same run with a random stream of its own. */
export function stage(run: Run, name: string | number): Run {
  return { ...run, random: run.random.stream(name) };
}
