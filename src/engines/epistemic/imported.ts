import type { ProcessOptions } from '../../../grammar/methods/epistemic.js';
import type { Model } from '../../models/model.js';
import { range, rowOf } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import type { Entry } from './ledger.js';

/** Tables are often written to ten digits. */
const SAME_VALUE = 1e-9;

/** The runs in `import_build_points_file`, less those that hold an inactive variable at another value. */
export function readImported(options: Partial<ProcessOptions>, setup: Setup, model: Model): Entry[] {
  const file = options.import_build_points_file;
  if (!file) return [];
  const active = model.variables.list;
  const inputs = file.active_only ? active : setup.model.variables.list;
  const columns = [...inputs, ...model.responses.descriptors.map((descriptor) => ({ descriptor }))];
  const table = setup.data.table(file, columns);
  const rows = range(table.length / columns.length).map((row) => rowOf(table, columns.length, row));
  const positions = active.map((variable) => inputs.indexOf(variable));
  const held = range(inputs.length).filter((i) => !positions.includes(i));
  const usable = rows.filter((row) =>
    held.every((i) => Math.abs(row[i] - inputs[i].initial) <= SAME_VALUE * Math.abs(inputs[i].initial)),
  );
  if (usable.length < rows.length) {
    const cause = `${rows.length - usable.length} of the ${counted(rows.length, 'imported run')} hold inactive variables at other values than this study does, and are left out`;
    setup.check.warning(file, undefined, cause);
  }
  return usable.map((row) => ({
    point: Float64Array.from(positions, (i) => row[i]),
    values: row.subarray(inputs.length),
  }));
}
