import type { Model } from '../models/model.js';
import { activePositions, restrict } from '../models/restrict.js';
import type { Variable, View } from '../models/variables/variable.js';
import type { Distribution } from '../numerics/distributions/distribution.js';
import { listed } from '../text.js';
import type { Setup } from './engine.js';

/** The model over the variables that a method varies: `view`, unless the deck's `active` keyword says otherwise. */
export function activeModel(options: object, { model, check }: Setup, view: View): Model {
  const positions = activePositions(model.variables, view);
  if (positions.length === 0) {
    throw check.error(
      options,
      undefined,
      `this method varies the ${model.variables.view ?? view} variables, and the model has none`,
      "Declare some, or choose others with 'active' in the variables block.",
    );
  }
  return restrict(model, positions);
}

function names(variables: readonly Variable[]): string {
  return listed(variables.map(({ descriptor }) => descriptor));
}

/** Refuses a model with discrete variables. */
export function requireContinuous(options: object, { check }: Setup, model: Model): void {
  const discrete = model.variables.list.filter(({ domain }) => domain !== 'continuous');
  if (discrete.length === 0) return;
  throw check.error(
    options,
    undefined,
    `this method needs continuous variables, but these are discrete: ${names(discrete)}`,
    "Hold them fixed as state variables, vary them in an outer method, or use 'sampling'.",
  );
}

/** The distribution of each variable. Refuses design and state variables that lack a bound. */
export function requireDistributions(
  options: object,
  { check }: Pick<Setup, 'check'>,
  model: Model,
): Distribution[] {
  const distributions = model.variables.list.flatMap(({ distribution }) => distribution ?? []);
  if (distributions.length === model.variables.list.length) return distributions;
  const unbounded = model.variables.list.filter(({ distribution }) => !distribution);
  throw check.error(
    options,
    undefined,
    `this method draws active variables from between their bounds, but these lack one: ${names(unbounded)}`,
    "Give them 'lower_bounds' and 'upper_bounds'.",
  );
}
