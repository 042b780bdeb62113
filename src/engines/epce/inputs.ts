import type { ExtendedChaosOptions } from '../../../grammar/methods/epce.js';
import { InputError } from '../../errors.js';
import type { Model } from '../../models/model.js';
import { fromNormal, toNormal, type Distribution } from '../../numerics/distributions/distribution.js';
import { eachRow, stack } from '../../numerics/vector.js';
import type { Setup } from '../engine.js';
import { requireNataf } from '../standard-space.js';
import { familyOf, tryParameters } from './family.js';
import { readParameters, type RandomParameter } from './parameters.js';

/** The inputs as functions of the extended germ: xi, one for each variable, and then rho. */
export interface Inputs {
  readonly variables: number;
  readonly germs: number;
  readonly parameters: readonly RandomParameter[];
  /** Maps points, row by row. Throws an InputError if one of them makes a parameter invalid. */
  toPhysical(points: Float64Array): Float64Array;
  /** The same for one point, or undefined. */
  tryPhysical(point: Float64Array): Float64Array | undefined;
  /** To first order, the step in xi that moves the inputs as one unit of a parameter's germ does through that parameter. */
  stepOf(parameter: RandomParameter, xi: Float64Array): Float64Array;
}

/** Parameters must be valid this many standard deviations out, whatever the design. */
export const REACH = 3;
const RANGE_REMEDY = "Lower the variation, or set that parameter's own under 'uncertain_parameters'.";
/** The share of a parameter's deviation by which it is moved to find its effect. */
const SMALL = 1e-3;

export function readInputs(options: ExtendedChaosOptions, setup: Setup, model: Model): Inputs {
  const nataf = requireNataf(options, setup, model);
  const families = model.variables.list.map((variable, i) => familyOf(variable, nataf.marginals[i]));
  const parameters = readParameters(options, setup, families);
  const byVariable = families.map((_, i) => parameters.filter(({ variable }) => variable === i));
  const variables = families.length;
  const germs = 1 + parameters.reduce((last, { germ }) => Math.max(last, germ), 0);

  function distributionAt(i: number, rho: Float64Array): Distribution | InputError {
    if (byVariable[i].length === 0) return nataf.marginals[i];
    const found = tryParameters(
      families[i],
      Object.fromEntries(byVariable[i].map((one) => [one.keyword, one.valueAt(rho)])),
    );
    if (!(found instanceof InputError)) return found;
    const reach = Math.max(...byVariable[i].map(({ germ }) => Math.abs(rho[germ])));
    return new InputError(
      `${reach.toFixed(1)} standard deviations from its nominal parameters, ${found.message}`,
    );
  }

  for (const { variable, germ } of parameters) {
    for (const sign of [-1, 1]) {
      const found = distributionAt(variable, new Float64Array(germs).with(germ, sign * REACH));
      if (found instanceof InputError)
        throw setup.check.error(options, 'parameter_variation', found.message, RANGE_REMEDY);
    }
  }

  function toPhysical(point: Float64Array): Float64Array {
    // The copula stays that of the nominal distributions.
    return nataf.scores(point.subarray(0, variables)).map((score, i) => {
      const found = distributionAt(i, point.subarray(variables));
      if (found instanceof InputError)
        throw new InputError(`a point of the design is invalid: ${found.message}. ${RANGE_REMEDY}`);
      return fromNormal(found, score);
    });
  }

  function tryPhysical(point: Float64Array): Float64Array | undefined {
    try {
      return toPhysical(point);
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  function stepOf({ variable, keyword, germ, valueAt }: RandomParameter, xi: Float64Array): Float64Array {
    const nominal = Object.fromEntries(byVariable[variable].map((one) => [one.keyword, one.nominal]));
    const [low, high] = [-1, 1].map((rho) => valueAt(new Float64Array(germs).with(germ, rho)));
    const moved = tryParameters(families[variable], {
      ...nominal,
      [keyword]: nominal[keyword] + (SMALL * (high - low)) / 2,
    });
    if (moved instanceof InputError) return new Float64Array(variables);
    const score = nataf.scores(xi)[variable];
    const after = toNormal(families[variable].distribution(nominal), fromNormal(moved, score));
    const x = nataf.toPhysical(xi).with(variable, fromNormal(nataf.marginals[variable], after));
    return nataf.toStandard(x).map((u, i) => (Number.isFinite(u) ? (u - xi[i]) / SMALL : 0));
  }

  const width = variables + germs;
  return {
    variables,
    germs,
    parameters,
    tryPhysical,
    stepOf,
    toPhysical: (points) => stack(eachRow(points, width).map(toPhysical)),
  };
}
