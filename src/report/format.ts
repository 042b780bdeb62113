import { rounded } from '../text.js';
import type { Cell } from './blocks.js';

const DEFAULT_DIGITS = 6;

/** Whole numbers in full, others to `digits` significant digits. */
export function formatNumber(value: number, digits = DEFAULT_DIGITS): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? '-' : value > 0 ? 'inf' : '-inf';
  const magnitude = Math.abs(value);
  if (Number.isInteger(value) && magnitude < 1e9) return String(value);
  const short = rounded(value, digits);
  return magnitude >= 1e-3 && magnitude < 1e7 ? String(short) : short.toExponential();
}

export function formatCell(cell: Cell, digits = DEFAULT_DIGITS): string {
  if (cell === undefined) return '-';
  if (typeof cell === 'string') return cell;
  if (typeof cell === 'number') return formatNumber(cell, digits);
  // The ends of an interval need only enough digits to show its width to two.
  const [low, high] = cell;
  const needed = 2 + Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high)) / Math.abs(high - low)));
  const shown =
    digits === DEFAULT_DIGITS && Number.isFinite(needed) ? Math.min(10, Math.max(3, needed)) : digits;
  return `[${formatNumber(low, shown)}, ${formatNumber(high, shown)}]`;
}

/** Whether a column holds figures, which line up on the right. */
export function isNumeric(rows: readonly (readonly Cell[])[], column: number): boolean {
  return rows.some((row) => typeof row[column] === 'number');
}

export function percent(share: number): string {
  return `${formatNumber(100 * share)}%`;
}
