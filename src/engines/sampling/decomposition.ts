import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import type { Model } from '../../models/model.js';
import type { Interval, SobolIndices } from '../../results/findings.js';
import { completeRows } from '../correlate-sample.js';
import type { Run } from '../engine.js';
import { binnedIndices } from './binned.js';
import type { Runs } from './collect.js';
import { pickAndFreezeIndices, type IndexEstimate } from './pick-and-freeze.js';

type Decomposition = NonNullable<SamplingOptions['variance_based_decomp']>;

function keyed(
  { variables }: Model,
  tolerance: number,
  main: readonly IndexEstimate[],
  total?: readonly IndexEstimate[],
): SobolIndices {
  const kept = main.flatMap(({ value }, j) =>
    Math.max(value, total?.[j].value ?? value) < tolerance ? [] : [j],
  );
  const record = <T>(entry: (j: number) => T): Record<string, T> =>
    Object.fromEntries(kept.map((j) => [variables.list[j].descriptor, entry(j)]));
  return {
    main: record((j) => main[j].value),
    main_interval: record((j): Interval => main[j].interval),
    ...(total && { total: record((j) => total[j].value), total_interval: record((j) => total[j].interval) }),
  };
}

/** The Sobol indices of each response. */
export function decompose(
  options: Decomposition,
  model: Model,
  { sample, groups, replicates }: Runs,
  run: Run,
): SobolIndices[] {
  const { drop_tolerance: tolerance = -Infinity, vbd_sampling_method: method } = options;
  if (model.variables.correlation) {
    run.warn(
      groups
        ? "the variables are correlated, and pick-and-freeze Sobol indices assume that they are not: these are not shares of the variance. 'vbd_sampling_method binned' allows for correlation."
        : 'the variables are correlated, so the main effect of each includes those of its correlates, and they can add up to more than 1.',
    );
  }
  if (!groups) {
    const { inputs, outputs } = completeRows(sample);
    const bins = method?.kind === 'binned' ? method.num_bins : undefined;
    return binnedIndices(inputs, outputs, bins).map((main) => keyed(model, tolerance, main));
  }
  const size = sample.inputs.length;
  return groups.map((values, k) => {
    const { main, total, dropped } = pickAndFreezeIndices(
      values,
      size,
      replicates.count,
      run.random.stream('bootstrap'),
    );
    if (dropped > 0) {
      run.warn(
        `the Sobol indices of '${model.responses.descriptors[k]}' leave out ${dropped} of ${values.length / (size + 2)} matched groups of runs, in which a run failed or was not finite.`,
      );
    }
    return keyed(model, tolerance, main, total);
  });
}
