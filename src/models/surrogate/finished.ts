// Finished runs, and how they are read from a table.
import type { Checker } from '../../../grammar/checker.js';
import { eachRow, range, rowOf, stack } from '../../numerics/vector.js';
import type { Column } from '../../results/table.js';
import { counted } from '../../text.js';
import type { DataSource, FileOption } from '../data-source.js';
import type { Model } from '../model.js';
import { embed } from '../restrict.js';
import type { Variable } from '../variables/variable.js';

/** Points with all their responses, row by row. */
export interface Finished {
  readonly points: Float64Array;
  readonly values: Float64Array;
}

export type Shape = Pick<Model, 'variables' | 'responses'>;

export const NO_RUNS: Finished = { points: new Float64Array(), values: new Float64Array() };

/** Tables often hold ten digits. */
const SAME = 1e-9;

export function tableColumns(variables: readonly Variable[], descriptors: readonly string[]): Column[] {
  return [...variables, ...descriptors.map((descriptor) => ({ descriptor }))];
}

/** The runs in a table, over all the variables. Under `active_only` it holds those at `active` alone. */
export function readRuns(
  file: FileOption & { readonly active_only: boolean },
  { variables, responses }: Shape,
  active: readonly number[],
  { data, check }: { data: DataSource; check: Checker },
): Finished {
  const present = file.active_only ? active : range(variables.list.length);
  const columns = tableColumns(
    present.map((i) => variables.list[i]),
    responses.descriptors,
  );
  const table = data.table(file, columns);
  const rows = eachRow(table, columns.length);
  const bad = rows.findIndex((row) => !row.subarray(0, present.length).every(Number.isFinite));
  if (bad >= 0) {
    const cause = `row ${bad + 1} of the ${counted(rows.length, 'row')} in '${file.value}' has a variable that is not finite`;
    throw check.error(file, undefined, cause, 'Correct the row, or remove it.');
  }
  return {
    points: embed(variables, present, stack(rows.map((row) => row.subarray(0, present.length)))),
    values: stack(rows.map((row) => row.subarray(present.length))),
  };
}

function selectRuns(
  { points, values }: Finished,
  width: number,
  test: (point: Float64Array) => boolean,
): Finished[] {
  const count = points.length / width;
  return range(count)
    .map((row) => ({ points: rowOf(points, width, row), values: rowOf(values, values.length / count, row) }))
    .filter((run) => test(run.points));
}

/** The runs whose other variables are as in `point`, over the variables at `positions` alone. */
export function runsAt(runs: Finished, point: Float64Array, positions: readonly number[]): Finished {
  const others = range(point.length).filter((i) => !positions.includes(i));
  const kept = selectRuns(runs, point.length, (x) =>
    others.every((i) => Math.abs(x[i] - point[i]) <= SAME * Math.abs(point[i])),
  );
  return {
    points: stack(kept.map(({ points }) => positions.map((i) => points[i]))),
    values: stack(kept.map(({ values }) => values)),
  };
}

/** The runs within the variables' bounds. */
export function runsWithin(runs: Finished, variables: readonly Variable[]): Finished {
  const kept = selectRuns(runs, variables.length, (x) =>
    variables.every(({ lower, upper }, i) => lower <= x[i] && x[i] <= upper),
  );
  return { points: stack(kept.map(({ points }) => points)), values: stack(kept.map(({ values }) => values)) };
}
