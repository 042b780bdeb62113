import type { Graph } from './graph.js';
import { operationNamed } from './operations.js';

type Kernel = (y: Float64Array, a: Float64Array, b: Float64Array, c: Float64Array, count: number) => void;

const ARITHMETIC: Readonly<Record<string, Kernel>> = {
  '+': (y, a, b, _, count) => {
    for (let i = 0; i < count; i++) y[i] = a[i] + b[i];
  },
  '-': (y, a, b, _, count) => {
    for (let i = 0; i < count; i++) y[i] = a[i] - b[i];
  },
  '*': (y, a, b, _, count) => {
    for (let i = 0; i < count; i++) y[i] = a[i] * b[i];
  },
  '/': (y, a, b, _, count) => {
    for (let i = 0; i < count; i++) y[i] = a[i] / b[i];
  },
};

function kernelOf(name: string): Kernel {
  const { apply } = operationNamed(name);
  return (
    ARITHMETIC[name] ??
    ((y, a, b, c, count) => {
      for (let i = 0; i < count; i++) y[i] = apply(a[i], b[i], c[i]);
    })
  );
}

/** Computes nodes of a graph for a block of points at a time, which spreads the cost of interpreting it. */
export interface Program {
  readonly blockSize: number;
  /** One for each root: its value at each point of the last block. */
  readonly columns: readonly Float64Array[];
  run(points: Float64Array, width: number, firstRow: number, count: number): void;
}

/** About half a megabyte of working values, to stay in the processor's cache. */
const WORKSPACE = 65_536;

export function compile(graph: Graph, roots: readonly number[]): Program {
  const order = graph.ancestry(roots);
  const blockSize = Math.min(256, Math.ceil(WORKSPACE / order.length));
  const storage = new Float64Array(order.length * blockSize);
  const columns: Float64Array[] = [];
  const inputs: { column: Float64Array; position: number }[] = [];
  const steps: { kernel: Kernel; y: Float64Array; a: Float64Array; b: Float64Array; c: Float64Array }[] = [];
  order.forEach((number, k) => {
    const node = graph.nodes[number];
    const column = (columns[number] = storage.subarray(k * blockSize, (k + 1) * blockSize));
    if (node.kind === 'constant') column.fill(node.value);
    else if (node.kind === 'input') inputs.push({ column, position: node.position });
    else {
      const [a, b = a, c = a] = node.operands.map((operand) => columns[operand]);
      steps.push({ kernel: kernelOf(node.name), y: column, a, b, c });
    }
  });
  return {
    blockSize,
    columns: roots.map((root) => columns[root]),
    run(points, width, firstRow, count) {
      for (const { column, position } of inputs) {
        for (let i = 0; i < count; i++) column[i] = points[(firstRow + i) * width + position];
      }
      for (const { kernel, y, a, b, c } of steps) kernel(y, a, b, c, count);
    },
  };
}
