// Text to cells, and cells to numbers, for tables as people and spreadsheets save them.
import { parse } from 'csv-parse/sync';
import { InputError, messageOf } from '../errors.js';
import { readNumber } from '../read-number.js';

export interface CellLine {
  /** Counted from 1. */
  readonly line: number;
  readonly cells: string[];
  /** How many cells there were before the empty ones at the end were dropped. */
  readonly width: number;
  /** It starts with # or %, so it is a remark or the header. */
  readonly commented: boolean;
}

export interface Cells {
  readonly lines: CellLine[];
  /** The number in a cell, or undefined if it holds none. */
  number(cell: string): number | undefined;
}

/** What a spreadsheet shows for a value that it could not compute or fit. It is a bad cell, not a comment. */
const SPREADSHEET_ERROR = /^\s*#(N\/A|[A-Z/0]+[!?]|#+(?=\s*[,;\t]|\s+[-+.\d]))/;
const QUOTED = /"(?:[^"]|"")*"/g;

function isNumber(cell: string): boolean {
  return readNumber(cell) !== undefined;
}

/** Word processors turn a minus into an en dash. */
function parseNumber(cell: string, decimalComma: boolean): number | undefined {
  const value = readNumber(cell);
  if (value !== undefined) return value;
  const plain = cell.replaceAll('–', '-');
  return readNumber(decimalComma ? plain.replace(',', '.') : plain);
}

/** Judged on the last lines, which are data whatever stands above the header. Undefined for white space. */
function detectDelimiter(lines: readonly string[]): string | undefined {
  const sample = lines
    .slice(-200)
    .filter((line) => /^[^#%]*\w/.test(line))
    .map((line) => line.replace(QUOTED, 'q').trim());
  const mostHave = (pattern: RegExp): boolean =>
    2 * sample.filter((line) => pattern.test(line)).length > sample.length;
  // Semicolons that some lines lack, among commas that all have alike, are those of a note.
  const commas = new Set(sample.map((line) => line.split(',').length));
  const inNotes = commas.size === 1 && !commas.has(1) && !sample.every((line) => line.includes(';'));
  if (mostHave(/;/) && !inNotes) return ';';
  if (mostHave(/\|/)) return '|';
  // Tabs count as white space unless a cell could hold a space, and numbers are not mixed with them.
  if (mostHave(/\t/)) return sample.some((line) => /\d +[-+.\d]| \t|\t |\t\t/.test(line)) ? undefined : '\t';
  // In "1,5 2,5" the commas are decimal ones.
  return mostHave(/,/) && !mostHave(/^[^,]*\d,\d[^,]*\s+[^,\s]/) ? ',' : undefined;
}

function splitAtSpaces(line: string): string[] {
  if (!line.includes('"')) return line.split(/\s+/);
  const cells = line.match(/"(?:[^"]|"")*"(?!\S)|\S+/g) ?? [];
  return cells.map((cell) => (/^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell));
}

function splitAt(delimiter: string, line: string, where: string): string[] {
  if (!line.includes('"')) return line.split(delimiter).map((cell) => cell.trim());
  try {
    return parse(line, { delimiter, trim: true, relax_quotes: true })[0] ?? [];
  } catch (error) {
    throw new InputError(
      `${where}: ${messageOf(error).replace(/ at line 1/, '')}. Close the quote on the same line.`,
    );
  }
}

/** The # of a cell such as "Run #" starts no comment. */
function withoutComment(line: string, delimiter?: string): string {
  const start = line.includes('"') ? -1 : line.search(/\s#/);
  if (start < 0 || SPREADSHEET_ERROR.test(line.slice(start))) return line;
  const inCell =
    delimiter && line.includes(delimiter, start + 1) && /^[a-z]? #\S/i.test(line.slice(start - 1));
  return inCell ? line : line.slice(0, start);
}

/** The lines that hold anything, less comments. Comments at the top are kept, as one may be the header. */
export function readCells(text: string, name: string): Cells {
  const texts = text.split('\n');
  const declared = /^sep=(.)\s*$/i.exec(texts[0])?.[1];
  const delimiter = declared ?? detectDelimiter(texts);
  const lines: CellLine[] = [];
  let inData = false;
  const ofNames = !texts.some((line) => /^\s*"?[-+.]?\d/.test(line));
  texts.forEach((whole, i) => {
    // In a first column of names, "#2" is one more.
    const above = inData && delimiter ? lines[lines.length - 1] : undefined;
    const named =
      above && /^#\d/.test(whole) && ofNames && whole.split(delimiter ?? '').length === above.width;
    const commented = /^\s*[#%]/.test(whole) && !SPREADSHEET_ERROR.test(whole) && !named;
    if ((declared && i === 0) || (commented && inData)) return;
    const line = commented ? whole.replace(/^\s*[#%]+ */, '') : withoutComment(whole, delimiter);
    const cells = delimiter ? splitAt(delimiter, line, `${name}:${i + 1}`) : splitAtSpaces(line.trim());
    const width = cells.length;
    while (cells.at(-1) === '') cells.pop();
    if (cells.length === 0 || (commented && cells.every(isNumber))) return;
    inData ||= !commented;
    lines.push({ line: i + 1, cells, width, commented });
  });
  // Beside decimal points, a comma would be a thousands separator, which is too easily misread to accept.
  const decimalComma =
    delimiter !== ',' &&
    !lines.some(({ cells }) => cells.some((cell) => cell.includes('.') && isNumber(cell)));
  const grouped = (cell: string): boolean => /^[-+]?[1-9]\d{0,2},\d{3}$/.test(cell);
  const proven =
    decimalComma && lines.some(({ cells }) => cells.some((cell) => /\d,\d/.test(cell) && !grouped(cell)));
  return { lines, number: (cell) => parseNumber(cell, proven) };
}
