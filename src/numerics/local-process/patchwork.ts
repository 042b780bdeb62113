// Gaussian processes on the nearest points only. Nearby queries share a patch: one process, factorised
// once, and extended by a row whenever a new point falls inside it.
import {
  GaussianProcess,
  type Hyperparameters,
  type Prediction,
} from '../gaussian-process/gaussian-process.js';
import { KdTree } from '../kd-tree.js';
import { squaredDistance, stack } from '../vector.js';
import { trendFor } from './geometry.js';

interface Patch {
  process: GaussianProcess;
  /** Over the lengths, as is the radius. */
  readonly centre: Float64Array;
  readonly squaredRadius: number;
  /** Points that have fallen inside since the process was last used. */
  readonly pending: number[];
  /** How many more may do so before the patch is dropped for smaller ones. */
  room: number;
}

/** The share of a patch's points, from its centre outwards, whose surroundings it may serve. */
const CORE = 0.2;
const GROWTH = 0.3;

export class Patchwork {
  private readonly points: Float64Array[] = [];
  private readonly values: number[] = [];
  private readonly tree: KdTree;
  private readonly patches = new Set<Patch>();
  /** For each point, the patch that serves the queries nearest to it. */
  private readonly servers: (Patch | undefined)[] = [];
  private readonly scaled: Float64Array;

  constructor(
    private readonly hyperparameters: Hyperparameters,
    private readonly neighbours: number,
  ) {
    this.tree = new KdTree(hyperparameters.lengths.length);
    this.scaled = new Float64Array(hyperparameters.lengths.length);
  }

  add(point: Float64Array, value: number): void {
    const scaled = this.scale(point);
    const server = this.patches.size > 0 ? this.servers[this.tree.nearest(scaled, 1).indices[0]] : undefined;
    const index = this.tree.insert(scaled);
    this.points.push(point);
    this.values.push(value);
    this.servers.push(server);
    for (const patch of this.patches) {
      if (patch !== server && squaredDistance(patch.centre, scaled) > patch.squaredRadius) continue;
      patch.pending.push(index);
      if (--patch.room < 0) this.drop(patch);
    }
  }

  predict(point: Float64Array): Prediction {
    const [nearest] = this.tree.nearest(this.scale(point), 1).indices;
    const patch = this.servers[nearest] ?? this.build(nearest);
    if (patch.pending.length > 0) patch.process = patch.process.with(...this.gather(patch.pending.splice(0)));
    return patch.process.predict(point);
  }

  private scale(point: Float64Array): Float64Array {
    const { lengths } = this.hyperparameters;
    for (let k = 0; k < point.length; k++) this.scaled[k] = point[k] / lengths[k];
    return this.scaled;
  }

  private gather(indices: readonly number[]): [points: Float64Array, values: Float64Array] {
    return [stack(indices.map((i) => this.points[i])), Float64Array.from(indices, (i) => this.values[i])];
  }

  private build(index: number): Patch {
    const centre = this.scale(this.points[index]).slice();
    const { indices, squaredDistances } = this.tree.nearest(centre, this.neighbours);
    const trend = trendFor(centre.length, indices.length);
    const patch = {
      process: new GaussianProcess({ ...this.hyperparameters, trend }, ...this.gather(indices)),
      centre,
      squaredRadius: squaredDistances[this.neighbours - 1] ?? Infinity,
      pending: [],
      room: GROWTH * indices.length,
    };
    this.patches.add(patch);
    for (const member of [index, ...indices.slice(0, CORE * indices.length)]) this.servers[member] ??= patch;
    return patch;
  }

  private drop(patch: Patch): void {
    this.patches.delete(patch);
    this.servers.forEach((server, i) => {
      if (server === patch) this.servers[i] = undefined;
    });
  }
}
