// The one reader of imported data: annotated, custom, freeform, CSV and TSV.
import { InputError } from '../errors.js';
import type { Column, TableFormat, WantedColumn } from '../results/table.js';
import { counted, listed } from '../text.js';
import { readText } from './files.js';
import { readCells, type CellLine, type Cells } from './table-cells.js';
import { annotationsOf } from './table-writer.js';

const MOST_MEGABYTES = 256;
const ANNOTATION = /^((eval|exp|mcmc|experiment|sample|interface)_?id|id|interface)$/i;

const SUMMARY = /^(?:(?:grand )?totals?|sum|mean|average):?$/i;

/** A cell of the line of units that may stand under a header. */
const UNIT = /^(-|\[.*\]|\([^\d].*\))?$/;

/** Undoes the apostrophe that keeps text from running as a formula. */
const unguarded = (cell: string): string => cell.replace(/^'(?=[=+\-@\t\r'])/, '');
const canonical = (label: string): string => unguarded(label).normalize().trim().toLowerCase();

const unitless = (label: string): string => canonical(label).replace(/\s*(?:\([^()]*\)|\[[^[\]]*\])$/, '');

export class TableFile {
  private readonly cells: Cells;

  /** `name` is how messages call the file. */
  constructor(
    private readonly name: string,
    text: string,
    private readonly format?: TableFormat,
    private readonly warn?: (message: string) => void,
  ) {
    this.cells = readCells(text, name);
  }

  static read(path: string, name: string, format?: TableFormat, warn?: (message: string) => void): TableFile {
    return new TableFile(name, readText(path, name, MOST_MEGABYTES), format, warn);
  }

  /** The values of `columns`, row by row: by label where the header has them all, otherwise by position. */
  table(columns: readonly Column[]): Float64Array {
    const { header, rows } = this.split(columns);
    const labelled = header && this.byLabel(header, columns);
    const lead = this.leadingColumns(header);
    const positions = labelled ?? columns.map((_, i) => lead + i);
    const least = positions.reduce((most, position) => Math.max(most, position + 1), 0);
    const most = labelled ? header.cells.length : least;
    const data = new Float64Array(rows.length * columns.length);
    rows.forEach((row, i) => {
      const ragged = row.cells.length !== rows[0].cells.length && row.width !== rows[0].width;
      if (row.cells.length < least || row.cells.length > most || ragged) {
        const annotations = lead > 0 && !labelled ? ` after ${counted(lead, 'annotation')}` : '';
        const expected = labelled && i > 0 ? rows[0].cells.length : most;
        throw this.error(
          row,
          `expected ${counted(expected, 'column')} and found ${row.cells.length}. Each row needs ` +
            `${listed(columns.map(({ descriptor }) => descriptor))}${annotations}; a header with these names lets other columns stay.`,
        );
      }
      columns.forEach((column, j) => (data[i * columns.length + j] = this.value(row, positions[j], column)));
    });
    return data;
  }

  /**
   * The numbers on each line, less the header and the leading annotations. `columns` come first, and
   * stand alone if they are `complete` and the header names them.
   */
  lines(columns: readonly WantedColumn[] = [], complete = false): { line: number; values: number[] }[] {
    const { header, rows } = this.split(columns);
    const lead = this.leadingColumns(header);
    const first = (header && this.byLabel(header, columns)) ?? [];
    // Beside named columns, one that holds no number at all is a remark.
    const remarks =
      first.length > 0
        ? [...(header?.cells.keys() ?? [])].filter(
            (i) => complete || rows.every(({ cells }) => this.cells.number(cells[i] ?? '') === undefined),
          )
        : [];
    const squared = first.map((position, i) => {
      const label = header?.cells[position] ?? '';
      const isRoot = columns[i].roots?.some((root) => canonical(root) === unitless(label));
      if (isRoot)
        this.warn?.(
          `${this.name}: '${label}' is headed as standard deviations, so it is squared to give variances`,
        );
      return isRoot;
    });
    const taken = new Set([...first, ...remarks]);
    return rows.map((row) => {
      const rest = [...row.cells.keys()].filter((i) => i >= lead && !taken.has(i));
      const positions = first.every((i) => i < row.cells.length) ? first.concat(rest) : rest;
      return {
        line: row.line,
        values: positions.map((position, i) => {
          const value = this.value(row, position, columns[i]);
          return squared[i] ? value * Math.abs(value) : value;
        }),
      };
    });
  }

