import type { ExtendedChaosOptions } from '../../../grammar/methods/epce.js';
import { InputError } from '../../errors.js';
import type { Model } from '../../models/model.js';
import { fromNormal, type Distribution } from '../../numerics/distributions/distribution.js';
import { eachRow, stack, sum } from '../../numerics/vector.js';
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
}

/** Parameters must be valid this many standard deviations out, whatever the design. */
const REACH = 3;
const RANGE_REMEDY = "Lower the variation, or set that parameter's own under 'uncertain_parameters'.";

function valueAt({ nominal, distribution, loadings }: RandomParameter, rho: Float64Array): number {
  const shift = sum(loadings.map(({ germ, slope }) => slope * rho[germ]));
  return distribution === 'lognormal' ? nominal * Math.exp(shift) : nominal + shift;
}

export function readInputs(options: ExtendedChaosOptions, setup: Setup, model: Model): Inputs {
  const nataf = requireNataf(options, setup, model);
  const families = model.variables.list.map((variable, i) => familyOf(variable, nataf.marginals[i]));
  const parameters = readParameters(options, setup, families);
  const byVariable = families.map((_, i) => parameters.filter(({ variable }) => variable === i));
  const variables = families.length;
  const germs =
    1 + parameters.reduce((last, { loadings }) => Math.max(last, ...loadings.map(({ germ }) => germ)), 0);

  function distributionAt(i: number, rho: Float64Array): Distribution | InputError {
    if (byVariable[i].length === 0) return nataf.marginals[i];
    const found = tryParameters(
      families[i],
      Object.fromEntries(byVariable[i].map((one) => [one.keyword, valueAt(one, rho)])),
    );
    if (!(found instanceof InputError)) return found;
    const reach = Math.max(
      ...byVariable[i].flatMap(({ loadings }) => loadings.map(({ germ }) => Math.abs(rho[germ]))),
    );
    return new InputError(
      `${reach.toFixed(1)} standard deviations from its nominal parameters, ${found.message}`,
    );
  }

  for (const { variable, loadings } of parameters) {
    for (const sign of [-1, 1]) {
      const found = distributionAt(
        variable,
        new Float64Array(germs).with(loadings[loadings.length - 1].germ, sign * REACH),
      );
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

  const width = variables + germs;
  return {
    variables,
    germs,
    parameters,
    toPhysical: (points) => stack(eachRow(points, width).map(toPhysical)),
  };
}
