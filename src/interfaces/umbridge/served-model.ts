// A server's model, whose input and output vectors are laid end to end as uqx's variables and responses.
import { InputError } from '../../errors.js';
import { counted, listed } from '../../text.js';
import { excerpt } from '../excerpt.js';
import { memberOf, numbersIn } from '../files/json.js';
import {
  blankAnswer,
  GRADIENT,
  HESSIAN,
  VALUE,
  wanting,
  type Answer,
  type Request,
  type Signature,
} from '../simulator.js';
import { BadReply, type Client } from './client.js';

export interface ServedModel {
  readonly name: string;
  readonly config: object;
  readonly inputSizes: readonly number[];
  readonly outputSizes: readonly number[];
  supports(feature: string): boolean;
}

type Ask = (endpoint: string, fields: object, size: number) => Promise<number[]>;

/** Which vector an entry is in, and where. */
interface Place {
  readonly vector: number;
  readonly offset: number;
  readonly size: number;
}

function total(sizes: readonly number[]): number {
  return sizes.reduce((sum, size) => sum + size, 0);
}

function placesIn(sizes: readonly number[]): Place[] {
  return sizes.flatMap((size, vector) =>
    Array.from({ length: size }, (_, offset) => ({ vector, offset, size })),
  );
}

function unit({ offset, size }: Place): number[] {
  return Array.from({ length: size }, (_, k) => Number(k === offset));
}

/** A Python server reads `3` as an integer, and NumPy then rounds what is stored beside it. */
function numberText(value: number, integer: boolean): string {
  const text = JSON.stringify(value);
  return !integer && /^-?\d+$/.test(text) ? `${text}.0` : text;
}

function modelName(info: unknown, wanted: string | undefined): string {
  const version = memberOf(info, 'protocolVersion');
  if (Math.trunc(Number(version)) !== 1) {
    throw new InputError(`it speaks version ${excerpt(String(version))} of the protocol, and uqx speaks 1.0`);
  }
  const models = [memberOf(info, 'models') ?? []].flat().map((name) => excerpt(String(name), 200));
  const name = wanted ?? (models.length === 1 ? models[0] : undefined);
  if (name !== undefined && models.includes(name)) return name;
  const remedy = wanted === undefined ? "choose one with 'model_name'" : `none is called '${wanted}'`;
  throw new InputError(`its models are ${listed(models, 'and', 20) || 'none'}; ${remedy}`);
}

function requireSize(what: string, sizes: readonly number[], count: number, noun: string): void {
  if (total(sizes) === count) return;
  throw new InputError(
    `the model's ${what} sizes are [${sizes.join(', ')}], but the deck has ${counted(count, noun)}`,
  );
}

export function requireSupport({ supports }: ServedModel, bits: number): void {
  if (!supports('Evaluate')) throw new InputError('the model does not support Evaluate');
  if (bits & GRADIENT && !supports('Gradient') && !supports('ApplyJacobian')) {
    throw new InputError(
      "the model supports neither Gradient nor ApplyJacobian; write 'numerical_gradients'",
    );
  }
  if (bits & HESSIAN && !supports('ApplyHessian')) {
    throw new InputError(
      "the model does not support ApplyHessian; write 'numerical_hessians' or 'quasi_hessians'",
    );
  }
}

/** Asks the server about a model, and throws an InputError if it does not fit the deck. */
export async function describe(
  client: Client,
  wanted: string | undefined,
  config: object,
  signature: Signature,
  signal: AbortSignal,
): Promise<ServedModel> {
  const name = modelName(await client.ask('Info', undefined, signal), wanted);
  const support = memberOf(await client.ask('ModelInfo', { name }, signal), 'support');
  const sizes = async (endpoint: string, key: string): Promise<number[]> => {
    const found = numbersIn(memberOf(await client.ask(endpoint, { name, config }, signal), key));
    if (found?.every((size) => Number.isInteger(size) && size >= 0)) return found;
    throw new BadReply(`/${endpoint} answered without a list of ${key}`);
  };
  const model = {
    name,
    config,
    inputSizes: await sizes('InputSizes', 'inputSizes'),
    outputSizes: await sizes('OutputSizes', 'outputSizes'),
    supports: (feature: string) => memberOf(support, feature) === true,
  };
  requireSize('input', model.inputSizes, signature.variables.length, 'variable');
  requireSize(
    'output',
    model.outputSizes,
    signature.responses.length + signature.metadata.length,
    'response',
  );
  requireSupport(model, signature.analytic ?? 0);
  return model;
}

