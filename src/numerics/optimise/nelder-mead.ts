import { project, regionOf, type LocalOptions, type Region } from './local.js';
import { valuesAt, type Search } from './search.js';

interface Vertex {
  readonly point: Float64Array;
  readonly value: number;
}

const FIRST_STEP = 0.1;

/**
 * A local minimum without derivatives; `tolerance` bounds the last simplex, in units of the scale. A simplex
 * can collapse short of a minimum, above all against a bound, so the search starts afresh until it stays put.
 */
export function* nelderMead(start: ArrayLike<number>, options: LocalOptions = {}): Search {
  const { tolerance = 1e-7, maxEvaluations = 1000 * start.length } = options;
  const region = regionOf(start, options);
  let evaluations = 0;

  function* vertices(points: readonly Float64Array[]): Search<Vertex[]> {
    const inside = points.map((point) => project(point, region));
    evaluations += inside.length;
    const values = yield* valuesAt(inside);
    return inside.map((point, i) => ({ point, value: values[i] }));
  }

  let [best] = yield* vertices([Float64Array.from(start)]);
  while (evaluations < maxEvaluations) {
    const origin = best;
    let simplex = ordered([origin, ...(yield* vertices(corners(origin.point, region)))]);
    while (spread(simplex, region) > tolerance && evaluations < maxEvaluations)
      simplex = ordered(yield* advance(simplex, vertices));
    [best] = simplex;
    if (spread(simplex, region) <= tolerance && spread([origin, best], region) <= 100 * tolerance)
      return { ...best, converged: best.value < Infinity, evaluations };
  }
  return { ...best, converged: false, evaluations };
}

function ordered(simplex: readonly Vertex[]): Vertex[] {
  return simplex.toSorted((a, b) => a.value - b.value || 0);
}

function corners(origin: Float64Array, { upper, scale }: Region): Float64Array[] {
  return [...origin].flatMap((x, i) => {
    const step = FIRST_STEP * scale[i];
    return step > 0 ? [origin.with(i, x + step <= upper[i] ? x + step : x - step)] : [];
  });
}

function spread([first, ...others]: readonly Vertex[], { scale }: Region): number {
  let widest = 0;
  for (const { point } of others)
    for (let i = 0; i < point.length; i++)
      if (scale[i] > 0) widest = Math.max(widest, Math.abs(point[i] - first.point[i]) / scale[i]);
  return widest;
}

/** One iteration, with coefficients that follow the dimension (Gao and Han, 2012). */
function* advance(
  simplex: readonly Vertex[],
  vertices: (points: readonly Float64Array[]) => Search<Vertex[]>,
): Search<Vertex[]> {
  const kept = simplex.slice(0, -1);
  const [best, worst] = [simplex[0], simplex[kept.length]];
  const n = Math.max(2, kept.length);
  const centroid = best.point.map((_, i) => kept.reduce((sum, { point }) => sum + point[i], 0) / kept.length);
  const along = (t: number): Search<Vertex[]> =>
    vertices([centroid.map((c, i) => c + t * (c - worst.point[i]))]);

  const [reflected] = yield* along(1);
  if (reflected.value < best.value) {
    const [expanded] = yield* along(1 + 2 / n);
    return [...kept, expanded.value < reflected.value ? expanded : reflected];
  }
  if (reflected.value < kept[kept.length - 1].value) return [...kept, reflected];
  const [contracted] = yield* along((reflected.value < worst.value ? 1 : -1) * (0.75 - 0.5 / n));
  if (contracted.value < Math.min(reflected.value, worst.value)) return [...kept, contracted];
  const shrunk = simplex
    .slice(1)
    .map(({ point }) => best.point.map((x, i) => x + (1 - 1 / n) * (point[i] - x)));
  return [best, ...(yield* vertices(shrunk))];
}