  /** Data start at the first line with a number or a known string in it. Above it may be a title and a header. */
  private split(columns: readonly Column[]): { header?: CellLine; rows: CellLine[] } {
    const { lines, number } = this.cells;
    const descriptors = new Set(columns.map(({ descriptor }) => canonical(descriptor)));
    const labels = new Set(columns.flatMap((column) => column.labels ?? []));
    const isHeader = ({ cells }: CellLine): boolean =>
      ANNOTATION.test(cells[0]) ||
      cells.some(
        (cell) =>
          (descriptors.has(canonical(cell)) || descriptors.has(unitless(cell))) &&
          number(cell) === undefined &&
          !labels.has(cell),
      );
    const isData = ({ cells, commented }: CellLine): boolean => {
      const values = cells.filter(
        (cell) => number(cell) !== undefined || labels.has(unguarded(cell)) || /^[-+.]?\d/.test(cell),
      );
      return !commented && (2 * values.length > cells.length || values[0] === cells[0]);
    };
    const named = lines.slice(0, 20).findIndex(isHeader);
    const mislabelled =
      named >= 0 &&
      lines
        .slice(0, named)
        .some(({ cells, commented }) => !commented && cells.every((cell) => number(cell) !== undefined));
    const first = named >= 0 && !mislabelled ? named + 1 : lines.findIndex(isData);
    const above = lines[first - 1] as CellLine | undefined;
    const rows = first < 0 ? [] : lines.slice(first).filter(({ commented }) => !commented);
    if (above && rows[0]?.cells.every((cell) => UNIT.test(cell) && !labels.has(cell))) rows.shift();
    if (rows.length === 0) throw new InputError(`${this.name} holds no rows of numbers`);
    const last = rows[rows.length - 1];
    if (last.cells.some((cell) => SUMMARY.test(cell) && !labels.has(cell)))
      this.warn?.(`${this.name}:${last.line}: this row is read as data. Remove it if it sums up the others`);
    if (!above || first === named + 1) return { header: above, rows };
    // Of an unknown line above the data: a narrow one is a title, and one with a number in it is a faulty row.
    if (above.cells.length < rows[0].cells.length) return { rows };
    const faulty =
      !above.commented &&
      above.cells.length === rows[0].cells.length &&
      above.cells.some((cell) => number(cell) !== undefined);
    return faulty ? { rows: [above, ...rows] } : { header: above, rows };
  }

  private byLabel(header: CellLine, columns: readonly WantedColumn[]): number[] | undefined {
    const index = (key: (label: string) => string): Map<string, number> => {
      const positions = new Map<string, number>();
      // -1 marks a label that the header has twice.
      header.cells.forEach((cell, i) => positions.set(key(cell), positions.has(key(cell)) ? -1 : i));
      return positions;
    };
    const [exact, loose, bare] = [index(unguarded), index(canonical), index(unitless)];
    // An alias such as 'variance' may be a word of a remark, so some column must have its own name.
    const named = columns.some(({ descriptor }) => bare.has(unitless(descriptor)));
    const positions = columns.map(({ descriptor, aliases = [], roots = [] }) =>
      [descriptor, ...(named ? [...aliases, ...roots] : [])]
        .map((label) => exact.get(label) ?? loose.get(canonical(label)) ?? bare.get(canonical(label)))
        .find((position) => position !== undefined),
    );
    if (positions.every((position): position is number => position !== undefined && position >= 0))
      return positions;
    const lead = this.leadingColumns(header);
    const absent = columns.filter((_, i) => (positions[i] ?? -1) < 0).map(({ descriptor }) => descriptor);
    if (positions.every((position, i) => position === undefined || position < 0 || position === lead + i)) {
      const k = positions.indexOf(undefined);
      const label = header.cells[lead + k] as string | undefined;
      if (k >= 0 && label && absent.length < columns.length)
        this.warn?.(
          `${this.name}:${header.line}: the column headed '${label}' is taken for '${columns[k].descriptor}', by its position`,
        );
      return undefined;
    }
    throw this.error(
      header,
      `the header needs exactly one column for ${listed(absent)}. It has ${listed(header.cells, 'and', 12)}.`,
    );
  }

  /** A header that names its annotations knows best; otherwise the deck's format says how many there are. */
  private leadingColumns(header: CellLine | undefined): number {
    const named = header
      ? header.cells.findIndex((cell, i) => !ANNOTATION.test(cell) && !(i === 0 && cell === ''))
      : 0;
    if (named > 0 || !this.format || this.format.kind === 'csv' || this.format.kind === 'tsv')
      return Math.max(named, 0);
    const { eval_id, interface_id } = annotationsOf(this.format);
    return Number(eval_id) + Number(interface_id);
  }

  private value(row: CellLine, position: number, column?: Column): number {
    const cell = row.cells[position];
    const where = column ? `'${column.descriptor}' (column ${position + 1})` : `column ${position + 1}`;
    if (column?.labels) {
      const index = column.labels.includes(cell)
        ? column.labels.indexOf(cell)
        : column.labels.indexOf(unguarded(cell));
      if (index >= 0) return index;
      throw this.error(row, `${where} is '${cell}', and must be ${listed(column.labels, 'or')}.`);
    }
    const value = this.cells.number(cell);
    if (value !== undefined) return value;
    const found = cell === '' ? 'is empty' : `is '${cell.slice(0, 40)}', which is not a number`;
    throw this.error(
      row,
      `${where} ${found}. Write numbers as 1234.5 or 1.2e3, with no units or thousands separators.`,
    );
  }

  private error({ line }: CellLine, message: string): InputError {
    return new InputError(`${this.name}:${line}: ${message}`);
  }
}
