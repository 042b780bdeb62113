// Around a run with value f, a function no steeper than L stays on the same side of the level z for a distance
// of |f - z| / L. The spheres lie in the unit cube of the variables' probabilities, where volume is probability.
import type { Random } from '../../numerics/random.js';
import type { Sample } from '../../numerics/rare-event.js';
import { eachRow, extent, squaredDistance, stack } from '../../numerics/vector.js';

export interface Sphere {
  readonly centre: Float64Array;
  readonly radius: number;
  /** Whether the response is at most the level within it. */
  readonly below: boolean;
}

/** Slopes between runs fall short of the steepest slope, so they are raised by this factor. */
const SAFETY = 1.5;
/** After so many misses in a row, the spheres shrink for the sake of the next dart. */
const MISSES = 200;
const SHRINKAGE = 0.9;

/** Largest first. A local slope is the steepest from a run to any other, so opposite spheres never overlap. */
export function spheresOf(
  { points, values }: Sample,
  level: number,
  lipschitz: 'local' | 'global',
): Sphere[] {
  const centres = eachRow(points, points.length / values.length);
  const slopes = centres.map((centre, i) => {
    const towards = values.map(
      (value, j) => Math.abs(value - values[i]) / Math.sqrt(squaredDistance(centre, centres[j])),
    );
    return Math.max(0, extent(towards)[1]);
  });
  const [, steepest] = extent(slopes);
  return centres
    .map((centre, i) => {
      const slope = SAFETY * (lipschitz === 'global' ? steepest : slopes[i]);
      // Runs that all agree say nothing of the slope elsewhere.
      return {
        centre,
        radius: slope > 0 ? Math.abs(values[i] - level) / slope : 0,
        below: values[i] <= level,
      };
    })
    .sort((a, b) => b.radius - a.radius);
}

export function sphereAround(spheres: readonly Sphere[], x: Float64Array, scale = 1): Sphere | undefined {
  return spheres.find(({ centre, radius }) => squaredDistance(centre, x) < (scale * radius) ** 2);
}

/** Uniform points outside all the spheres. */
export function throwDarts(
  spheres: readonly Sphere[],
  count: number,
  dimension: number,
  random: Random,
): Float64Array {
  const darts: Float64Array[] = [];
  for (let misses = 0; darts.length < count;) {
    const dart = new Float64Array(dimension).map(() => random.uniform());
    if (sphereAround(spheres, dart, SHRINKAGE ** Math.floor(misses / MISSES))) {
      misses++;
    } else {
      darts.push(dart);
      misses -= misses % MISSES;
    }
  }
  return stack(darts);
}
