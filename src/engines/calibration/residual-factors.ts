import type { CalibrationOptions } from '../../../grammar/methods/calibration.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import { dataOptions } from '../experiments/experiment.js';
import type { Problem } from './problem.js';

/** A value for each response, from one for all, one for each term, or one for each value of the terms. */
export function perResponse<K extends string>(
  { check }: Setup,
  { terms, width }: Problem,
  owner: { readonly [Key in K]?: readonly number[] },
  keyword: K,
): Float64Array | undefined {
  const given = owner[keyword];
  if (!given) return undefined;
  const values = new Float64Array(width).fill(1);
  const total = terms.reduce((count, { length }) => count + length, 0);
  if (given.length === total) values.set(given);
  else if (given.length === 1 || given.length === terms.length)
    terms.forEach(({ start, length }, k) => values.fill(given[k % given.length], start, start + length));
  else {
    const cause = `'${keyword}' has ${counted(given.length, 'value')} for ${counted(terms.length, 'calibration term')}`;
    throw check.error(owner, keyword, cause, 'Give one for all, or one for each.');
  }
  return values;
}

/** What multiplies each residual once its variance is allowed for: the root of its weight, over its scale. */
export function residualFactors(options: CalibrationOptions, setup: Setup, problem: Problem): Float64Array {
  const { check } = setup;
  const factors = new Float64Array(problem.width).fill(1);
  const data = dataOptions(problem.whole);
  if (!data?.primary_scales) check.unused(options, ['scaling'], "the responses have no 'primary_scales'.");
  if (!data) return factors;
  const weights = perResponse(setup, problem, data, 'weights');
  let scales = perResponse(setup, problem, data, 'primary_scales');
  if (scales?.includes(0)) throw check.error(data, 'primary_scales', 'a scale is 0', 'Use 1 for no scaling.');
  const types = new Set(data.primary_scale_types);
  if (types.size > 1 || [...types].some((type) => type !== 'value' && type !== 'none')) {
    const remedy = 'Leave out the types, and give a scale of 1 to a term that is not to be scaled.';
    throw check.error(
      data,
      'primary_scale_types',
      "the scale types must all be 'value', or all 'none'",
      remedy,
    );
  }
  if (scales && !options.scaling)
    check.warning(data, 'primary_scales', "the scales have no effect unless the method says 'scaling'");
  if (!options.scaling || types.has('none')) scales = undefined;
  return factors.map((_, i) => Math.sqrt(weights?.[i] ?? 1) / Math.abs(scales?.[i] ?? 1));
}
