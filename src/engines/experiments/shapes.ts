// Data files of a known shape. Each complaint names the line, and what was expected and found.
import type { NumberLine } from '../../models/data-source.js';
import { cholesky } from '../../numerics/matrix.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';

/** A file, and the part of the deck that names it. */
export interface Source {
  readonly setup: Setup;
  readonly owner: object;
  readonly path: string;
}

export function complaint(source: Source, line: number | undefined, cause: string, remedy?: string): Error {
  const place = line === undefined ? `'${source.path}'` : `'${source.path}', line ${line}`;
  return source.setup.check.error(source.owner, undefined, `${place}: ${cause}`, remedy);
}

export function requireFinite(source: Source, lines: readonly NumberLine[]): void {
  for (const { line, values } of lines) {
    const bad = values.find((value) => !Number.isFinite(value));
    if (bad !== undefined)
      throw complaint(source, line, `expected finite numbers, found ${bad}`, 'Correct or remove the value.');
  }
}

export function requirePositive(source: Source, { line, values }: NumberLine): void {
  const bad = values.find((value) => !(value > 0));
  if (bad !== undefined) throw complaint(source, line, `expected a positive variance, found ${bad}`);
}

export function readLines(source: Source): NumberLine[] {
  const lines = source.setup.data.lines(source.owner, source.path);
  requireFinite(source, lines);
  if (lines.length === 0) throw complaint(source, undefined, 'expected numbers, found none');
  return lines;
}

/** Checks that the lines hold `rows` rows of `width` numbers. A single row or column may be laid out freely. */
export function requireShape(
  source: Source,
  lines: readonly NumberLine[],
  [rows, width]: readonly [number, number],
  what: string,
): number[] {
  const values = lines.flatMap((line) => line.values);
  if (values.length === rows * width && (rows === 1 || width === 1 || lines.length === 1)) return values;
  const odd = rows > 1 ? lines.find((line) => line.values.length !== width) : undefined;
  if (odd) {
    const expected = `${counted(width, 'number')} on each line (${what})`;
    throw complaint(source, odd.line, `expected ${expected}, found ${odd.values.length}`);
  }
  if (values.length === rows * width) return values;
  const at = lines[Math.min(rows, lines.length - 1)]?.line;
  throw complaint(
    source,
    at,
    `expected ${counted(rows * width, 'number')} (${what}), found ${values.length}`,
  );
}

/** The Cholesky factor of a covariance matrix, or what is wrong with it. */
export function covarianceRoot(matrix: ArrayLike<number>, size: number): Float64Array | string {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const [lower, upper] = [matrix[i * size + j], matrix[j * size + i]];
      if (Math.abs(lower - upper) > 1e-6 * Math.sqrt(matrix[i * size + i] * matrix[j * size + j]))
        return `expected a symmetric matrix, found ${lower} in row ${i + 1}, column ${j + 1} and ${upper} opposite`;
    }
  }
  return cholesky(matrix, size) ?? 'expected a covariance matrix, found one that is not positive definite';
}
