// A report is a list of blocks. Sections say what to show; the terminal and the HTML page each draw them.
import type { Interval } from '../results/findings.js';
import type { Results } from '../results/results.js';

/** Numbers and intervals are formatted by whoever draws the table. NaN and undefined show as a dash. */
export type Cell = string | number | Interval | undefined;

export interface TableBlock {
  readonly kind: 'table';
  readonly title: string;
  readonly head: readonly string[];
  /** Most important first, where there is no natural order: a terminal cuts a long table short. */
  readonly rows: readonly (readonly Cell[])[];
  /** A column of values between 0 and 1, to draw as bars too. */
  readonly barColumn?: number;
}

export interface TextBlock {
  readonly kind: 'text';
  readonly text: string;
}

/** Marks that share a `label` share a colour and an entry in the legend. */
export type Mark = { readonly label?: string } & (
  | { readonly kind: 'line' | 'steps'; readonly x: readonly number[]; readonly y: readonly number[] }
  /** `names` are written beside the first dots. */
  | {
      readonly kind: 'dots';
      readonly x: readonly number[];
      readonly y: readonly number[];
      readonly names?: readonly string[];
    }
  /** Thin translucent curves over one set of abscissas, or each over its own. */
  | { readonly kind: 'family'; readonly curves: readonly { x: readonly number[]; y: readonly number[] }[] }
  | { readonly kind: 'band'; readonly x: readonly number[]; readonly y: readonly Interval[] }
  | { readonly kind: 'histogram'; readonly x: readonly Interval[]; readonly y: readonly number[] }
  /** Horizontal bars, one for each name. */
  | {
      readonly kind: 'bars';
      readonly names: readonly string[];
      readonly x: readonly number[];
      readonly intervals?: readonly Interval[];
    }
  /** Values on a regular grid, shown by colour. */
  | {
      readonly kind: 'surface';
      readonly x: readonly number[];
      readonly y: readonly number[];
      readonly z: readonly number[];
      readonly log?: boolean;
    }
  | { readonly kind: 'rule'; readonly x?: number; readonly y?: number }
);

export interface Axis {
  readonly label: string;
  readonly log?: boolean;
}

/** Plots appear in the HTML report alone. */
export interface PlotBlock {
  readonly kind: 'plot';
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly marks: readonly Mark[];
  /** One of many, as in a matrix of scatter plots. */
  readonly small?: boolean;
}

/** A histogram one line high, for a terminal alone. */
export interface SparklineBlock {
  readonly kind: 'sparkline';
  readonly label: string;
  readonly x: readonly Interval[];
  readonly y: readonly number[];
}

export type Block = TableBlock | TextBlock | PlotBlock | SparklineBlock;

/** For each kind of details, the blocks that show it. */
export type Sections<D extends { kind: string }> = {
  readonly [Kind in D['kind']]: (details: Extract<D, { kind: Kind }>, results: Results) => Block[];
};
