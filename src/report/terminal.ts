import Table from 'cli-table3';
import { createColors } from 'picocolors';
import type { Results } from '../results/results.js';
import { counted, printable } from '../text.js';
import type { Block, Cell, SparklineBlock, TableBlock } from './blocks.js';
import { formatCell, formatNumber, isNumeric } from './format.js';
import { describeCost, describeSeed, outline } from './outline.js';

export interface Style {
  /** The width of the terminal. Undefined for a file or pipe, which gets plain ASCII with no rules or bars. */
  readonly columns?: number;
  readonly colour: boolean;
  readonly digits?: number;
}

const PLAIN_WIDTH = 132;
const MOST_ROWS = 100;
const SHOWN_ROWS = 30;
const MOST_COLUMNS = 25;
const MOST_CELL = 48;
const GAP = 2;
const LEAST_BAR_WIDTH = 6;
const MOST_BAR_WIDTH = 20;
const SPARK_WIDTH = 40;

const BORDERS = [
  'top',
  'top-mid',
  'top-left',
  'top-right',
  'bottom',
  'bottom-mid',
  'bottom-left',
  'bottom-right',
  'left',
  'left-mid',
  'mid',
  'mid-mid',
  'right',
  'right-mid',
  'middle',
];
const NO_BORDERS = Object.fromEntries(BORDERS.map((name) => [name, '']));

function bar(share: Cell, width: number): string {
  const eighths =
    typeof share === 'number' && share > 0
      ? Math.round(8 * Math.min(width, MOST_BAR_WIDTH) * Math.min(share, 1))
      : 0;
  return '█'.repeat(eighths >> 3) + ['', ...'▏▎▍▌▋▊▉'][eighths & 7];
}

export function wrap(text: string, width: number): string {
  return text.replace(new RegExp(`(?![^\\n]{1,${width}}$)([^\\n]{1,${width}}) `, 'gm'), '$1\n');
}

/** Splits the columns into panels that fit the width, each starting with column 0. An interval stays by its estimate. */
function panels(
  widths: readonly number[],
  isInterval: (column: number) => boolean,
  room: number,
): number[][] {
  const groups = [[0]];
  let used = widths[0];
  for (let column = 1; column < widths.length; column++) {
    const needed = GAP + widths[column] + (isInterval(column + 1) ? GAP + widths[column + 1] : 0);
    if (used + needed > room && groups[groups.length - 1].length > 1) {
      groups.push([0]);
      used = widths[0];
    }
    groups[groups.length - 1].push(column);
    used += GAP + widths[column];
  }
  return groups;
}

function drawTable({ title, head, rows, barColumn }: TableBlock, style: Style): string {
  const { bold, dim } = createColors(style.colour);
  const room = (style.columns ?? PLAIN_WIDTH) - GAP;
  const shown = rows.length > MOST_ROWS ? rows.slice(0, SHOWN_ROWS) : rows;
  const longest = Math.max(12, Math.min(style.columns ? MOST_CELL : Infinity, (room - GAP) >> 1));
  const text = (cell: Cell): string => {
    const whole = printable(formatCell(cell, style.digits)).replace(/\s/g, ' ');
    return whole.length > longest && typeof cell === 'string' ? `${whole.slice(0, longest - 3)}...` : whole;
  };
  const grid = [head, ...shown].map((row) =>
    head.slice(0, MOST_COLUMNS).map((_, column) => text(row[column])),
  );
  const widths = grid[0].map((_, column) => Math.max(...grid.map((row) => row[column].length)));
  const isInterval = (column: number): boolean =>
    column < widths.length && shown.some((row) => Array.isArray(row[column]));
  const parts = panels(widths, isInterval, room).map((columns) => {
    const width = columns.reduce((total, column) => total + widths[column] + GAP, -GAP);
    const barred =
      style.columns &&
      barColumn !== undefined &&
      columns.includes(barColumn) &&
      width + GAP + LEAST_BAR_WIDTH <= room;
    const table = new Table({
      chars: NO_BORDERS,
      style: { head: [], border: [], 'padding-left': GAP, 'padding-right': 0, compact: true },
      colAligns: columns.map((column) => (isNumeric(shown, column) ? 'right' : 'left')),
    });
    grid.forEach((row, i) =>
      table.push([
        ...columns.map((column) => row[column]),
        barred && i > 0 ? bar(shown[i - 1][barColumn], room - width - GAP) : '',
      ]),
    );
    const [first, ...rest] = table
      .toString()
      .split('\n')
      .map((line) => line.trimEnd());
    return [dim(first), ...(style.columns ? [dim(' '.repeat(GAP) + '─'.repeat(width))] : []), ...rest].join(
      '\n',
    );
  });
  const left = [
    rows.length > shown.length && counted(rows.length - shown.length, 'more row'),
    head.length > MOST_COLUMNS && counted(head.length - MOST_COLUMNS, 'more column'),
  ].filter(Boolean);
  return `${bold(wrap(printable(title), room))}\n${parts.join('\n\n')}${left.length > 0 ? `\n  ... and ${left.join(' and ')}; --json has them all` : ''}`;
}

function drawSparkline({ label, x, y }: SparklineBlock, columns: number): string {
  const [low, high] = [x[0][0], x[x.length - 1][1]];
  const [left, right] = [`${printable(label)}: ${formatNumber(low, 3)} `, ` ${formatNumber(high, 3)}`];
  const count = Math.max(8, Math.min(SPARK_WIDTH, columns - left.length - right.length));
  const masses = Array.from({ length: count }, (_, i) => {
    const [from, to] = [i, i + 1].map((edge) => low + ((high - low) * edge) / count);
    return x.reduce(
      (mass, [lower, upper], bin) => mass + y[bin] * Math.max(0, Math.min(upper, to) - Math.max(lower, from)),
      0,
    );
  });
  const most = Math.max(...masses);
  return left + masses.map((mass) => ' ▁▂▃▄▅▆▇█'[Math.ceil((8 * mass) / most) || 0]).join('') + right;
}

export function drawBlocks(blocks: readonly Block[], style: Style): string[] {
  return blocks.flatMap((block) => {
    if (block.kind === 'table') return block.rows.length > 0 ? drawTable(block, style) : [];
    if (block.kind === 'text') return wrap(printable(block.text), style.columns ?? PLAIN_WIDTH);
    return block.kind === 'sparkline' && style.columns ? drawSparkline(block, style.columns) : [];
  });
}

/** The results as text. Warnings went to standard error as they arose, so only their number is given. */
export function toText(results: Results, style: Style): string {
  const { bold, red, yellow } = createColors(style.colour);
  const { method, evaluations, converged, warnings, files } = results;
  const closing = [
    ...files.map(({ path, description }) => printable(`Wrote ${path}: ${description}`)),
    ...(converged === false
      ? [red(bold('NOT CONVERGED: the method stopped short, so treat these figures with care.'))]
      : []),
    ...(warnings.length > 0
      ? [yellow(`${counted(warnings.length, 'warning')}, on standard error and in --json.`)]
      : []),
  ];
  const parts = [
    `${bold(method)}${describeSeed(results)}: ${describeCost(evaluations)}`,
    ...drawBlocks(outline(results), style),
    closing.join('\n'),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
