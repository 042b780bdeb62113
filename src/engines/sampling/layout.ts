// What a sampling deck comes to: the kind of design, and its size after each refinement.
import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import type { Variables } from '../../models/variables/variable.js';
import type { SampleDetails } from '../../results/methods/sampling.js';
import type { Setup } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';
import { wilksSamples } from './wilks.js';

export interface Layout {
  readonly type: SampleDetails['sample_type'];
  /** The number of samples at first, and after each refinement. */
  readonly sizes: readonly number[];
  readonly count: number;
  /** Whether each sample is a matched group of runs, for Sobol indices. */
  readonly pickAndFreeze: boolean;
  readonly runs: number;
}

function checkRefinements(options: SamplingOptions, { check }: Setup, sizes: readonly number[]): void {
  const step = sizes.findIndex((size, i) => i > 0 && size % sizes[i - 1] !== 0);
  if (step < 0) return;
  const [before, added] = [sizes[step - 1], sizes[step] - sizes[step - 1]];
  throw check.error(
    options,
    'refinement_samples',
    `a Latin hypercube of ${before} samples is no longer one with ${added} more`,
    `Add ${before} or a multiple of it, or use 'sample_type random'.`,
  );
}

export function readLayout(options: SamplingOptions, setup: Setup, { list }: Variables): Layout {
  const { check } = setup;
  const type = options.sample_type?.kind ?? (options.wilks ? 'random' : 'lhs');
  if (options.wilks && (type !== 'random' || options.d_optimal || options.backfill)) {
    throw check.error(
      options,
      'wilks',
      "Wilks's bounds hold for independent samples only",
      "Use 'sample_type random', without 'd_optimal' or 'backfill'.",
    );
  }
  const sizes = [Math.max(options.samples ?? 0, wilksSamples(options, check))];
  if (sizes[0] === 0) {
    throw check.error(options, 'samples', "'sampling' needs at least one sample", "Add, say, 'samples 100'.");
  }
  for (const added of options.refinement_samples ?? []) sizes.push(sizes[sizes.length - 1] + added);
  if (type === 'lhs') checkRefinements(options, setup, sizes);
  const decomposition = options.variance_based_decomp;
  const pickAndFreeze = decomposition !== undefined && decomposition.vbd_sampling_method?.kind !== 'binned';
  const count = sizes[sizes.length - 1];
  const runs = pickAndFreeze ? count * (list.length + 2) : count;
  const remedy = pickAndFreeze
    ? "Take fewer samples, or use 'vbd_sampling_method binned'."
    : 'Take fewer samples.';
  requireRunnable(options, 'samples', setup, runs, remedy);
  return { type, sizes, count, pickAndFreeze, runs };
}
