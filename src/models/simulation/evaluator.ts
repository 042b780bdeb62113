import type { InterfaceOptions } from '../../../grammar/blocks/interface.js';
import {
  GRADIENT,
  HESSIAN,
  type Answer,
  type Signature,
  type Simulator,
} from '../../interfaces/simulator.js';
import { rowOf } from '../../numerics/vector.js';
import type { EvaluationCounts } from '../../results/results.js';
import type { Evaluation } from '../../storage/restart/format.js';
import type { Outputs, Request } from '../model.js';
import { Cache, derivativesOf, needsDerivatives, type Need } from './cache.js';
import { magnitudeWatch } from './magnitudes.js';
import { Runner, type Halt } from './runner.js';

/** Two runs may well agree by symmetry. */
const FEWEST_ALIKE = 3;

/** One call of `evaluate`, while it is being answered. */
class Call implements Outputs {
  readonly values: Float64Array;
  readonly gradients?: Float64Array;
  readonly hessians?: Float64Array;
  readonly failed: number[] = [];
  readonly derivatives: boolean;
  private readonly responses: number;

  constructor(
    readonly points: Float64Array,
    readonly count: number,
    readonly firstId: number,
    readonly need: Need,
    readonly onFinished: Request['onFinished'],
  ) {
    const m = (this.responses = need.activeSet.length);
    const d = need.derivativeVariables.length;
    this.derivatives = needsDerivatives(need);
    this.values = new Float64Array(count * m);
    if (need.activeSet.some((bits) => bits & GRADIENT)) this.gradients = new Float64Array(count * m * d);
    if (need.activeSet.some((bits) => bits & HESSIAN)) this.hessians = new Float64Array(count * m * d * d);
  }

  setValues(row: number, values: ArrayLike<number>): void {
    for (let i = 0; i < this.responses; i++) this.values[row * this.responses + i] = values[i];
  }

  setDerivatives(row: number, { gradients, hessians }: Omit<Answer, 'values'>): void {
    if (gradients) this.gradients?.set(gradients, row * gradients.length);
    if (hessians) this.hessians?.set(hessians, row * hessians.length);
  }

  /** A recovered run is a constant, so its derivatives stay zero. */
  setFailed(row: number, substitute?: readonly number[]): void {
    if (substitute) return this.setValues(row, substitute);
    this.failed.push(row);
    for (const array of [this.values, this.gradients, this.hessians])
      if (array) rowOf(array, array.length / this.count, row).fill(NaN);
  }
}

/** The rows of a call, by where their answers will come from. */
interface Triage {
  /** To be run, each with its cache entry. */
  fresh: Int32Array;
  readonly entries: Int32Array;
  /** Repeats of a fresh row, by its entry. */
  repeats?: Map<number, number[]>;
  /** Being run for other calls, and the runs of those calls. */
  later?: { readonly rows: number[]; readonly runs: Set<Promise<void> | undefined> };
}

/** Answers batches of points for one interface: from the cache where it can, and otherwise by running them. */
export class Evaluator {
  readonly cache: Cache;
  readonly runner: Runner;
  /** Takes each new run, for the restart file. */
  record?: (evaluation: Evaluation) => void;
  /** Called before new runs are paid for, with the number of recorded runs that the study has left behind. */
  beforeRuns?: (unused: number) => void;
  /** The values of the first run, as long as every other has had the same. */
  private sameValues?: readonly number[];
  private pending = 0;
  private readonly watch: (values: Float64Array) => void;
  private succeeded = 0;
  private duplicate = 0;
  private calls = 0;
  private readonly inFlight = new Map<number, Promise<void>>();

  /** `numbering` is shared by the evaluators of one interface, so that no two runs get the same file tag. */
  constructor(
    readonly options: InterfaceOptions,
    readonly signature: Signature,
    simulator: Simulator,
    private readonly halt: Halt,
    private readonly numbering: { last: number },
    warn: (message: string) => void,
  ) {
    const { variables, responses } = signature;
    const tolerance = options.deactivate?.strict_cache_equality?.cache_tolerance;
    const tolerances =
      tolerance === undefined
        ? undefined
        : variables.map(({ domain }) => (domain === 'continuous' ? tolerance : 0));
    this.cache = new Cache(
      variables.length,
      responses.length,
      !options.deactivate?.evaluation_cache,
      tolerances,
    );
    this.watch = magnitudeWatch(responses, warn);
    this.runner = new Runner(simulator, signature, options.failure_capture, halt, (point) =>
      this.cache.nearest(point),
    );
  }

  get counts(): EvaluationCounts {
    const { duplicate, runner } = this;
    const run = this.succeeded + runner.failed;
    return {
      total: run + duplicate,
      new: run,
      duplicate,
      failed: runner.failed,
      ...(runner.retries > 0 && { retries: runner.retries }),
    };
  }

  /** How many runs are under way, or with a scheduler. */
  get running(): number {
    return Math.min(this.pending, this.runner.simulator.concurrency);
  }

  /** Whether several runs have finished, all with the same answer. */
  get isConstant(): boolean {
    return this.succeeded >= FEWEST_ALIKE && this.sameValues !== undefined;
  }

  /** Starts again after a rehearsal, in which nothing was run. */
  rewind(): void {
    this.duplicate = this.numbering.last = 0;
    this.beforeRuns = undefined;
    this.cache.rewind();
  }

