// Limited-memory BFGS on the variables that no bound holds, with a line search along the projected path
// (Bertsekas, 1982). Gradients and steps are kept in units of the region's scale.
import { dot, norm } from '../vector.js';
import { project, regionOf, type LocalOptions, type Region } from './local.js';
import { valuesAt, type Search } from './search.js';

export interface QuasiNewtonOptions extends LocalOptions {
  /** Whether the function gives its gradient. If not, central differences are asked for in one batch. */
  readonly gradients?: boolean;
  readonly maxIterations?: number;
}

interface Iterate {
  readonly point: Float64Array;
  readonly value: number;
  readonly gradient: Float64Array;
}

interface Correction {
  readonly step: Float64Array;
  readonly change: Float64Array;
}

/** Gives the iterate at a point, or nothing if its value is not at most `ceiling`. */
type Probe = (point: Float64Array, ceiling: number) => Search<Iterate | undefined>;

const MEMORY = 20;
const FIRST_STEP = 0.1;
const DIFFERENCE_STEP = 1e-6;
const SUFFICIENT_DECREASE = 1e-4;
const CURVATURE = 0.9;

/** A local minimum of a smooth function, within bounds if any are given. */
export function* quasiNewton(start: ArrayLike<number>, options: QuasiNewtonOptions = {}): Search {
  const { tolerance = 1e-10, maxIterations = 500, maxEvaluations = Infinity } = options;
  const region = regionOf(start, options);
  let evaluations = 0;

  function* probe(point: Float64Array, ceiling: number): Search<Iterate | undefined> {
    const answer = yield { points: point, dimension: point.length, gradients: options.gradients ?? false };
    evaluations++;
    const value = answer.values[0];
    if (!(value <= ceiling)) return undefined;
    const given = options.gradients ? answer.gradients : undefined;
    if (!given) evaluations += 2 * point.length;
    const slopes = given ?? (yield* differences(point, value, region));
    return { point, value, gradient: slopes.map((slope, i) => slope * region.scale[i]) };
  }

  const origin = project(start, region);
  const first = yield* probe(origin, Number.MAX_VALUE);
  if (!first) return { point: origin, value: Infinity, converged: false, evaluations };
  let [current, memory, stalls, converged] = [first, [] as Correction[], 0, false];
  for (let i = 0; i < maxIterations && evaluations < maxEvaluations && !converged; i++) {
    const free = freeVariables(current, region);
    const slope = norm(masked(current.gradient, free));
    if (!Number.isFinite(slope)) break;
    const size = Math.max(Math.abs(current.value), tolerance * (first.value - current.value));
    converged = slope <= tolerance * Math.min(size, norm(first.gradient));
    if (converged) break;
    const next: Iterate | undefined = yield* lineSearch(
      current,
      descent(current, free, memory),
      region,
      probe,
    );
    if (next) {
      memory = [...memory.slice(1 - MEMORY), correction(current, next, region)];
      const gained = Math.min(size, first.value - next.value);
      stalls = current.value - next.value <= tolerance * gained ? stalls + 1 : 0;
      converged = stalls >= 2;
      current = next;
    } else if (memory.length > 0) {
      memory = [];
    } else {
      // Not even steepest descent gains: round-off if the slope has all but gone, else a wrong gradient or a kink.
      converged = slope <= 1e-4 * Math.max(size, norm(first.gradient));
      break;
    }
  }
  return { point: current.point, value: current.value, converged, evaluations };
}

/** Central differences, one-sided at a bound and next to a point that gives no number. */
function* differences(point: Float64Array, value: number, region: Region): Search<Float64Array> {
  const neighbours = [...point].flatMap((x, i) =>
    [-1, 1].map((sign) => project(point.with(i, x + sign * DIFFERENCE_STEP * region.scale[i]), region)),
  );
  const values = yield* valuesAt(neighbours);
  return point.map((x, i) => {
    const [low, high] = [2 * i, 2 * i + 1].map((k) =>
      Number.isFinite(values[k]) ? [neighbours[k][i], values[k]] : [x, value],
    );
    return high[0] > low[0] ? (high[1] - low[1]) / (high[0] - low[0]) : 0;
  });
}

function freeVariables({ point, gradient }: Iterate, { lower, upper }: Region): boolean[] {
  return Array.from(
    point,
    (x, i) => !(gradient[i] >= 0 && x <= lower[i]) && !(gradient[i] <= 0 && x >= upper[i]),
  );
}

function masked(vector: Float64Array, free: readonly boolean[]): Float64Array {
  return vector.map((value, i) => (free[i] ? value : 0));
}

function scaledStep(from: Float64Array, to: Float64Array, { scale }: Region): Float64Array {
  return to.map((x, i) => (scale[i] > 0 ? (x - from[i]) / scale[i] : 0));
}

function correction(from: Iterate, to: Iterate, region: Region): Correction {
  return {
    step: scaledStep(from.point, to.point, region),
    change: to.gradient.map((slope, i) => slope - from.gradient[i]),
  };
}

/** The two-loop recursion (Nocedal, 1980), over the corrections that curve upwards on the free variables. */
function descent(
  { gradient }: Iterate,
  free: readonly boolean[],
  memory: readonly Correction[],
): Float64Array {
  const pairs = memory
    .map(({ step, change }) => ({ s: masked(step, free), y: masked(change, free) }))
    .filter(({ s, y }) => dot(s, y) > 1e-10 * norm(s) * norm(y))
    .reverse();
  let q = masked(gradient, free).map((slope) => -slope);
  const alphas = pairs.map(({ s, y }) => {
    const alpha = dot(s, q) / dot(s, y);
    q = q.map((value, i) => value - alpha * y[i]);
    return alpha;
  });
  const [newest] = pairs;
  const gamma = newest ? dot(newest.s, newest.y) / dot(newest.y, newest.y) : FIRST_STEP / norm(q);
  q = q.map((value) => gamma * value);
  for (let k = pairs.length - 1; k >= 0; k--) {
    const { s, y } = pairs[k];
    const beta = dot(y, q) / dot(s, y);
    q = q.map((value, i) => value + (alphas[k] - beta) * s[i]);
  }
  return q;
}

/** Shortens the step until it gains enough, or lengthens it while the slope stays steep (weak Wolfe conditions). */
function* lineSearch(
  from: Iterate,
  direction: Float64Array,
  region: Region,
  probe: Probe,
): Search<Iterate | undefined> {
  let best: Iterate | undefined;
  let shortened = false;
  for (let trial = 0, length = 1; trial < 25; trial++) {
    const target = from.point.map((x, i) => x + length * direction[i] * region.scale[i]);
    const point = project(target, region);
    if (point.every((x, i) => x === (best ?? from).point[i])) break;
    const step = scaledStep(from.point, point, region);
    const promised = dot(from.gradient, step);
    const ceiling = best?.value ?? from.value + SUFFICIENT_DECREASE * promised;
    const next = promised < 0 ? yield* probe(point, ceiling) : undefined;
    if (next && (shortened || !(dot(next.gradient, step) < CURVATURE * promised))) return next;
    if (!next && best) break;
    best = next;
    shortened = !next;
    length *= next ? 4 : 0.3;
  }
  return best;
}
