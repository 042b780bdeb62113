// How far each uncertain parameter moves the response, to first order and in standard deviations of the germ xi.
// A change of a parameter at fixed xi moves the inputs as some step in xi would, whose part along the response's
// gradient is the effect. At a design point, that is the change in the reliability index.
import { dot, norm, sum } from '../../numerics/vector.js';
import type { ParameterEffects } from '../../results/methods/epce.js';
import type { FittedResponse } from './fitted.js';
import type { Inputs } from './inputs.js';

/** At the mean, and at each design point in the extended germ. */
export function parameterEffects(
  inputs: Inputs,
  fit: FittedResponse,
  modes: readonly Float64Array[],
): ParameterEffects[] {
  const slopes = new Float64Array(inputs.variables);
  fit.terms.forEach((term, t) => {
    if (sum(term) === 1 && term.indexOf(1) < inputs.variables) slopes[term.indexOf(1)] = fit.coefficients[t];
  });
  const places = [
    { point: new Float64Array(inputs.variables), gradient: slopes },
    ...modes.map((mode) => mode.subarray(0, inputs.variables)).map((point) => ({ point, gradient: point })),
  ];
  return places.map(({ point, gradient }) => {
    const effects = inputs.parameters.map(
      (parameter) => dot(inputs.stepOf(parameter, point), gradient) / norm(gradient) || 0,
    );
    return { independent: norm(effects), shared: Math.abs(sum(effects)) };
  });
}
