export type TableFormat =
  | { readonly kind: 'annotated' | 'freeform' | 'csv' | 'tsv' }
  | {
      readonly kind: 'custom_annotated';
      readonly header: boolean;
      readonly eval_id: boolean;
      readonly interface_id: boolean;
    };

/** A column of numbers. With `labels`, each number is an index into them and the file holds the text. */
export interface Column {
  readonly descriptor: string;
  readonly labels?: readonly string[];
}

/** A column, as a header may name it. */
export interface WantedColumn extends Column {
  readonly aliases?: readonly string[];
  /** Names of a column that holds its square roots. */
  readonly roots?: readonly string[];
}

export interface Table {
  readonly columns: readonly Column[];
  /** Row by row. */
  readonly data: Float64Array;
}

/** A table that a method wants written beside its results. */
export interface DataFile extends Table {
  readonly path: string;
  /** What the file holds, for the list of files in the output. */
  readonly description: string;
  /** Default: CSV or TSV if the name ends so, otherwise a header line and the values. */
  readonly format?: TableFormat;
  /** The rows are evaluations, so in place of that last default the file is annotated, as Dakota's are. */
  readonly evaluations?: boolean;
  /** Start a new block, with a blank line, every so many rows: gnuplot draws each as its own curve. */
  readonly rowsPerBlock?: number;
}
