import type { ListStudyOptions } from '../../../grammar/methods/parameter-study.js';
import type { Model } from '../../models/model.js';
import type { Variable } from '../../models/variables/variable.js';
import { columnOf } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Engine, Setup } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';
import { studiedModel } from '../study-range.js';
import { checkCoordinates, listedCoordinates, sourceOf, valueAt, type Source } from './coordinates.js';
import { planStudy } from './run-study.js';

type Imported = Extract<ListStudyOptions['points'], { kind: 'import_points_file' }>;

function listed(values: readonly number[], { variables: { list } }: Model, source: Source): Float64Array[] {
  if (values.length % list.length !== 0) {
    throw source.refuse(
      `${counted(values.length, 'value')} do not make whole points of ${counted(list.length, 'active variable')}`,
      "'active' in the variables block chooses the variables.",
    );
  }
  const coordinates = Float64Array.from(listedCoordinates(values, list));
  return list.map((_, j) => columnOf(coordinates, list.length, j));
}

/** A table holds the elements of sets themselves, as the tables that uqx writes do. */
function imported(
  file: Imported,
  { variables: { list } }: Model,
  setup: Setup,
  source: Source,
): Float64Array[] {
  const present = file.active_only ? list : setup.model.variables.list;
  const table = setup.data.table(file, present);
  const column = (variable: Variable): Float64Array =>
    columnOf(table, present.length, present.indexOf(variable));
  const moved = present.find(
    (variable) => !list.includes(variable) && column(variable).some((x) => x !== variable.initial),
  );
  if (moved)
    source.warn(
      `'${moved.descriptor}' is not active, so it stays at ${moved.initial} whatever the table says; 'active all' would vary it`,
    );
  return list.map((variable) =>
    column(variable).map((value, row) => {
      const position = variable.elements?.indexOf(value);
      if (position !== -1) return position ?? value;
      throw source.refuse(
        `point ${row + 1} gives '${variable.descriptor}' the value ${value}, which is not among its elements`,
      );
    }),
  );
}

export const listStudy: Engine<ListStudyOptions> = (options, setup) => {
  const model = studiedModel(options, setup);
  const { list } = model.variables;
  const { points } = options;
  const source = sourceOf(options, points.kind, setup);
  const columns =
    points.kind === 'list_of_points'
      ? listed(points.value, model, source)
      : imported(points, model, setup, source);
  const count = columns[0].length;
  if (count === 0) throw source.refuse('there are no points to run');
  requireRunnable(options, 'points', setup, count, 'Split the list among several studies.');
  list.forEach((variable, j) => checkCoordinates(source, variable, columns[j]));
  return planStudy(model, { study: 'list', count, value: (i, j) => valueAt(list[j], columns[j][i]) });
};
