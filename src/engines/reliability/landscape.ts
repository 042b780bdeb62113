// What a design point search sees of one response, under each of the deck's approximations.
import type { LocalReliabilityOptions } from '../../../grammar/methods/reliability.js';
import {
  standardised,
  taylorSeries,
  twoPoint,
  type Approximation,
} from '../../numerics/design-point/approximations.js';
import { Curvature, type Expansion } from '../../numerics/design-point/curvature.js';
import type { Landscape } from '../../numerics/design-point/search.js';
import type { Nataf } from '../../numerics/nataf.js';
import type { HessianSource } from './expansions.js';

export type SearchOptions = NonNullable<LocalReliabilityOptions['mpp_search']>;

/** A point in standard normal space that also knows itself in the physical variables. */
export interface Visit extends Expansion {
  readonly physical: Expansion;
  /** Fit to integrate with, as the deck asks, but not to steer by: BFGS makes every surface convex. */
  readonly quasiHessian?: Float64Array;
}

export interface Terrain {
  readonly nataf: Nataf;
  readonly approximation: SearchOptions['approximation'];
  readonly secondOrder: boolean;
  readonly hessians: HessianSource;
}

export function visitOf({ nataf, hessians }: Terrain, u: Float64Array, physical: Expansion): Visit {
  const standard = standardised(nataf, u, physical);
  if (hessians !== 'quasi') return { ...standard, physical };
  return {
    ...standard,
    hessian: undefined,
    quasiHessian: standard.hessian,
    physical: { ...physical, hessian: undefined },
  };
}

/** An approximation built in the space that the deck chose, as a function of the standard normal variables. */
export function inStandardVariables(
  { nataf, approximation }: Omit<Terrain, 'hessians'>,
  built: Approximation,
): Approximation {
  return approximation.startsWith('u_') ? built : (u) => standardised(nataf, u, built(nataf.toPhysical(u)));
}

function curvatureAlong(path: readonly Expansion[], scales: Float64Array): Curvature {
  const known = Math.max(
    0,
    path.findLastIndex(({ hessian }) => hessian),
  );
  let curvature = new Curvature(path[known].hessian);
  for (let k = known + 1; k < path.length; k++) curvature = curvature.after(path[k - 1], path[k], scales);
  return curvature;
}

function approximate({ nataf, approximation, hessians }: Terrain, visits: readonly Visit[]): Approximation {
  const physical = approximation.startsWith('x_');
  const path = physical ? visits.map((visit) => visit.physical) : visits;
  const centre = path[path.length - 1];
  const earlier = path.at(-2);
  const scales = Float64Array.from(nataf.marginals, (marginal) =>
    physical ? marginal.upperQuantile(0.16) / 2 - marginal.quantile(0.16) / 2 : 1,
  );
  if (approximation.endsWith('two_point') && earlier) {
    const origins = centre.at.map((x, i) => {
      const least = Math.min(x, earlier.at[i]);
      return physical && nataf.marginals[i].lower >= 0 && least > 0 ? 0 : Math.min(0, least - 3 * scales[i]);
    });
    return twoPoint(earlier, centre, origins);
  }
  const curved = hessians !== 'none' || approximation.endsWith('multi_point');
  return taylorSeries(centre, curved ? curvatureAlong(path, scales) : new Curvature());
}

/** `expand` gives the signed response at a physical point, with or without its Hessian. */
export function landscapeOf(
  terrain: Terrain,
  expand: (x: Float64Array, withHessian: boolean) => Promise<Expansion>,
): Landscape<Visit> {
  const { nataf, approximation, secondOrder, hessians } = terrain;
  // Differenced Hessians cost many runs, so they wait for the design point. The others come with the gradient.
  const always = hessians === 'analytic' || (hessians === 'quasi' && secondOrder);
  const complete = async ({ at, physical }: Visit): Promise<Visit> =>
    visitOf(terrain, at, await expand(physical.at, true));
  return {
    evaluate: async (u) => visitOf(terrain, u, await expand(nataf.toPhysical(u), always)),
    complete: secondOrder && !always ? complete : undefined,
    hessianOf: ({ quasiHessian }) => quasiHessian,
    approximate:
      approximation === 'no_approx'
        ? undefined
        : (path) => inStandardVariables(terrain, approximate(terrain, path)),
  };
}
