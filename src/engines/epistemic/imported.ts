import type { ProcessOptions } from '../../../grammar/methods/epistemic.js';
import { initialPoint } from '../../models/model.js';
import { activePositions } from '../../models/restrict.js';
import { readRuns, runsAt } from '../../models/surrogate/finished.js';
import { range, rowOf } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import type { Entry } from './ledger.js';

/** The runs in `import_build_points_file`, less those that hold an inactive variable at another value. */
export function readImported(
  { import_build_points_file: file }: Partial<ProcessOptions>,
  setup: Setup,
): Entry[] {
  if (!file) return [];
  const { variables, responses } = setup.model;
  const active = activePositions(variables, 'epistemic');
  const width = responses.descriptors.length;
  const all = readRuns(file, setup.model, active, setup);
  const { points, values } = runsAt(all, initialPoint(variables), active);
  if (values.length < all.values.length) {
    const cause = `of ${counted(all.values.length / width, 'imported run')}, only ${values.length / width} hold the inactive variables at this study's values; the rest are left out`;
    setup.check.warning(file, undefined, cause);
  }
  return range(values.length / width).map((row) => ({
    point: rowOf(points, active.length, row),
    values: rowOf(values, width, row),
  }));
}
