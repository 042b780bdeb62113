import type { Level, ResponseFindings, Tail } from '../../results/findings.js';
import { signOf } from '../levels.js';

/** The distribution function through the levels, and the mean density between each and the next. */
export function levelPlots(
  levels: readonly Level[],
  tail: Tail,
): Pick<ResponseFindings, 'curve' | 'density'> {
  const curve = levels
    .filter(({ response, probability }) => Number.isFinite(response + probability))
    .map(({ response, probability, probability_interval }) => ({
      response,
      probability,
      probability_interval,
    }))
    .sort((a, b) => a.response - b.response);
  if (curve.length < 2) return {};
  const density = curve.slice(1).flatMap(({ response: upper, probability }, i) => {
    const lower = curve[i].response;
    const mass = signOf(tail) * (probability - curve[i].probability);
    return upper > lower && mass >= 0 ? [{ lower, upper, density: mass / (upper - lower) }] : [];
  });
  return { curve, density };
}
