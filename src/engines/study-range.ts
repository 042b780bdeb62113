// What parameter studies and screening share: they vary any variable, over its range and not its distribution.
import type { Model } from '../models/model.js';
import type { Variable } from '../models/variables/variable.js';
import { activeModel } from './active-model.js';
import type { Setup } from './engine.js';

/** As in Dakota: the design variables if the responses are objectives or calibration terms, and otherwise all. */
export function studiedModel(options: object, setup: Setup): Model {
  const generic = setup.model.responses.options.functions.kind === 'response_functions';
  const hasDesign = setup.model.variables.list.some(({ role }) => role === 'design');
  return activeModel(options, setup, generic || !hasDesign ? 'all' : 'design');
}

/** A variable's bounds or, where its distribution has none, three standard deviations from its mean. */
export function studyRange(options: object, { check }: Setup, variable: Variable): [number, number] {
  const { descriptor, domain, lower, upper, distribution } = variable;
  const { mean = NaN, standardDeviation = NaN } = distribution ?? {};
  const low = Number.isFinite(lower) ? lower : mean - 3 * standardDeviation;
  const high = Number.isFinite(upper) ? upper : mean + 3 * standardDeviation;
  if (Number.isFinite(high - low)) return [low, domain === 'integer' ? Math.ceil(high) : high];
  throw check.error(
    options,
    undefined,
    `this method varies '${descriptor}' between its bounds, but it lacks one`,
    "Give it 'lower_bounds' and 'upper_bounds'.",
  );
}
