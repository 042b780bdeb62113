import type { Span } from '../../grammar/parser.js';
import { InputError } from '../errors.js';
import { counted, printable } from '../text.js';

export interface Source {
  /** The file name, as messages show it. */
  readonly name: string;
  readonly text: string;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning' | 'note';
  readonly file: string;
  /** Left out for a fault of the deck as a whole. Line and column count from 1. */
  readonly place?: {
    readonly line: number;
    readonly column: number;
    readonly length: number;
    readonly text: string;
  };
  readonly cause: string;
  readonly remedy?: string;
}

/** The width of the source line that a message shows. */
const EXCERPT = 100;

export function placeOf({ text }: Source, span: Span): Diagnostic['place'] {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf('\n'); end >= 0 && end < span.start; end = text.indexOf('\n', lineStart)) {
    line++;
    lineStart = end + 1;
  }
  const next = text.indexOf('\n', span.start);
  const lineEnd = next < 0 ? text.length : next;
  return {
    line,
    column: span.start - lineStart + 1,
    length: Math.min(span.end, lineEnd) - span.start,
    text: text.slice(lineStart, lineEnd),
  };
}

/** `file:line:column`, as editors read it. */
export function locationOf({ file, place }: Diagnostic): string {
  return place ? `${file}:${place.line}:${place.column}` : file;
}

/** The message, the source line with a caret under the fault, and the remedy. A note takes one line. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { severity, place, cause, remedy } = diagnostic;
  const lines = [`${locationOf(diagnostic)}: ${severity}: ${cause}`];
  if (place && severity !== 'note') {
    const skipped = place.column > EXCERPT - 20 ? place.column - EXCERPT / 2 : 0;
    const excerpt = place.text.slice(skipped, skipped + EXCERPT).replaceAll('\t', ' ');
    const indent = place.column - 1 - skipped;
    const carets = '^'.repeat(Math.max(1, Math.min(place.length, excerpt.length - indent)));
    const gutter = String(place.line).padStart(5);
    lines.push(`${gutter} | ${excerpt}`, `${' '.repeat(gutter.length)} | ${' '.repeat(indent)}${carets}`);
  }
  if (remedy) lines.push(`  ${remedy}`);
  return printable(lines.join('\n'));
}

/** Everything that is wrong with a deck. */
export class DeckError extends InputError {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    const shown = diagnostics.filter(({ severity }) => severity !== 'note');
    const errors = shown.filter(({ severity }) => severity === 'error');
    super(
      [...shown.map(formatDiagnostic), `${counted(errors.length, 'error')} in ${errors[0].file}.`].join(
        '\n\n',
      ),
    );
  }
}