/** By rows with /Gradient or by columns with /ApplyJacobian, whichever takes fewer requests. */
async function fillGradients(
  model: ServedModel,
  ask: Ask,
  rows: readonly [number, Place][],
  columns: readonly Place[],
  into: Float64Array,
): Promise<void> {
  const inputs = new Map(columns.map(({ vector, size }) => [vector, size]));
  const outputs = new Map(rows.map(([, { vector, size }]) => [vector, size]));
  const fewerByRows = rows.length * inputs.size <= columns.length * outputs.size;
  if (model.supports('Gradient') && (fewerByRows || !model.supports('ApplyJacobian'))) {
    for (const [i, row] of rows) {
      for (const [inWrt, size] of inputs) {
        const part = await ask('Gradient', { inWrt, outWrt: row.vector, sens: unit(row) }, size);
        columns.forEach(
          ({ vector, offset }, j) => vector === inWrt && (into[i * columns.length + j] = part[offset]),
        );
      }
    }
    return;
  }
  for (const [j, column] of columns.entries()) {
    for (const [outWrt, size] of outputs) {
      const part = await ask('ApplyJacobian', { inWrt: column.vector, outWrt, vec: unit(column) }, size);
      for (const [i, { vector, offset }] of rows)
        if (vector === outWrt) into[i * columns.length + j] = part[offset];
    }
  }
}

async function fillHessians(
  ask: Ask,
  rows: readonly [number, Place][],
  columns: readonly Place[],
  into: Float64Array,
): Promise<void> {
  const d = columns.length;
  const inputs = new Map(columns.map(({ vector, size }) => [vector, size]));
  for (const [i, row] of rows) {
    for (const [k, column] of columns.entries()) {
      for (const [inWrt1, size] of inputs) {
        const fields = {
          inWrt1,
          inWrt2: column.vector,
          outWrt: row.vector,
          sens: unit(row),
          vec: unit(column),
        };
        const part = await ask('ApplyHessian', fields, size);
        columns.forEach(
          ({ vector, offset }, j) => vector === inWrt1 && (into[(i * d + j) * d + k] = part[offset]),
        );
      }
    }
  }
}

export async function evaluate(
  client: Client,
  model: ServedModel,
  signature: Signature,
  point: Float64Array,
  request: Request,
  signal: AbortSignal,
): Promise<Answer> {
  const { name, config, inputSizes, outputSizes } = model;
  let end = 0;
  const entries = signature.variables.map(({ domain }, j) => numberText(point[j], domain === 'integer'));
  const input = inputSizes.map((size) => `[${entries.slice(end, (end += size)).join()}]`).join();
  const ask: Ask = async (endpoint, fields, size) => {
    const body = `{"input":[${input}],${JSON.stringify({ name, config, ...fields }).slice(1)}`;
    const output = memberOf(await client.ask(endpoint, body, signal), 'output');
    const numbers = numbersIn(output);
    if (numbers?.length === size) return numbers;
    throw new BadReply(
      `/${endpoint} answered with ${excerpt(JSON.stringify(output) ?? 'no output')}, not ${counted(size, 'number')}`,
    );
  };
  const answer = blankAnswer(signature, request);
  if (wanting(request, VALUE).length > 0 || answer.metadata) {
    const output = await ask('Evaluate', {}, total(outputSizes));
    answer.values.set(output.slice(0, answer.values.length));
    answer.metadata?.set(output.slice(answer.values.length));
  }
  if (!answer.gradients && !answer.hessians) return answer;
  const [inputs, outputs] = [placesIn(inputSizes), placesIn(outputSizes)];
  const columns = request.derivativeVariables.map((j) => inputs[j]);
  const rows = (bit: number): [number, Place][] => wanting(request, bit).map((i) => [i, outputs[i]]);
  if (answer.gradients) await fillGradients(model, ask, rows(GRADIENT), columns, answer.gradients);
  if (answer.hessians) await fillHessians(ask, rows(HESSIAN), columns, answer.hessians);
  return answer;
}
