import { forEachIndex, keyOf } from '../../../numerics/polynomials/multi-index.js';
import { product, range, stack } from '../../../numerics/vector.js';

/** The nodes of a tensor grid along one variable. */
export interface Line {
  readonly nodes: readonly number[];
}

/** The distinct points of any number of tensor grids, in the order in which they were first asked for. */
export class GridPoints {
  private readonly nodeIds: Map<number, number>[];
  private readonly rows = new Map<string, number>();
  private readonly list: number[][] = [];

  constructor(dimension: number) {
    this.nodeIds = range(dimension).map(() => new Map<number, number>());
  }

  get count(): number {
    return this.list.length;
  }

  /** The points from a row on. */
  from(row: number): Float64Array {
    return stack(this.list.slice(row));
  }

  /** The row of each point of a tensor grid. Those that are new join the list. */
  request(lines: readonly Line[]): Int32Array {
    const ids = lines.map(({ nodes }, k) =>
      nodes.map((node) => {
        const known = this.nodeIds[k];
        if (!known.has(node)) known.set(node, known.size);
        return known.get(node) ?? 0;
      }),
    );
    const sizes = ids.map(({ length }) => length);
    const rows = new Int32Array(product(sizes));
    let next = 0;
    forEachIndex(sizes, (position) => {
      const key = keyOf(position.map((i, k) => ids[k][i]));
      let row = this.rows.get(key);
      if (row === undefined) {
        row = this.list.push(position.map((i, k) => lines[k].nodes[i])) - 1;
        this.rows.set(key, row);
      }
      rows[next++] = row;
    });
    return rows;
  }
}
