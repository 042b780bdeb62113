// The standard results file: values, gradients in [ ], Hessians in [[ ]], metadata.
import { readNumber } from '../../read-number.js';
import { counted, listed } from '../../text.js';
import { excerpt } from '../excerpt.js';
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
import { BadOutput, checkForFailure } from './output.js';

export interface ResultsFormat<Part = unknown> {
  /** Cuts a file into the part for each evaluation. */
  split(text: string, batched: boolean): Part[];
  read(part: Part, request: Request): Answer;
}

interface Item {
  readonly value: number;
  label?: string;
}

interface Contents {
  readonly items: Item[];
  readonly gradients: number[][];
  readonly hessians: number[][];
}

/** An overflowed Fortran field or a decimal comma must not pass for a label. */
const BROKEN_NUMBER = /^(?=.*[\d*])[-+.,;'*#\deEdD]+$/;

function notANumber(word: string): BadOutput {
  const stars = word.includes('**') ? ' (Fortran prints stars when a number is too wide for its format)' : '';
  const comma = /\d[,;]/.test(word) ? ' (use a decimal point, and white space between numbers)' : '';
  return new BadOutput(`has '${excerpt(word)}' where a number should be${stars}${comma}`);
}

function bracketed(words: Iterator<string>, closer: string): number[] {
  const numbers = [];
  for (let word = words.next(); word.value !== closer; word = words.next()) {
    if (word.done) throw new BadOutput(`ends before a closing ${closer}`);
    const number = readNumber(word.value);
    if (number === undefined) throw notANumber(word.value);
    numbers.push(number);
  }
  return numbers;
}

function scan(text: string, names: ReadonlySet<string>): Contents {
  const contents: Contents = { items: [], gradients: [], hessians: [] };
  // A label such as u[1] keeps its brackets.
  const words = (text.match(/\[\[?|\]\]?|\p{L}[^\s[\]]*\[\w+\]\S*|[^\s[\]]+/gu) ?? []).values();
  let unlabelled: Item | undefined;
  for (const word of words) {
    const value = readNumber(word);
    const previous = unlabelled;
    unlabelled = undefined;
    if (word === '[') contents.gradients.push(bracketed(words, ']'));
    else if (word === '[[') contents.hessians.push(bracketed(words, ']]'));
    else if (value !== undefined && !(previous && names.has(word) && !Number.isFinite(value))) {
      contents.items.push((unlabelled = { value }));
    } else if (previous && (names.has(word) || !BROKEN_NUMBER.test(word))) previous.label = word;
    else throw notANumber(word);
  }
  return contents;
}

/** The responses that `count` entries stand for. A driver that ignores the active set may give all. */
function owners(count: number, request: Request, bit: number, noun: string): readonly number[] {
  const wanted = wanting(request, bit);
  if (count === wanted.length) return wanted;
  if (count === request.activeSet.length) return request.activeSet.map((_, i) => i);
  throw new BadOutput(
    `has ${counted(count, noun)}, but ${wanted.length} ${wanted.length === 1 ? 'was' : 'were'} asked for`,
  );
}

function storeBlocks(
  blocks: number[][],
  request: Request,
  bit: number,
  into: Float64Array | undefined,
): void {
  const noun = bit === GRADIENT ? 'gradient' : 'Hessian';
  const size = request.derivativeVariables.length ** (bit === GRADIENT ? 1 : 2);
  owners(blocks.length, request, bit, noun).forEach((i, k) => {
    if (!(request.activeSet[i] & bit)) return;
    if (blocks[k].length !== size) {
      throw new BadOutput(
        `has a ${noun} of ${counted(blocks[k].length, 'number')}, where the derivative variables call for ${size}`,
      );
    }
    into?.set(blocks[k], i * size);
  });
}

function byLabel(
  items: readonly Item[],
  expected: readonly string[],
  known: ReadonlySet<string>,
): Map<string, number> {
  const values = new Map<string, number>();
  for (const { value, label } of items) {
    if (label === undefined)
      throw new BadOutput(`has no label after ${value}, and the interface is 'labeled'`);
    if (!known.has(label))
      throw new BadOutput(`has the label '${excerpt(label)}', which is not ${listed([...known], 'or')}`);
    if (values.has(label)) throw new BadOutput(`has two values for '${label}'`);
    values.set(label, value);
  }
  const absent = expected.filter((name) => !values.has(name));
  if (absent.length > 0) throw new BadOutput(`has no value for ${listed(absent)}`);
  return values;
}

export function standardResults(
  signature: Signature,
  labeled: boolean,
  warn: (message: string) => void,
): ResultsFormat<string> {
  const { responses, metadata } = signature;
  const names = new Set([...responses, ...metadata]);

  function storeInOrder(items: readonly Item[], request: Request, values: Float64Array): void {
    const count = items.length - metadata.length;
    if (count < 0)
      throw new BadOutput(`has ${counted(items.length, 'number')}, too few for the values and metadata`);
    owners(count, request, VALUE, 'value').forEach((i, k) => {
      const { value, label = responses[i] } = items[k];
      values[i] = value;
      if (label !== responses[i] && names.has(label)) {
        warn(
          `the value labelled '${label}' in the results file is taken as '${responses[i]}', by its position. Add 'labeled' to go by the labels.`,
        );
      }
    });
  }

  return {
    split(text, batched) {
      if (!batched) return [text];
      const parts = text.split(/^#.*$/m);
      return parts.filter((part, k) => part.trim() !== '' || (k > 0 && k < parts.length - 1));
    },
    read(text, request) {
      checkForFailure(text);
      if (text.trim() === '') throw new BadOutput('is empty');
      const { items, gradients, hessians } = scan(text, names);
      const answer = blankAnswer(signature, request);
      if (labeled) {
        const values = byLabel(
          items,
          [...wanting(request, VALUE).map((i) => responses[i]), ...metadata],
          names,
        );
        answer.values.set(responses.map((name) => values.get(name) ?? 0));
        answer.metadata?.set(metadata.map((name) => values.get(name) ?? 0));
      } else {
        storeInOrder(items, request, answer.values);
        answer.metadata?.set(items.slice(-metadata.length).map(({ value }) => value));
      }
      storeBlocks(gradients, request, GRADIENT, answer.gradients);
      storeBlocks(hessians, request, HESSIAN, answer.hessians);
      return answer;
    },
  };
}
