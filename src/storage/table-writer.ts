import { extname } from 'node:path';
import type { Column, DataFile, TableFormat } from '../results/table.js';
import { TextSink } from './files.js';

export const ANNOTATED: TableFormat = { kind: 'annotated' };
const HEADER_ONLY: TableFormat = {
  kind: 'custom_annotated',
  header: true,
  eval_id: false,
  interface_id: false,
};

/** Dakota's widths for the two annotations and for the values. */
const WIDTHS = { id: 8, interface: 10, value: 14 };
const BUFFER_CHARACTERS = 1 << 16;

/** What a format puts around the values. */
export function annotationsOf(format: TableFormat): {
  header: boolean;
  eval_id: boolean;
  interface_id: boolean;
} {
  if (format.kind === 'custom_annotated') return format;
  const annotated = format.kind !== 'freeform';
  return { header: annotated, eval_id: annotated, interface_id: annotated };
}

/** CSV or TSV, if a file's name says so. */
export function formatByName(path: string): TableFormat | undefined {
  const kind = extname(path).slice(1).toLowerCase();
  return kind === 'csv' || kind === 'tsv' ? { kind } : undefined;
}

/** The shortest text that reads back as the same double. */
function numberCell(value: number): string {
  if (Number.isFinite(value)) return String(value);
  return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
}

function textCell(text: string, delimited: boolean): string {
  // A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
  const safe = delimited && /^[=+\-@\t\r']/.test(text) ? `'${text}` : text;
  return /^$|^[#%]|[\s",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Writes a table row by row. */
export class TableWriter {
  private readonly sink: TextSink;

  private readonly delimiter?: string;
  private buffer = '';

  constructor(
    path: string,
    private readonly columns: readonly Column[],
    format: TableFormat,
    private readonly annotations = annotationsOf(format),
  ) {
    this.sink = new TextSink(path);
    this.delimiter = format.kind === 'csv' ? ',' : format.kind === 'tsv' ? '\t' : undefined;
    if (!this.annotations.header) return;
    const header = this.line(
      'eval_id',
      'interface',
      columns.map(({ descriptor }) => this.text(descriptor)),
    );
    this.buffer = this.delimiter ? header : `%${header.replace(/^(\S+) {2}/, '$1 ')}`;
  }

  /** Adds a row whose values are those of `parts`, one after another. */
  row(id: number, interfaceId: string, ...parts: ArrayLike<number>[]): void {
    const cells: string[] = [];
    for (const part of parts) {
      for (let i = 0; i < part.length; i++) {
        const label = this.columns[cells.length].labels?.[part[i]];
        cells.push(label === undefined ? numberCell(part[i]) : this.text(label));
      }
    }
    this.buffer += this.line(String(id), this.text(interfaceId || 'NO_ID'), cells);
    if (this.buffer.length > BUFFER_CHARACTERS) this.flush();
  }

  endBlock(): void {
    if (!this.delimiter) this.buffer += '\n';
  }

  flush(): void {
    const text = this.buffer;
    this.buffer = '';
    if (text) this.sink.write(text);
  }

  close(): void {
    try {
      this.flush();
    } finally {
      this.sink.close();
    }
  }

  private text(text: string): string {
    return textCell(text, this.delimiter !== undefined);
  }

  private line(id: string, interfaceId: string, values: readonly string[]): string {
    const cell = (text: string, width: number): string => (this.delimiter ? text : text.padEnd(width));
    const cells = values.map((value, i) => (i === values.length - 1 ? value : cell(value, WIDTHS.value)));
    if (this.annotations.interface_id) cells.unshift(cell(interfaceId, WIDTHS.interface));
    if (this.annotations.eval_id) cells.unshift(cell(id, WIDTHS.id));
    return `${cells.join(this.delimiter ?? ' ')}\n`;
  }
}

export function writeDataFile(path: string, file: DataFile): void {
  const { columns, data, format, evaluations, rowsPerBlock } = file;
  const chosen = format ?? formatByName(path) ?? (evaluations ? ANNOTATED : HEADER_ONLY);
  const writer = new TableWriter(
    path,
    columns,
    chosen,
    annotationsOf(chosen.kind === 'csv' || chosen.kind === 'tsv' ? HEADER_ONLY : chosen),
  );
  const width = columns.length;
  try {
    for (let row = 0; row * width < data.length; row++) {
      if (rowsPerBlock && row > 0 && row % rowsPerBlock === 0) writer.endBlock();
      writer.row(row + 1, '', data.subarray(row * width, (row + 1) * width));
    }
  } finally {
    writer.close();
  }
}
