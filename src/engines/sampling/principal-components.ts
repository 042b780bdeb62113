import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import type { Model } from '../../models/model.js';
import { range } from '../../numerics/vector.js';
import { completeRows, type Sample } from '../correlate-sample.js';
import type { Run, Setup } from '../engine.js';
import type { Layout } from './layout.js';
import type { Reduction } from './reduced-model.js';

/** The eigenproblem is over the samples or the field's values, whichever are fewer. */
const LARGEST_EIGENPROBLEM = 1500;

/** Checks `principal_components`, if the deck has it. The analysis is loaded only when it is needed. */
export function planComponents(
  options: SamplingOptions,
  { check }: Setup,
  model: Model,
  { count, pickAndFreeze }: Layout,
): ((sample: Sample, run: Run) => Promise<Reduction>) | undefined {
  if (!options.principal_components) return undefined;
  const share = options.principal_components.percent_variance_explained;
  const { fields, descriptors } = model.responses;
  const positions =
    fields.length > 0
      ? fields.flatMap(({ start, length }) => range(length).map((i) => start + i))
      : range(descriptors.length);
  const samples = pickAndFreeze ? 2 * count : count;
  if (samples < 3)
    check.error(options, 'principal_components', 'principal components need at least 3 samples');
  if (Math.min(samples, positions.length) > LARGEST_EIGENPROBLEM) {
    check.error(
      options,
      'principal_components',
      `principal components of ${samples} samples of ${positions.length} values would take too long`,
      `Keep one of the two to ${LARGEST_EIGENPROBLEM}.`,
    );
  }
  return async ({ inputs, outputs }, run) => {
    run.progress('principal components');
    const { reduceField } = await import('./reduced-model.js');
    const field = completeRows({ inputs, outputs: positions.map((k) => outputs[k]) });
    return reduceField(
      model.variables,
      positions.map((k) => descriptors[k]),
      field,
      share,
      run,
    );
  };
}
