import { VALUE, type Answer, type Batch } from '../../interfaces/simulator.js';
import { range, squaredDistance } from '../../numerics/vector.js';
import type { Derivatives, Evaluation } from '../../storage/restart/format.js';
import type { Request } from '../model.js';
import { NearPoints } from './near-points.js';
import { PointStore } from './point-store.js';

/** What is asked of each point. Values are always among it. */
export type Need = Pick<Batch, 'activeSet' | 'derivativeVariables'> & Pick<Request, 'once' | 'expendable'>;

/** Past this, new runs are no longer remembered: so many runs are cheap ones. Restored runs always are. */
const MOST_BYTES = 192 * 2 ** 20;

export function needsDerivatives({ activeSet }: Need): boolean {
  return activeSet.some((bits) => bits !== VALUE);
}

/** A copy of the derivatives in an answer, if any were asked for. */
export function derivativesOf(need: Need, { gradients, hessians }: Answer): Derivatives {
  return {
    activeSet: need.activeSet,
    variables: need.derivativeVariables,
    gradients: gradients && Float64Array.from(gradients),
    hessians: hessians && Float64Array.from(hessians),
  };
}

function covers({ activeSet, variables }: Derivatives, need: Need): boolean {
  return (
    need.activeSet.every((bits, i) => (bits & ~activeSet[i]) === 0) &&
    variables.length === need.derivativeVariables.length &&
    variables.every((position, i) => position === need.derivativeVariables[i])
  );
}

/** The finished runs of one simulator, from this study and from the restart file. An entry is a row number. */
export class Cache {
  /** The first this many entries came from the restart file. */
  restored = 0;
  private readonly store: PointStore;
  private readonly near?: NearPoints;
  /** The evaluation number of each restored entry, and whether it has been of use. */
  private readonly restoredIds: number[] = [];
  private readonly used: boolean[] = [];
  /** The restored entries that may be unused, the lowest number last. */
  private unused?: number[];
  private finished = new Uint8Array(256);
  /** The call that is running each entry, or 0. */
  private owners = new Uint32Array(256);
  private readonly derivatives = new Map<number, Derivatives[]>();
  private derivativeBytes = 0;
  private readonly isFinished = (entry: number): boolean => this.finished[entry] === 1;

  /**
   * If not `enabled`, the cache holds restored runs alone and each answers once, so that the replicates of a
   * noisy simulator stay distinct. `tolerances` are relative, one for each variable.
   */
  constructor(
    width: number,
    responseCount: number,
    private readonly enabled: boolean,
    tolerances?: readonly number[],
  ) {
    this.store = new PointStore(width, responseCount);
    this.near = tolerances && new NearPoints(this.store, tolerances);
  }

  restore({ id, point, values, derivatives }: Evaluation): void {
    const hash = this.store.hash(point, 0);
    const known = this.enabled ? this.store.find(point, 0, hash) : -1;
    this.finish(known >= 0 ? known : this.add(point, 0, hash), values, derivatives);
    this.restored = this.store.size;
    if (known >= 0) return;
    this.restoredIds.push(id);
    this.used.push(false);
  }

  /**
   * How many restored runs are unused, if the study has come to evaluation `id` and passed one over. A study
   * that follows its record asks for each run under the number that it had, and so gets 0.
   */
  passedOver(id: number): number {
    const { restoredIds: ids, used } = this;
    const unused = (this.unused ??= range(this.restored)
      .filter((entry) => !used[entry])
      .sort((a, b) => ids[b] - ids[a]));
    while (used[unused[unused.length - 1]]) unused.pop();
    return ids[unused[unused.length - 1]] <= id ? unused.filter((entry) => !used[entry]).length : 0;
  }

  /** Forgets what has been asked for, after a rehearsal in which nothing was run. */
  rewind(): void {
    this.finished.fill(1, 0, this.restored);
    this.owners.fill(0);
    this.used.fill(false);
    this.unused = undefined;
  }

  /** Says that this many points are about to be looked up. */
  expect(count: number): void {
    if (this.enabled && count < MOST_BYTES / 64) this.store.reserve(count);
  }

  /** The entry of the point at `offset`, made now if need be. -1 if the cache neither has it nor will keep it. */
  entryOf(points: Float64Array, offset: number, once = false): number {
    if (!this.enabled && this.restored === 0) return -1;
    const hash = this.store.hash(points, offset);
    const exact = this.store.find(points, offset, hash, this.enabled ? undefined : this.isFinished);
    const entry =
      exact < 0 && this.near
        ? this.near.find(
            points.subarray(offset, offset + this.store.width),
            (row) => this.enabled || this.isFinished(row),
          )
        : exact;
    const admits = this.enabled && !once && this.store.bytes + this.derivativeBytes < MOST_BYTES;
    return entry < 0 && admits ? this.add(points, offset, hash) : entry;
  }

  /** The derivatives of an entry, if it has all that are needed. */
  derivativesFor(entry: number, need: Need): Derivatives | undefined {
    return this.derivatives.get(entry)?.find((derivatives) => covers(derivatives, need));
  }

  /** Copies an entry's values to `target`, if it has any. */
  take(entry: number, target: Float64Array, offset: number): boolean {
    if (!this.isFinished(entry)) return false;
    this.store.copyValues(entry, target, offset);
    if (entry < this.restored) this.used[entry] = true;
    if (!this.enabled) this.finished[entry] = 0;
    return true;
  }

  ownerOf(entry: number): number {
    return this.owners[entry];
  }

  setOwner(entry: number, call: number): void {
    if (this.enabled) this.owners[entry] = call;
  }

  remember(entry: number, values: ArrayLike<number>, derivatives?: Derivatives): void {
    if (this.enabled) this.finish(entry, values, derivatives);
  }

  private finish(entry: number, values: ArrayLike<number>, derivatives?: Derivatives): void {
    this.store.setValues(entry, values);
    this.finished[entry] = 1;
    if (!derivatives) return;
    this.derivatives.set(entry, [derivatives, ...(this.derivatives.get(entry) ?? [])]);
    this.derivativeBytes +=
      400 + 8 * ((derivatives.gradients?.length ?? 0) + (derivatives.hessians?.length ?? 0));
  }

  /** The finished point nearest to `point`. */
  nearest(point: Float64Array): Float64Array | undefined {
    let best: Float64Array | undefined;
    let least = Infinity;
    for (let entry = 0; entry < this.store.size; entry++) {
      const distance = this.isFinished(entry) ? squaredDistance(point, this.store.point(entry)) : Infinity;
      if (distance < least) [best, least] = [this.store.point(entry), distance];
    }
    return best;
  }

  /** The first restored runs, as data for a surrogate. */
  useRestored(most: number): { points: Float64Array; values: Float64Array } {
    const { width, valueCount } = this.store;
    const count = Math.min(most, this.restored);
    const points = new Float64Array(count * width);
    const values = new Float64Array(count * valueCount);
    this.used.fill(true, 0, count);
    for (const entry of range(count)) {
      points.set(this.store.point(entry), entry * width);
      this.store.copyValues(entry, values, entry * valueCount);
    }
    return { points, values };
  }

  private add(points: ArrayLike<number>, offset: number, hash: number): number {
    const entry = this.store.add(points, offset, hash);
    if (entry === this.finished.length) {
      const [finished, owners] = [new Uint8Array(2 * entry), new Uint32Array(2 * entry)];
      finished.set(this.finished);
      owners.set(this.owners);
      [this.finished, this.owners] = [finished, owners];
    }
    return entry;
  }
}
