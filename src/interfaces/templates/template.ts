import { isUtf8 } from 'node:buffer';
import { InputError } from '../../errors.js';
import { listed } from '../../text.js';
import { fold, type Expression } from '../formulas/parse.js';
import { constantNamed, evaluate, type Value } from './evaluate.js';
import { at, FIELD_REMEDY, parseTemplate, type Step } from './parse-template.js';
import { printf, printField } from './printf.js';
import { scanTemplate, type Syntax } from './scan.js';

export interface Template {
  /** The names that it reads. */
  readonly uses: ReadonlySet<string>;
  /** Throws an InputError that gives the line, if a field has no finite value. */
  fill(given: ReadonlyMap<string, Value>): Buffer;
}

const MOST_TURNS = 1_000_000;

/** Outside its fields a template is kept byte for byte, whatever its encoding and line ends. */
function codecOf(bytes: Buffer): { text: string; encode(text: string): Buffer } {
  const mark = /^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?/.exec(bytes.toString('latin1', 0, 3))?.[0].length ?? 0;
  const body = bytes.subarray(mark);
  const wide = (mark === 2 || body.subarray(0, 2).includes(0)) && body.length % 2 === 0;
  const swapped = wide && (mark ? bytes[0] === 0xfe : bytes[0] === 0);
  const encoding = wide ? 'utf16le' : isUtf8(body) ? 'utf8' : 'latin1';
  const text = (swapped ? Buffer.from(body).swap16() : body).toString(encoding);
  if (text.includes('\0')) throw new InputError('the template is not a text file');
  return {
    text,
    encode(filled) {
      const encoded = Buffer.from(filled, encoding);
      return Buffer.concat([bytes.subarray(0, mark), swapped ? encoded.swap16() : encoded]);
    },
  };
}

function* everyStep(steps: readonly Step[]): Generator<Step> {
  for (const step of steps) {
    yield step;
    if ('body' in step) yield* everyStep(step.body);
    if ('otherwise' in step) yield* everyStep(step.otherwise);
  }
}

/** Finds the names that are read, in every branch, and refuses any that nothing could define. */
function checkNames(file: string, steps: readonly Step[], names: ReadonlySet<string>): Set<string> {
  const uses = new Set<string>();
  const known = new Set(names);
  for (const step of everyStep(steps)) {
    const expression = 'over' in step ? step.over : 'expression' in step ? step.expression : undefined;
    if (!expression) continue;
    const read: string[] = [];
    const leafText = (leaf: Exclude<Expression, { kind: 'call' }>): string => {
      if (leaf.kind === 'name') read.push(leaf.name);
      return leaf.kind === 'name' ? '' : String(leaf.value);
    };
    fold(expression, leafText, (name, [first]) => {
      if (name === 'defined' || name === 'get') for (const set of [known, uses]) set.add(first);
      return '';
    });
    const target = 'target' in step ? step.target : undefined;
    at(file, step.piece, () => {
      const unknown = read.find((name) => !known.has(name) && constantNamed(name) === undefined);
      if (unknown === undefined) return;
      const remedy = step.kind === 'print' ? FIELD_REMEDY : '';
      throw new InputError(`'${unknown}' is not defined; the names are ${listed([...known])}${remedy}`);
    });
    for (const name of read) uses.add(name);
    if (target) known.add(target);
    if (target && step.kind === 'print') uses.add(target);
  }
  return uses;
}

class Filling {
  readonly parts: string[] = [];
  private readonly scope: Map<string, Value>;
  private readonly immutable: Set<string>;
  private format?: string;
  private turns = 0;

  constructor(
    private readonly file: string,
    given: ReadonlyMap<string, Value>,
    private readonly initialFormat?: string,
  ) {
    this.scope = new Map(given);
    this.immutable = new Set(given.keys());
    this.format = initialFormat;
  }

  run(steps: readonly Step[]): void {
    for (const step of steps) {
      const here = <T>(act: () => T): T => at(this.file, step.piece, act);
      if (step.kind === 'text') this.parts.push(step.piece.text);
      else if (step.kind === 'format') this.format = step.format ?? this.initialFormat;
      else if (step.kind === 'set') here(() => this.assign(step));
      else if (step.kind === 'print')
        this.parts.push(
          here(() => this.print(this.assign(step), step.expression.kind !== 'name', step.format)),
        );
      else if (step.kind === 'if')
        this.run(here(() => evaluate(step.expression, this.scope)) ? step.body : step.otherwise);
      else {
        for (const item of here(() => this.items(step.over))) {
          this.scope.set(step.target, item);
          this.run(step.body);
        }
      }
    }
  }

  /** A variable of the study keeps its value, so {x = 5} gives x a default. */
  private assign({ target, expression }: Step & { kind: 'set' | 'print' }): Value {
    const wrapper = expression.kind === 'call' ? expression.name : undefined;
    if (target && wrapper === 'Mutable') this.immutable.delete(target);
    const held = target && this.immutable.has(target) ? this.scope.get(target) : undefined;
    const value = held ?? evaluate(expression, this.scope);
    if (target) this.scope.set(target, value);
    if (target && wrapper === 'Immutable') this.immutable.add(target);
    return value;
  }

  private print(value: Value, computed: boolean, own?: string): string {
    if (typeof value === 'number' && !Number.isFinite(value)) throw new InputError(`the value is ${value}`);
    const format = own ?? (typeof value === 'number' ? this.format : undefined);
    if (format === undefined) return String(value);
    return typeof value === 'number' ? printField(format, value, computed) : printf(format, value);
  }

  private items(over: Expression): Value[] {
    const values = over.kind === 'call' ? over.operands.map((operand) => evaluate(operand, this.scope)) : [];
    if (over.kind !== 'call' || over.name === 'list') return values;
    const [start, end, step = 1] = (values.length === 1 ? [0, ...values] : values).map(Number);
    const length = Math.max(0, Math.ceil((end - start) / step));
    this.turns += length;
    if (!(this.turns <= MOST_TURNS))
      throw new InputError(`loops would turn ${this.turns} times; the limit is ${MOST_TURNS}`);
    return Array.from({ length }, (_, i) => start + i * step);
  }
}

/** Reads a template whose fields may use `names`. Throws an InputError that gives the line of a mistake. */
export function readTemplate(
  file: string,
  bytes: Buffer,
  names: ReadonlySet<string>,
  syntax: Syntax,
  format?: string,
): Template {
  if (format !== undefined) printf(format, 0);
  const { text, encode } = codecOf(bytes);
  if (text.trim() === '') throw new InputError(`the template '${file}' is empty`);
  const steps = parseTemplate(file, scanTemplate(text, syntax), names);
  return {
    uses: checkNames(file, steps, names),
    fill(given) {
      const filling = new Filling(file, given, format);
      filling.run(steps);
      return encode(filling.parts.join(''));
    },
  };
}