  /** Whether any point has had a real answer. */
  get answered(): boolean {
    return this.succeeded > 0 || this.cache.restored > 0;
  }

  async evaluate(points: Float64Array, need: Need, onFinished?: Request['onFinished']): Promise<Outputs> {
    const count = points.length / this.signature.variables.length;
    const call = new Call(points, count, this.numbering.last + 1, need, onFinished);
    this.numbering.last += count;
    this.cache.expect(count);
    let rows: number[] | undefined;
    do {
      this.throwIfHalted();
      const serial = ++this.calls;
      const triage = this.triage(call, rows, serial);
      if (triage.fresh.length > 0) {
        this.beforeRuns?.(this.cache.passedOver(call.firstId + count - 1));
        const running = this.run(call, triage);
        this.inFlight.set(serial, running);
        await running;
        this.inFlight.delete(serial);
      }
      if (triage.later) await Promise.all(triage.later.runs);
      rows = triage.later?.rows;
    } while (rows);
    this.throwIfHalted();
    const { values, gradients, hessians, failed } = call;
    this.watch(values);
    return { values, gradients, hessians, failed: failed.sort((a, b) => a - b) };
  }

  /** Resolves once no run is in flight. */
  async idle(): Promise<void> {
    await Promise.allSettled(this.inFlight.values());
  }

  private throwIfHalted(): void {
    if (this.halt.reason !== undefined) throw this.halt.reason;
  }

  /** Answers the rows that the cache has, and claims those that nobody is running. Without `rows`, takes all. */
  private triage(call: Call, rows: readonly number[] | undefined, serial: number): Triage {
    const { cache } = this;
    const count = rows?.length ?? call.count;
    const triage: Triage = { fresh: new Int32Array(count), entries: new Int32Array(count) };
    let claimed = 0;
    for (let i = 0; i < count; i++) {
      const row = rows ? rows[i] : i;
      const entry = cache.entryOf(call.points, row * this.signature.variables.length, call.need.once);
      const owner = entry < 0 ? 0 : cache.ownerOf(entry);
      if (entry >= 0 && this.recall(call, row, entry)) continue;
      if (owner === serial) {
        triage.repeats ??= new Map();
        const repeats = triage.repeats.get(entry) ?? [];
        if (repeats.push(row) === 1) triage.repeats.set(entry, repeats);
      } else if (owner !== 0) {
        triage.later ??= { rows: [], runs: new Set() };
        triage.later.rows.push(row);
        triage.later.runs.add(this.inFlight.get(owner));
      } else {
        if (entry >= 0) cache.setOwner(entry, serial);
        triage.fresh[claimed] = row;
        triage.entries[claimed++] = entry;
      }
    }
    if (claimed < count) triage.fresh = triage.fresh.slice(0, claimed);
    return triage;
  }

  private recall(call: Call, row: number, entry: number): boolean {
    const derivatives = call.derivatives ? this.cache.derivativesFor(entry, call.need) : undefined;
    if (call.derivatives && !derivatives) return false;
    if (!this.cache.take(entry, call.values, row * this.signature.responses.length)) return false;
    if (derivatives) call.setDerivatives(row, derivatives);
    this.duplicate++;
    call.onFinished?.(row, call.values);
    return true;
  }

  private async run(call: Call, { fresh, entries, repeats }: Triage): Promise<void> {
    const { cache } = this;
    const width = this.signature.variables.length;
    const ids = new Float64Array(fresh.length);
    const points = fresh.length === call.count ? call.points : new Float64Array(fresh.length * width);
    for (let i = 0; i < fresh.length; i++) {
      ids[i] = call.firstId + fresh[i];
      if (points !== call.points) points.set(rowOf(call.points, width, fresh[i]), i * width);
    }
    const deliver = (i: number, fill: (row: number) => void): void => {
      this.pending--;
      if (entries[i] >= 0) cache.setOwner(entries[i], 0);
      fill(fresh[i]);
      call.onFinished?.(fresh[i], call.values);
      if (!repeats) return;
      for (const row of repeats.get(entries[i]) ?? []) {
        this.duplicate++;
        fill(row);
        call.onFinished?.(row, call.values);
      }
    };
    const { activeSet, derivativeVariables } = call.need;
    this.pending += fresh.length;
    try {
      await this.runner.run(
        { ids, points, activeSet, derivativeVariables },
        {
          expendable: call.need.expendable,
          succeeded: (i, answer) => {
            const derivatives = call.derivatives ? derivativesOf(call.need, answer) : undefined;
            const { values, metadata } = answer;
            if (this.succeeded++ === 0) this.sameValues = Array.from(values);
            else if (this.sameValues?.some((value, k) => value !== values[k])) this.sameValues = undefined;
            this.record?.({
              id: ids[i],
              point: fresh.length === 1 ? points : rowOf(points, width, i),
              values,
              metadata,
              derivatives,
            });
            if (entries[i] >= 0) cache.remember(entries[i], values, derivatives);
            deliver(i, (row) => {
              call.setValues(row, values);
              if (derivatives) call.setDerivatives(row, derivatives);
            });
          },
          gaveUp: (i, substitute) => deliver(i, (row) => call.setFailed(row, substitute)),
        },
      );
    } catch (error) {
      this.halt.reason ??= error;
    }
  }
}
