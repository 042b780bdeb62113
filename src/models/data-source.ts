import type { Column, TableFormat, WantedColumn } from '../results/table.js';

/** A deck keyword that names a file, as `import_build_points_file 'runs.dat' freeform` does. */
export interface FileOption {
  readonly value: string;
  readonly format?: TableFormat;
}

/** A line of a data file, for readers that know their own layout. */
export interface NumberLine {
  /** Counted from 1. */
  readonly line: number;
  readonly values: readonly number[];
}

/**
 * Data files, read while a deck is checked so that a bad one stops the study before any simulation.
 * A missing or malformed file is recorded as a complaint, and thrown as a `Refusal`.
 */
export interface DataSource {
  /** The values of `columns`, row by row: by label where the header has them all, otherwise by position. */
  table(file: FileOption, columns: readonly Column[]): Float64Array;
  /**
   * The numbers on each line of a file that `owner` names, less any header and leading annotation columns.
   * Lines may have any length. Their first values are `columns`, by label where the header has them all.
   * If they are then `complete`, other columns are left out.
   */
  lines(
    owner: object,
    path: string,
    format?: TableFormat,
    columns?: readonly WantedColumn[],
    complete?: boolean,
  ): NumberLine[];
  exists(path: string): boolean;
}
