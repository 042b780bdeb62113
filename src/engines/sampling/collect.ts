// From a design in the unit cube to finished runs.
import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import type { Model } from '../../models/model.js';
import type { Variables } from '../../models/variables/variable.js';
import { rowsOf } from '../../numerics/designs/design.js';
import type { KnownRanks, Sample } from '../correlate-sample.js';
import { applyQuantiles } from '../draw-sample.js';
import type { Run, Setup } from '../engine.js';
import { evaluateDesign } from '../fixed-design.js';
import { backfill, finiteDiscrete } from './backfill.js';
import { planDesign } from './design.js';
import { foreignColumns } from './foreign-sample.js';
import type { Layout } from './layout.js';
import { groupRows, plainRuns, twoCopies } from './pick-and-freeze.js';
import type { Replicates } from './replicates.js';

export interface Runs {
  readonly sample: Sample;
  /** The rows of the sample at first, and after each refinement. */
  readonly sizes: readonly number[];
  readonly inputRanks: KnownRanks;
  readonly replicates: Replicates;
  /** Each response at all the runs of a pick-and-freeze design. */
  readonly groups?: readonly Float64Array[];
}

function removeRepeats(variables: Variables, columns: readonly Float64Array[], run: Run): void {
  const size = variables.list.length;
  for (let first = 0; first < columns.length; first += size) {
    const { replaced, repeated } = backfill(
      variables,
      columns.slice(first, first + size),
      run.random.stream(`backfill/${first}`),
    );
    if (replaced > 0) {
      run.warn(
        `'backfill' redrew ${replaced} samples. That favours unlikely discrete values, if there are any, and so biases the statistics.`,
      );
    }
    if (repeated > 0)
      run.warn(
        `'backfill' ran out of new combinations of the discrete variables: ${repeated} samples repeat one.`,
      );
  }
}

export function planRuns(
  options: SamplingOptions,
  setup: Setup,
  model: Model,
  layout: Layout,
): (run: Run) => Promise<Runs> {
  const { variables } = model;
  const size = variables.list.length;
  const drawn = layout.pickAndFreeze ? twoCopies(variables) : variables;
  const designer = planDesign(options, setup, drawn, layout);
  const count = designer.replicates;
  if (finiteDiscrete(variables).length === 0)
    setup.check.unused(options, ['backfill'], 'no sampled variable has a finite set of values.');
  const draw = async (run: Run): ReturnType<typeof designer.draw> => {
    const design = await designer.draw(run.random.stream('design'));
    applyQuantiles(drawn, design.columns);
    if (options.backfill) removeRepeats(variables, design.columns, run);
    return design;
  };
  return async (run) => {
    const { columns, ranks = [] } = run.sample
      ? { columns: foreignColumns(run.sample, setup.model.variables, variables), ranks: [] }
      : await draw(run);
    if (!layout.pickAndFreeze) {
      const outputs = await evaluateDesign(model, layout.runs, (start, end) => rowsOf(columns, start, end));
      // The strata are the ranks, unless the variable has ties.
      const inputRanks = variables.list.map(({ domain, lower, upper }, j) =>
        domain === 'continuous' && lower < upper ? ranks[j] : undefined,
      );
      return {
        sample: { inputs: columns, outputs },
        sizes: layout.sizes,
        inputRanks,
        replicates: { count, of: (row) => row % count },
      };
    }
    const groups = await evaluateDesign(model, layout.runs, (start, end) => groupRows(columns, start, end));
    const inputs = variables.list.map((_, j) => rowsOf([columns[j], columns[size + j]]));
    return {
      sample: { inputs, outputs: groups.map((values) => plainRuns(values, size)) },
      sizes: layout.sizes.map((groupCount) => 2 * groupCount),
      inputRanks: inputs.map(() => undefined),
      replicates: { count, of: (row) => (row >> 1) % count },
      groups,
    };
  };
}
