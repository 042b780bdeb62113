// A Gaussian process on the nearest points only. Nearby queries share a patch: one process, factorised
// once, and extended by a row whenever a new point falls inside it.
import { fitGaussianProcess } from './gaussian-process/fit.js';
import {
  GaussianProcess,
  type Hyperparameters,
  type Prediction,
} from './gaussian-process/gaussian-process.js';
import type { KernelName } from './gaussian-process/kernels.js';
import { affordableTrend, trendSize, type TrendName } from './gaussian-process/trend.js';
import { KdTree } from './kd-tree.js';
import { squaredDistance, stack } from './vector.js';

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

/** Beyond this, a full quadratic has too many terms. */
const MOST_QUADRATIC_DIMENSIONS = 20;
const MOST_FITTED_POINTS = 400;
/** The share of a patch's points, from its centre outwards, whose surroundings it may serve. */
const CORE = 0.2;
const GROWTH = 0.3;
/** Points for each term of the trend, so that enough are left to estimate the amplitude. */
const POINTS_PER_TERM = 1.25;

function richestTrend(dimension: number): TrendName {
  return dimension <= MOST_QUADRATIC_DIMENSIONS ? 'quadratic' : 'reduced_quadratic';
}

/** Wu and Li's count, with at least 14 and at most 150 points more than the trend has terms. */
export function defaultNeighbours(dimension: number): number {
  const terms = trendSize(richestTrend(dimension), dimension);
  return Math.max(terms + 14, Math.min(terms + 150, Math.ceil(Math.sqrt(dimension) * terms)));
}

export class LocalGaussianProcess {
  private readonly points: Float64Array[] = [];
  private readonly values: number[] = [];
  private readonly tree: KdTree;
  private readonly hyperparameters: Hyperparameters;
  private readonly patches = new Set<Patch>();
  /** For each point, the patch that serves the queries nearest to it. */
  private readonly servers: (Patch | undefined)[] = [];
  private readonly scaled: Float64Array;

  /** The lengths are fitted to these first points, and then kept. The values must be finite. */
  constructor(
    points: readonly Float64Array[],
    values: readonly number[],
    kernel: KernelName,
    private readonly neighbours: number,
  ) {
    const dimension = points[0].length;
    const count = Math.min(values.length, MOST_FITTED_POINTS);
    const options = { kernel, trend: this.trendFor(dimension, count), maxEvaluations: 30 };
    const first = fitGaussianProcess(
      stack(points.slice(0, count)),
      Float64Array.from(values.slice(0, count)),
      options,
    );
    this.hyperparameters = first.hyperparameters;
    this.tree = new KdTree(dimension);
    this.scaled = new Float64Array(dimension);
    points.forEach((point, i) => this.add(point, values[i]));
  }

  add(point: Float64Array, value: number): void {
    const scaled = this.scale(point);
    const server = this.servers[this.tree.nearest(scaled, 1).indices[0]];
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

  private trendFor(dimension: number, count: number): TrendName {
    return affordableTrend(richestTrend(dimension), dimension, count / POINTS_PER_TERM);
  }

  private gather(indices: readonly number[]): [points: Float64Array, values: Float64Array] {
    return [stack(indices.map((i) => this.points[i])), Float64Array.from(indices, (i) => this.values[i])];
  }

  private build(index: number): Patch {
    const centre = this.scale(this.points[index]).slice();
    const { indices, squaredDistances } = this.tree.nearest(centre, this.neighbours);
    const trend = this.trendFor(centre.length, indices.length);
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
