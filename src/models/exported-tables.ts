// The tables that a deck asks to have written.
import { eachRow, rowOf, stack } from '../numerics/vector.js';
import type { ResponseFindings } from '../results/findings.js';
import type { Column, DataFile } from '../results/table.js';
import type { FileOption } from './data-source.js';
import type { Shape } from './surrogate/finished.js';

type Rows = readonly ArrayLike<number>[];

/** Nothing, unless the deck names a file. `rows` are joined end to end, so a row may come in parts. */
export function dataFile(
  file: FileOption | undefined,
  description: string,
  columns: readonly (Column | string)[],
  rows: Rows,
  layout?: Pick<DataFile, 'evaluations' | 'rowsPerBlock'>,
): DataFile[] {
  if (!file) return [];
  return [
    {
      path: file.value,
      format: file.format,
      description,
      columns: columns.map((column) => (typeof column === 'string' ? { descriptor: column } : column)),
      data: stack(rows),
      ...layout,
    },
  ];
}

/** `export_approx_points_file` and its like: points, each followed by its responses. */
export function pointsFile(
  file: FileOption | undefined,
  description: string,
  { variables, responses }: Shape,
  rows: Rows,
): DataFile[] {
  return dataFile(file, description, [...variables.list, ...responses.descriptors], rows, {
    evaluations: true,
  });
}

/** Each point followed by its values, for `pointsFile`. */
export function withValues(points: Float64Array, values: Float64Array, width: number): Rows {
  return eachRow(points, width).flatMap((point, i, { length }) => [
    point,
    rowOf(values, values.length / length, i),
  ]);
}

/** The distribution function of each response, with its band. */
export function curveFile(file: FileOption | undefined, responses: readonly ResponseFindings[]): DataFile[] {
  const rows = responses.flatMap(({ curve = [] }, k) =>
    curve.map(({ response, probability, probability_interval = [NaN, NaN] }) => [
      k + 1,
      response,
      probability,
      ...probability_interval,
    ]),
  );
  return dataFile(
    file,
    'the distribution function and its band',
    ['response_number', 'response', 'probability', 'lower', 'upper'],
    rows,
  );
}
