// Calls a user's JavaScript model, and checks what it returns. Runs on the main thread or on a worker.
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { InputError, messageOf } from '../../errors.js';
import { counted } from '../../text.js';
import {
  GRADIENT,
  HESSIAN,
  valuesAt,
  type AnswerArrays,
  type Failure,
  type Request,
  type Signature,
} from '../simulator.js';
import { excerpt } from '../excerpt.js';

/** The second argument of a model's functions. */
export class Evaluation {
  constructor(
    private readonly model: { readonly signature: Signature; readonly components: readonly string[] },
    private readonly point: Float64Array,
    /** The evaluation number. */
    readonly id: number,
    /** Counted from 1. No other running evaluation of this interface has it. */
    readonly slot: number,
  ) {}

  /** The variables by descriptor, with strings spelled out. */
  get variables(): Record<string, number | string> {
    const { signature } = this.model;
    const values = valuesAt(signature, this.point);
    return Object.fromEntries(signature.variables.map(({ descriptor }, i) => [descriptor, values[i]]));
  }

  /** This driver's `analysis_components`. */
  get components(): readonly string[] {
    return this.model.components;
  }
}

export type PointFunction = (x: Float64Array, evaluation: Evaluation) => unknown;

/** What a model exports. Each function may return a promise. */
export interface ModelModule {
  /** A number, an array with one for each response, or an object keyed by descriptor. */
  readonly default?: PointFunction;
  /** For each response, the derivatives by all n variables. */
  readonly gradient?: PointFunction;
  /** For each response, the n by n second derivatives. */
  readonly hessian?: PointFunction;
  /** For each point, what the default export would return. */
  readonly batch?: (points: Float64Array[], evaluations: Evaluation[]) => unknown;
}

/** A model's mistake, as against something that it threw. */
class BadReturn extends Error {}

export function asModule(name: string, exported: unknown): ModelModule {
  if (typeof exported === 'function') return { default: exported as PointFunction };
  const module: Record<string, unknown> = Object(exported);
  if (typeof module.default === 'function' || typeof module.batch === 'function') return module;
  // CommonJS puts all that a file exports under `default`.
  if (module.default) return asModule(name, module.default);
  throw new InputError(`'${name}' exports no model: write 'export default function (x) { ... }'`);
}

export async function importModule(path: string): Promise<ModelModule> {
  const exported: unknown = await import(pathToFileURL(path).href).catch((error: unknown) => {
    const hint = error instanceof SyntaxError ? ` ('node --check' on the file shows the line)` : '';
    throw new InputError(`cannot load '${path}': ${messageOf(error)}${hint}`);
  });
  return asModule(path, exported);
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function shown(value: unknown): string {
  return excerpt(inspect(value, { breakLength: Infinity }));
}

function numberIn(value: unknown, name: string): number {
  if (typeof value === 'number') return value;
  throw new BadReturn(`the model returned ${shown(value)} for '${name}', which is not a number`);
}

function storeNamed(returned: Record<string, unknown>, signature: Signature, answer: AnswerArrays): void {
  const { responses, fields, metadata } = signature;
  const values = responses.map((name) => returned[name]);
  for (const { descriptor, start, length } of fields) {
    const field = returned[descriptor];
    if (!isList(field)) continue;
    if (field.length !== length) {
      throw new BadReturn(
        `the model returned ${counted(field.length, 'value')} for '${descriptor}', not ${length}`,
      );
    }
    for (let k = 0; k < length; k++) values[start + k] = field[k];
  }
  answer.values.set(values.map((value, i) => numberIn(value, responses[i])));
  answer.metadata?.set(metadata.map((name) => numberIn(returned[name], name)));
}

export function storeValues(returned: unknown, signature: Signature, answer: AnswerArrays): void {
  const { responses, metadata } = signature;
  const expected = responses.length + metadata.length;
  if (typeof returned === 'number' && expected === 1) answer.values[0] = returned;
  else if (isList(returned) && returned.length === expected) {
    for (let i = 0; i < responses.length; i++) answer.values[i] = numberIn(returned[i], responses[i]);
    answer.metadata?.set(metadata.map((name, k) => numberIn(returned[responses.length + k], name)));
  } else if (typeof returned === 'object' && returned && !isList(returned)) {
    storeNamed(returned as Record<string, unknown>, signature, answer);
  } else {
    throw new BadReturn(
      `the model returned ${shown(returned)}, but the deck expects ${counted(expected, 'number')}`,
    );
  }
}

function flatten(value: unknown, into: number[], name: string): number[] {
  if (!isList(value)) into.push(numberIn(value, name));
  else for (let i = 0; i < value.length; i++) flatten(value[i], into, name);
  return into;
}

async function derivatives(
  module: ModelModule,
  name: 'gradient' | 'hessian',
  count: number,
  ...call: Parameters<PointFunction>
): Promise<number[]> {
  const compute = module[name];
  if (!compute) {
    throw new BadReturn(
      `the deck asks for analytic derivatives, but the model exports no '${name}' function`,
    );
  }
  const entries = flatten(await compute(...call), [], name);
  if (entries.length === count) return entries;
  throw new BadReturn(
    `'${name}' returned ${counted(entries.length, 'number')}, not ${count}: it covers every response and variable`,
  );
}

/** Calls the derivative functions that the request needs, and picks out the derivative variables. */
export async function storeDerivatives(
  module: ModelModule,
  x: Float64Array,
  evaluation: Evaluation,
  { activeSet, derivativeVariables: by }: Request,
  { gradients, hessians }: AnswerArrays,
): Promise<void> {
  const [m, n, d] = [activeSet.length, x.length, by.length];
  const first = gradients && (await derivatives(module, 'gradient', m * n, x.slice(), evaluation));
  const second = hessians && (await derivatives(module, 'hessian', m * n * n, x.slice(), evaluation));
  activeSet.forEach((bits, i) => {
    if (first && bits & GRADIENT)
      gradients.set(
        by.map((j) => first[i * n + j]),
        i * d,
      );
    if (second && bits & HESSIAN) {
      hessians.set(
        by.flatMap((j) => by.map((k) => second[(i * n + j) * n + k])),
        i * d * d,
      );
    }
  });
}

export function failureOf(name: string, error: unknown): Failure {
  if (error instanceof BadReturn) return { cause: error.message, command: name };
  // The first frame says where in the model it happened; the rest would be uqx's own.
  const frame =
    error instanceof Error ? /^\s+at (?:.*\()?(?:file:\/\/)?(.+:\d+):\d+\)?$/m.exec(error.stack ?? '') : null;
  return {
    cause: `the model threw: ${excerpt(messageOf(error), 300)}${frame ? ` (${frame[1]})` : ''}`,
    command: name,
  };
}

export function checkBatch(returned: unknown, count: number): ArrayLike<unknown> {
  if (isList(returned) && returned.length === count) return returned;
  throw new BadReturn(
    `'batch' returned ${shown(returned)}, not one result for each of ${counted(count, 'point')}`,
  );
}
