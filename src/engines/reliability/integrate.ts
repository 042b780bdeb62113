// From a design point to a row of results.
import type { RequestedLevel } from '../../models/requested-levels.js';
import { generalisedIndex, principalCurvatures } from '../../numerics/design-point/second-order.js';
import type { Stop } from '../../numerics/design-point/search.js';
import type { Nataf } from '../../numerics/nataf.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { dot } from '../../numerics/vector.js';
import type { Level } from '../../results/findings.js';
import type { DesignPoint } from '../../results/methods/reliability.js';
import { generalisedReliability, signOf } from '../levels.js';
import type { Located, SearchProblem } from './design-points.js';

export interface Integrated {
  readonly level: Level;
  readonly point: DesignPoint;
  /** What the user must know about this level, as the rest of a sentence that names it. */
  readonly caveat?: string;
}

/** An unfinished search this far from a design point, in standard deviations, gives no estimate at all. */
const ASTRAY = 0.1;

const STOPS: Record<Exclude<Stop, 'converged'>, string> = {
  max_iterations:
    "the search for the design point did not converge. Raise 'max_iterations', or use 'subset_simulation'",
  flat: "the response has no gradient at or near the start, so there is no way to a design point. Use 'subset_simulation'",
  stalled:
    "the search found no design point. The response may never reach the level, or not be smooth on the way; try 'subset_simulation'",
  noise:
    "the gradients are too rough for the search to converge. Print more digits, use larger or central differences, or raise 'convergence_tolerance'",
};
const NO_SECOND_ORDER =
  "the limit state bends too sharply towards the origin for second-order integration, so the first-order value stands. Use 'probability_refinement'";
const NO_VALUE = 'the simulator gave no value at the design point';

/** By the correlated scores rather than by u, whose axes depend on the order of the variables. */
function importanceFactors(nataf: Nataf, gradient: Float64Array): number[] {
  const slopes = nataf.gradientByScores(gradient);
  const total = dot(slopes, slopes);
  return Array.from(slopes, (slope) => (slope * slope) / total);
}

export function integrate(
  problem: SearchProblem,
  { kind, value }: RequestedLevel,
  found: Located,
): Integrated {
  const { nataf, requests, secondOrder, approximation } = problem;
  const { visited, index, stop, residual, iterations } = found;
  const astray = stop !== 'converged' && !(residual < ASTRAY);
  const curvatures =
    secondOrder && !astray && visited.hessian
      ? principalCurvatures(visited.gradient, visited.hessian)
      : undefined;
  const corrected = curvatures ? generalisedIndex(index, curvatures) : NaN;
  const generalised = Number.isFinite(corrected) ? corrected : index;
  const asked = {
    response: approximation.endsWith('mean') && !astray ? {} : { response: value },
    reliability: { reliability: value },
    probability: { probability: value, gen_reliability: generalisedReliability(value) },
    gen_reliability: { probability: normalCdf(-value), gen_reliability: value },
  }[kind];
  const unless = (estimate: number): number => (astray ? NaN : estimate);
  const level: Level = {
    requested: kind,
    response: unless(signOf(requests.tail) * found.value),
    probability: unless(normalCdf(-generalised)),
    reliability: unless(index),
    gen_reliability: unless(generalised),
    ...asked,
    converged: stop === 'converged' && Number.isFinite(found.value),
  };
  const u = astray ? visited.at : found.point;
  const point: DesignPoint = {
    target: value,
    x: Array.from(nataf.toPhysical(u)),
    u: Array.from(u),
    importance_factors: importanceFactors(nataf, visited.gradient),
    curvatures,
    iterations,
    residual,
    stop,
  };
  if (stop !== 'converged') return { level, point, caveat: STOPS[stop] };
  if (!level.converged) return { level, point, caveat: NO_VALUE };
  return { level, point, caveat: secondOrder && !Number.isFinite(corrected) ? NO_SECOND_ORDER : undefined };
}
