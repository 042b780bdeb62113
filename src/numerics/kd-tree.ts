import { argMax, extent, range } from './vector.js';

/** A leaf has `members`; a branch sends points with `axis` below `cut` to `low`. */
interface Node {
  members: number[];
  axis: number;
  cut: number;
  low?: Node;
  high?: Node;
}

/** Nearest first. Points are numbered in the order of their insertion. */
export interface Neighbours {
  readonly indices: number[];
  readonly squaredDistances: number[];
}

const LEAF_SIZE = 24;

function leaf(members: number[]): Node {
  return { members, axis: 0, cut: 0 };
}

/** A growing set of points that finds the nearest, by Euclidean distance. */
export class KdTree {
  size = 0;
  private coordinates: Float64Array;
  private root = leaf([]);

  constructor(private readonly dimension: number) {
    this.coordinates = new Float64Array(LEAF_SIZE * dimension);
  }

  /** A tree of at least one point. */
  static of(points: readonly ArrayLike<number>[]): KdTree {
    const tree = new KdTree(points[0].length);
    for (const point of points) tree.insert(point);
    return tree;
  }

  /** Adds a copy of the point, and returns its number. */
  insert(point: ArrayLike<number>): number {
    const index = this.size++;
    if (index * this.dimension === this.coordinates.length) {
      const grown = new Float64Array(2 * this.coordinates.length);
      grown.set(this.coordinates);
      this.coordinates = grown;
      // Rebuilding at each doubling keeps the tree balanced, whatever the order of the points.
      this.root = this.split(leaf(range(index)));
    }
    this.coordinates.set(point, index * this.dimension);
    let node = this.root;
    while (node.low && node.high) node = point[node.axis] < node.cut ? node.low : node.high;
    node.members.push(index);
    if (node.members.length % LEAF_SIZE === 1) this.split(node);
    return index;
  }

  /** The `count` nearest points, or all if there are fewer. */
  nearest(point: ArrayLike<number>, count: number): Neighbours {
    const found: Neighbours = { indices: [], squaredDistances: [] };
    this.search(this.root, point, count, found);
    return found;
  }

  private search(node: Node, point: ArrayLike<number>, count: number, found: Neighbours): void {
    const { indices, squaredDistances } = found;
    if (node.low && node.high) {
      const gap = point[node.axis] - node.cut;
      this.search(gap < 0 ? node.low : node.high, point, count, found);
      if (indices.length < count || gap * gap < squaredDistances[count - 1]) {
        this.search(gap < 0 ? node.high : node.low, point, count, found);
      }
      return;
    }
    const { coordinates, dimension } = this;
    for (const index of node.members) {
      let distance = 0;
      for (let k = 0; k < dimension; k++) distance += (coordinates[index * dimension + k] - point[k]) ** 2;
      if (indices.length === count && distance >= squaredDistances[count - 1]) continue;
      let slot = Math.min(indices.length, count - 1);
      for (; slot > 0 && squaredDistances[slot - 1] > distance; slot--) {
        indices[slot] = indices[slot - 1];
        squaredDistances[slot] = squaredDistances[slot - 1];
      }
      indices[slot] = index;
      squaredDistances[slot] = distance;
    }
  }

  /** Cuts a large leaf at the median of its widest axis, unless all its points coincide. */
  private split(node: Node): Node {
    const { members } = node;
    if (members.length <= LEAF_SIZE) return node;
    const along = (axis: number): number[] => members.map((i) => this.coordinates[i * this.dimension + axis]);
    const widths = range(this.dimension).map((axis) => extent(along(axis)).reduce((min, max) => max - min));
    const axis = argMax(widths);
    const values = along(axis);
    const sorted = Float64Array.from(values).sort();
    const cut = sorted.subarray(sorted.length >> 1).find((value) => value > sorted[0]);
    if (cut === undefined) return node;
    const low = this.split(leaf(members.filter((_, i) => values[i] < cut)));
    const high = this.split(leaf(members.filter((_, i) => values[i] >= cut)));
    return Object.assign(node, { members: [], axis, cut, low, high });
  }
}
