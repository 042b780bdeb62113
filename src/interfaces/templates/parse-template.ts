import { InputError } from '../../errors.js';
import { excerpt } from '../excerpt.js';
import { parseExpression, parseStatement, type Expression, type Statement } from '../formulas/parse.js';
import { TEMPLATE_FUNCTIONS } from './evaluate.js';
import { printf } from './printf.js';
import type { Piece } from './scan.js';

export type Step = { readonly piece: Piece } & (
  | { readonly kind: 'text' }
  | ({ readonly kind: 'print'; readonly format?: string } & Statement)
  | ({ readonly kind: 'set' } & Statement)
  | { readonly kind: 'format'; readonly format?: string }
  | {
      readonly kind: 'if';
      readonly expression: Expression;
      readonly body: Step[];
      readonly otherwise: Step[];
    }
  | { readonly kind: 'for'; readonly target: string; readonly over: Expression; readonly body: Step[] }
);

/** An open `if` or `for`: where steps now go, and where those of an `else` would. */
interface Block {
  readonly piece: Piece;
  steps: Step[];
  otherwise?: Step[];
}

/** Runs `act`, and makes an InputError that it throws name the line and the field. */
export function at<T>(file: string, piece: Piece, act: () => T, remedy = ''): T {
  try {
    return act();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${file}:${piece.line}: in '${excerpt(piece.text)}': ${error.message}${remedy}`);
  }
}

const SPEC = String.raw`[-+ 0#]*\d*(?:\.\d+)?[deEfFgGs]`;
/** Perl dprepro's {x, %8.3f}, the shorter {x:8.3f}, and Python's {'{:8.3f}'.format(x)}. */
const FORMATTED = [
  new RegExp(String.raw`^(?<rest>.+)[,:]\s*["']?%(?<spec>${SPEC.replace('[d', 'l?[di')})["']?$`, 's'),
  new RegExp(String.raw`^(?<rest>.+):(?=.*\d)(?<spec>${SPEC})$`, 's'),
  new RegExp(String.raw`^(?<rest>[^?]+):(?<spec>${SPEC})$`, 's'),
  new RegExp(String.raw`^["']\{0?:(?<spec>${SPEC})\}["']\.format\((?<rest>.+)\)$`, 's'),
];

function parseField(piece: Piece, names: ReadonlySet<string>): Step {
  const split = names.has(piece.text)
    ? undefined
    : FORMATTED.map((form) => form.exec(piece.text)?.groups).find(Boolean);
  const text = split?.rest.trim() ?? piece.text;
  // A descriptor such as flow-rate needs no backquotes when it stands alone.
  const statement = names.has(text)
    ? { expression: { kind: 'name', name: text } as const }
    : parseStatement(text, TEMPLATE_FUNCTIONS);
  return { kind: 'print', piece, format: split && `%${split.spec}`, ...statement };
}

function parseSimpleCode(piece: Piece, code: string): Step {
  const setFormat = /^setfmt\(\s*(?:["'](.*)["'])?\s*\)$/.exec(code);
  if (setFormat) {
    if (setFormat[1] !== undefined) printf(setFormat[1], 0);
    return { kind: 'format', piece, format: setFormat[1] };
  }
  if (!/^\w+\s*[-+*/]?=/.test(code)) throw new InputError('uqx runs only assignments, if, for and setfmt');
  const assignment = code.replace(/^(\w+)\s*([-+*/])=(.*)$/, '$1 = $1 $2 ($3)');
  return { kind: 'set', piece, ...parseStatement(assignment, TEMPLATE_FUNCTIONS) };
}

function addCode(piece: Piece, blocks: Block[]): void {
  const code = piece.text.replace(/("[^"]*"|'[^']*')|#.*/g, '$1').trim();
  const block = blocks[blocks.length - 1];
  const [, branch, condition] = /^(if|elif|else)\b(.*):$/.exec(code) ?? [];
  const [, target, items] = /^for\s+(\w+)\s+in\s*(range\(.*\)|\[.*\])\s*:$/.exec(code) ?? [];
  if (branch === 'elif' || branch === 'else') {
    if (!block.otherwise) throw new InputError("there is no 'if' for it");
    [block.steps, block.otherwise] = [block.otherwise, undefined];
  }
  if (branch === 'if' || branch === 'elif') {
    const [body, otherwise]: Step[][] = [[], []];
    block.steps.push({
      kind: 'if',
      piece,
      expression: parseExpression(condition, TEMPLATE_FUNCTIONS),
      body,
      otherwise,
    });
    if (branch === 'elif') blocks.pop();
    blocks.push({ piece, steps: body, otherwise });
  } else if (target) {
    const over = parseExpression(items.replace(/^\[(.*)\]$/, 'list($1)'), [
      ...TEMPLATE_FUNCTIONS,
      'range',
      'list',
    ]);
    const body: Step[] = [];
    block.steps.push({ kind: 'for', piece, target, over, body });
    blocks.push({ piece, steps: body });
  } else if (code === 'end') {
    if (blocks.length === 1) throw new InputError("there is no 'if' or 'for' to end");
    blocks.pop();
  } else if (code && !branch) block.steps.push(parseSimpleCode(piece, code));
}

export const FIELD_REMEDY = '. If this is plain text, put \\ before it or choose other delimiters';
const CODE_REMEDY = ". If this line is plain text, set the code prefix to ''";

export function parseTemplate(file: string, pieces: Iterable<Piece>, names: ReadonlySet<string>): Step[] {
  const steps: Step[] = [];
  const blocks: Block[] = [{ piece: { kind: 'code', text: '', line: 0 }, steps }];
  for (const piece of pieces) {
    const current = blocks[blocks.length - 1].steps;
    const last = current.at(-1);
    if (piece.kind === 'code') at(file, piece, () => addCode(piece, blocks), CODE_REMEDY);
    else if (piece.kind === 'field')
      current.push(at(file, piece, () => parseField(piece, names), FIELD_REMEDY));
    else if (last?.kind !== 'text') current.push({ kind: 'text', piece });
    else
      current[current.length - 1] = {
        kind: 'text',
        piece: { ...last.piece, text: last.piece.text + piece.text },
      };
  }
  const { piece } = blocks[blocks.length - 1];
  if (blocks.length > 1) throw new InputError(`${file}:${piece.line}: '${excerpt(piece.text)}' has no 'end'`);
  return steps;
}
