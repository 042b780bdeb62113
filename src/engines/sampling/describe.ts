// Everything that a sample says about one response by itself, from one sort of its values.
import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { midRanks, sortWithOrder } from '../../numerics/statistics/sort.js';
import type { ResponseFindings } from '../../results/findings.js';
import type { ToleranceInterval, WilksBound } from '../../results/methods/sampling.js';
import { finitePart, summariseSorted, warnOfGaps, type SummaryRequest } from '../summarise-sample.js';
import type { Runs } from './collect.js';
import { withReplicateErrors } from './replicates.js';
import { toleranceInterval } from './tolerance.js';
import { DEFAULT_SHARE, wilksBound } from './wilks.js';

export interface Description {
  readonly findings: ResponseFindings;
  /** The findings before each refinement. */
  readonly earlier: ResponseFindings[];
  readonly constant: boolean;
  readonly ranks?: Float32Array;
  readonly wilks: WilksBound[];
  readonly tolerance?: ToleranceInterval;
}

export interface DescriptionRequest extends SummaryRequest {
  /** With an epistemic variable among the inputs, only the extremes of a response mean anything. */
  readonly extremesOnly: boolean;
}

function summarise(
  { sample, replicates }: Runs,
  k: number,
  count: number,
  sorted: Float64Array,
  request: DescriptionRequest,
): ResponseFindings {
  const descriptor = request.descriptors[k];
  if (request.extremesOnly) {
    warnOfGaps(descriptor, sorted, count, request);
    return { descriptor, interval: [sorted[0] ?? NaN, sorted[sorted.length - 1] ?? NaN] };
  }
  const findings = summariseSorted(sorted, count, k, request);
  if (replicates.count === 1) return findings;
  return withReplicateErrors(findings, sample.outputs[k].subarray(0, count), replicates, request.levels.tail);
}

export function describeResponse(
  options: SamplingOptions,
  runs: Runs,
  k: number,
  request: DescriptionRequest,
): Description {
  const { wilks, tolerance_intervals } = options;
  const values = runs.sample.outputs[k];
  const descriptor = request.descriptors[k];
  const earlier = runs.sizes.slice(0, -1).map((count) => {
    const { sorted } = sortWithOrder(values.subarray(0, count));
    const findings = summarise(runs, k, count, sorted, { ...request, warn: () => {} });
    return { ...findings, density: undefined, histogram: undefined, curve: undefined };
  });
  const { sorted, order } = sortWithOrder(values);
  const finite = finitePart(sorted);
  const findings = summarise(runs, k, values.length, sorted, request);
  const asked = request.levels.byResponse[k]
    .filter(({ kind }) => kind === 'probability')
    .map(({ value }) => value);
  const shares = options.probability_levels ? asked : [DEFAULT_SHARE];
  return {
    findings,
    earlier,
    constant: finite.length > 1 && isConstant([finite[0], finite[finite.length - 1]]),
    ranks: sorted.length === values.length ? midRanks({ sorted, order }) : undefined,
    wilks: wilks ? shares.map((share) => wilksBound(wilks, descriptor, sorted, values.length, share)) : [],
    tolerance: tolerance_intervals && toleranceInterval(tolerance_intervals, descriptor, finite),
  };
}
