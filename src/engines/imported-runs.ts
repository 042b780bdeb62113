import type { FileOption } from '../models/data-source.js';
import { initialPoint } from '../models/model.js';
import { NO_RUNS, readRuns, runsAt, runsWithin, type Finished } from '../models/surrogate/finished.js';
import { stack } from '../numerics/vector.js';
import { counted } from '../text.js';
import type { Setup } from './engine.js';

export type ImportOption = FileOption & { readonly active_only: boolean };

/** The runs in a table over the variables at `active`, less any that hold another variable at another value. */
export function importedRuns(
  file: ImportOption | undefined,
  active: readonly number[],
  setup: Setup,
  model = setup.model,
): Finished {
  if (!file) return NO_RUNS;
  const all = readRuns(file, model, active, setup);
  const kept = runsAt(all, initialPoint(model.variables), active);
  const [total, usable] = [all, kept].map(({ values }) => values.length / model.responses.descriptors.length);
  if (usable < total) {
    const cause = `'${file.value}' has other values of the inactive variables in ${total - usable} of its ${counted(total, 'run')}, which are left out`;
    setup.check.warning(file, undefined, cause, "Set their 'initial_point' or 'initial_state' to match.");
  }
  return kept;
}

/** The runs that a surrogate starts from: those of the table, then any of the restart file. */
export function knownRuns(file: ImportOption | undefined, active: readonly number[], setup: Setup): Finished {
  const { variables } = setup.model;
  const recorded = runsAt(setup.recordedRuns(), initialPoint(variables), active);
  const parts = [
    importedRuns(file, active, setup),
    runsWithin(
      recorded,
      active.map((i) => variables.list[i]),
    ),
  ];
  return {
    points: stack(parts.map(({ points }) => points)),
    values: stack(parts.map(({ values }) => values)),
  };
}
