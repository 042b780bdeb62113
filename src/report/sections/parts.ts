// What the sections are built from.
import type { Level } from '../../results/findings.js';
import type { Results } from '../../results/results.js';
import type { Block, Cell, Mark, PlotBlock, TableBlock } from '../blocks.js';
import { formatNumber } from '../format.js';

/** Beyond this many responses, as in a field, the rest are left to the JSON. */
export const MOST_RESPONSES = 8;

/** The most plots of one kind, and bars in one plot. */
export const MOST_PLOTTED = 12;
export const MOST_BARS = 20;
/** The most series in one plot that colour alone can tell apart. */
export const MOST_SERIES = 7;

/** A correlation or a share, to as many decimals as can matter. */
export function decimals(value: number, places = 3): number {
  return Number(value.toFixed(places));
}

/** The positions of some values, from the greatest in size to the least. */
export function bySize(values: readonly number[]): number[] {
  const size = (i: number): number => Math.abs(values[i]) || 0;
  return values.map((_, i) => i).sort((a, b) => size(b) - size(a));
}

/** Says how many responses the tables leave out, if any. */
export function omittedResponses(count: number): Block[] {
  if (count <= MOST_RESPONSES) return [];
  return [
    {
      kind: 'text',
      text: `Sensitivities are shown for ${MOST_RESPONSES} of ${count} responses; --json has them all.`,
    },
  ];
}

export function levelsOf({ responses }: Results, name: string): Level[] {
  return responses.find(({ descriptor }) => descriptor === name)?.levels ?? [];
}

export function isBlank(cell: Cell): boolean {
  return cell === undefined || cell === '' || Number.isNaN(cell);
}

/** A table with a row for each item, less the columns that no item fills. */
export function tableOf<T>(
  title: string,
  items: readonly T[],
  columns: readonly [head: string, cell: (item: T) => Cell][],
): TableBlock[] {
  const filled = columns.filter(([, cell]) => items.some((item) => !isBlank(cell(item))));
  if (filled.length < 2) return [];
  return [
    {
      kind: 'table',
      title,
      head: filled.map(([head]) => head),
      rows: items.map((item) => filled.map(([, cell]) => cell(item))),
    },
  ];
}

/** The same, from rows of cells. */
export function table(
  title: string,
  head: readonly string[],
  rows: readonly (readonly Cell[])[] | undefined,
): Block[] {
  return tableOf(
    title,
    rows ?? [],
    head.map((name, k) => [name, (row) => row[k]]),
  );
}

export function plot(title: string, x: string, y: string, marks: Mark[], small = false): PlotBlock {
  return { kind: 'plot', title, x: { label: x }, y: { label: y }, marks, small };
}

export function against(y: string, x: string, marks: Mark[], small: boolean): PlotBlock {
  return plot(`${y} against ${x}`, x, y, marks, small);
}

export function joinedDots(x: readonly number[], y: readonly number[], label?: string): Mark[] {
  return (['line', 'dots'] as const).map((kind) => ({ kind, label, x, y }));
}

export function levelLabel({ descriptor, response }: { descriptor: string; response: number }): string {
  return `${descriptor} at ${formatNumber(response, 4)}`;
}
