// Cuts a template into text, fields and code, as dprepro does.
import { InputError } from '../../errors.js';
import { escaped } from '../files/patterns.js';

export interface Syntax {
  readonly open: string;
  readonly close: string;
  /** What begins a line of code; empty for no such lines. */
  readonly codePrefix: string;
}

export interface Piece {
  readonly kind: 'text' | 'field' | 'code';
  readonly text: string;
  readonly line: number;
}

/** Any other line that begins with the prefix is text: in many input formats, % begins a comment. */
const CODE =
  /^(?:#.*|end|else\s*:|(?:if|elif|for|while|def)\b.*:\s*(?:#.*)?|import [\w.]+(?: as \w+)?|from [\w.]+ import .*|[\w.]+\(.*\)|\w+\s*[-+*/]?=.*)$/;
const DIRECTIVE = /^\s*(?:\/\/|[#%$])?\s*(?:D|PY)?PREPRO_(INLINE|CODE)\s*[= ]\s*(\S.*?)\s*$/;

export function syntaxOf(delimiters: readonly string[] = ['{', '}'], codePrefix = '%'): Syntax {
  const [open, close, ...rest] = delimiters.flatMap((text) => text.trim().split(/\s+/));
  if (!open || !close || rest.length > 0) throw new InputError("give two delimiters, as in '<<' '>>'");
  return { open, close, codePrefix };
}

function* scanLine(text: string, line: number, { open, close }: Syntax): Generator<Piece> {
  const marks = new RegExp(`(\\\\{1,2})(?:${escaped(open)}|${escaped(close)})|${escaped(open)}`, 'g');
  const ends = new RegExp(`${escaped(close)}|"[^"]*"|'[^']*'`, 'g');
  const lastClose = text.lastIndexOf(close);
  let position = 0;
  for (let mark; (mark = marks.exec(text));) {
    yield { kind: 'text', text: text.slice(position, mark.index), line };
    position = mark.index;
    if (mark[1]) {
      position++;
      continue;
    }
    // An opening delimiter that its line does not close is text.
    if (marks.lastIndex > lastClose) break;
    ends.lastIndex = marks.lastIndex;
    let end = ends.exec(text);
    while (end && end[0] !== close) end = ends.exec(text);
    if (!end) break;
    yield { kind: 'field', text: text.slice(marks.lastIndex, end.index).trim(), line };
    position = marks.lastIndex = ends.lastIndex;
  }
  yield { kind: 'text', text: text.slice(position), line };
}

export function* scanTemplate(template: string, initial: Syntax): Generator<Piece> {
  const lines = template.match(/[^\r\n]*(?:\r\n?|\n|$)/g) ?? [];
  let syntax = initial;
  let heading = true;
  let blockStart = 0;
  for (const [k, whole] of lines.entries()) {
    const line = k + 1;
    const text = whole.trim();
    const [, setting, value] = (heading && DIRECTIVE.exec(text)) || [];
    if (setting) {
      syntax = setting === 'CODE' ? { ...syntax, codePrefix: value } : syntaxOf([value], syntax.codePrefix);
      continue;
    }
    heading &&= text === '';
    const { open, close, codePrefix } = syntax;
    const code = codePrefix && text.startsWith(codePrefix) ? text.slice(codePrefix.length).trim() : undefined;
    if (blockStart || text.startsWith(`${open}%`)) {
      const inner = blockStart ? text : text.slice(open.length + 1);
      const closes = inner.endsWith(`%${close}`);
      yield { kind: 'code', text: inner.slice(0, closes ? -close.length - 1 : undefined).trim(), line };
      blockStart = closes ? 0 : blockStart || line;
    } else if (code !== undefined && CODE.test(code)) yield { kind: 'code', text: code, line };
    else yield* scanLine(whole, line, syntax);
  }
  if (blockStart) throw new InputError(`the code block that begins on line ${blockStart} is never closed`);
}
