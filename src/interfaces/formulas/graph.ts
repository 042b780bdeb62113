import { operationNamed } from './operations.js';
import { fold, parseExpression, type Expression } from './parse.js';

export type Node =
  | { readonly kind: 'constant'; readonly value: number }
  | { readonly kind: 'input'; readonly position: number }
  | { readonly kind: 'call'; readonly name: string; readonly operands: readonly number[] };

const parsedPartials = new Map<string, readonly Expression[]>();

function partialsOf(name: string): readonly Expression[] {
  const partials =
    parsedPartials.get(name) ?? operationNamed(name).partials.map((text) => parseExpression(text));
  parsedPartials.set(name, partials);
  return partials;
}

/** Expressions that share their common parts. A node is known by its number, which exceeds its operands'. */
export class Graph {
  readonly nodes: Node[] = [];
  private readonly numbers = new Map<string, number>();
  readonly zero = this.constant(0);
  private readonly one = this.constant(1);

  constant(value: number): number {
    return this.intern(Object.is(value, -0) ? '-0' : String(value), { kind: 'constant', value });
  }

  input(position: number): number {
    return this.intern(`#${position}`, { kind: 'input', position });
  }

  call(name: string, operands: readonly number[]): number {
    const values = operands.map((operand) => this.valueOf(operand));
    if (values.every((value) => value !== undefined)) {
      return this.constant(operationNamed(name).apply(values[0], values[1], values[2]));
    }
    const [a, b] = operands;
    if (name === 'pow' && [1, 2, 3, 4].includes(values[1] ?? NaN)) return this.power(a, Number(values[1]));
    if (name === 'chain' && (a === this.zero || b === this.zero)) return this.zero;
    if (name === 'chain' && (a === this.one || b === this.one)) return a === this.one ? b : a;
    return this.intern(`${name} ${operands.join()}`, { kind: 'call', name, operands });
  }

  /** The derivatives of a node by the inputs at `positions`, as new nodes: reverse accumulation. */
  gradient(root: number, positions: readonly number[]): number[] {
    const adjoints = new Map([[root, this.one]]);
    for (const number of this.ancestry([root]).reverse()) {
      const node = this.nodes[number];
      const adjoint = adjoints.get(number);
      if (node.kind !== 'call' || adjoint === undefined) continue;
      node.operands.forEach((operand, k) => {
        if (this.valueOf(operand) !== undefined) return;
        const term = this.call('chain', [adjoint, this.partial(number, node, k)]);
        const sum = adjoints.get(operand);
        if (term !== this.zero) adjoints.set(operand, sum === undefined ? term : this.call('+', [sum, term]));
      });
    }
    return positions.map((position) => adjoints.get(this.input(position)) ?? this.zero);
  }

  /** The roots and all that they are computed from, operands first. */
  ancestry(roots: readonly number[]): number[] {
    const found = new Set(roots);
    for (const number of found) {
      const node = this.nodes[number];
      if (node.kind === 'call') for (const operand of node.operands) found.add(operand);
    }
    return [...found].sort((a, b) => a - b);
  }

  private partial(number: number, { name, operands }: Node & { kind: 'call' }, k: number): number {
    return fold(
      partialsOf(name)[k],
      (leaf) => {
        if (leaf.kind === 'literal') return this.constant(Number(leaf.value));
        return leaf.name === 'y' ? number : operands['abc'.indexOf(leaf.name)];
      },
      (operation, inner) => this.call(operation, inner),
    );
  }

  /** Small powers are products, which are many times faster than Math.pow. */
  private power(base: number, exponent: number): number {
    if (exponent === 1) return base;
    const half = Math.floor(exponent / 2);
    return this.call('*', [this.power(base, half), this.power(base, exponent - half)]);
  }

  private valueOf(number: number): number | undefined {
    const node = this.nodes[number];
    return node.kind === 'constant' ? node.value : undefined;
  }

  private intern(key: string, node: Node): number {
    const number = this.numbers.get(key) ?? this.nodes.push(node) - 1;
    this.numbers.set(key, number);
    return number;
  }
}
