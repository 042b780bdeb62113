// Samplers that follow a response downhill miss a failure mode that governs only far from the mean. Probes in
// all directions of standard normal space find it, and a search from a failed probe gives its design point.
import { normalHypercube } from './designs/latin-hypercube.js';
import type { Random } from './random.js';
import type { LimitState, Sample } from './rare-event.js';
import { normalCdf } from './standard-normal.js';
import { clamp, dot, eachRow, extent, norm, plus, range, stack, withLength } from './vector.js';

/** With more variables than this, a probe on each axis and a gradient cost more than the sampling that they check. */
export const MOST_PROBED_DIMENSIONS = 50;

/** How far beyond the reliability index a probe goes along an axis, to allow for the mode's other variables. */
const OVERSHOOT = 1.5;
/** The index, in standard deviations of a random probe: 7 % of them fall behind any plane at that distance. */
const PROBE_INDEX = 1.5;
/** So that such a plane escapes them all 3 times in 100. Few variables need fewer. */
const RANDOM_PROBES = { most: 48, perDimension: 6 };
/** Differences are this long, in standard deviations, so that they see a jump and not the rounding. */
const STEP = 0.5;
const RAY_TOLERANCE = 0.15;
const MOST_STEPS = 5;
/** Design points whose directions have a greater cosine are one mode to a sampler of unit variance. */
const SAME_MODE = 0.9;
/** A mode with less than this share of the likeliest one's probability is dropped. */
const NEGLIGIBLE = 1e-3;
/** A curved limit state leads many searches back to one design point, so the fruitless ones are limited. */
const SEARCHES = { most: 8, fruitless: 3 };

/** Points that reach any failure region with about the given reliability index: on the axes, then at random. */
export function probePoints(dimension: number, index: number, random: Random): Float64Array {
  const reach = index + OVERSHOOT;
  const axes = range(2 * dimension).map((k) =>
    new Float64Array(dimension).with(k >> 1, k % 2 ? -reach : reach),
  );
  if (dimension === 1) return stack(axes);
  const count = Math.min(RANDOM_PROBES.most, RANDOM_PROBES.perDimension * dimension);
  const radius = Math.max(reach, (Math.sqrt(dimension) * index) / PROBE_INDEX);
  const drawn = eachRow(normalHypercube(count / 2, dimension, random), dimension).flatMap((direction) =>
    [radius, -radius].map((length) => withLength(direction, length).map((u) => clamp(u, -reach, reach))),
  );
  return stack([...axes, ...drawn]);
}

function alignment(point: Float64Array, modes: readonly Float64Array[]): number {
  return extent(modes.map((mode) => dot(point, mode) / (norm(point) * norm(mode))))[1];
}

/** By bisection, a failing point near the limit state on the ray from the origin to one that fails. */
async function crossing(
  limitState: LimitState,
  threshold: number,
  failing: Float64Array,
): Promise<Float64Array> {
  let [safe, failed] = [0, norm(failing)];
  while (failed - safe > RAY_TOLERANCE) {
    const middle = (safe + failed) / 2;
    const [value] = await limitState(withLength(failing, middle));
    if (value <= threshold) failed = middle;
    else safe = middle;
  }
  return withLength(failing, failed);
}

/** Hasofer and Lind's iteration, kept on the limit state. Undefined once it heads for a known mode. */
async function descend(
  limitState: LimitState,
  threshold: number,
  start: Float64Array,
  known: readonly Float64Array[],
): Promise<Float64Array | undefined> {
  let point = await crossing(limitState, threshold, start);
  for (let i = 0; i < MOST_STEPS && point.length > 1; i++) {
    if (alignment(point, known) > SAME_MODE) return undefined;
    const from = point;
    const steps = from.map((u) => (u > 0 ? -STEP : STEP));
    const values = await limitState(
      stack([from, ...range(from.length).map((j) => from.with(j, from[j] + steps[j]))]),
    );
    const fall = steps
      .map((step, j) => (values[0] - values[j + 1]) / step)
      .map((s) => (Number.isFinite(s) ? s : 0));
    if (norm(fall) === 0) break;
    // At a kink the whole turn leaves the failure region, so shorter ones are tried too.
    const turn = plus(withLength(fall, norm(from)), -1, from);
    const trials = [1, 0.5, 0.25].map((share) =>
      withLength(plus(from, share, turn), norm(from) - RAY_TOLERANCE),
    );
    const better = (await limitState(stack(trials))).findIndex((value) => value <= threshold);
    if (better < 0) break;
    point = await crossing(limitState, threshold, trials[better]);
  }
  return alignment(point, known) > SAME_MODE ? undefined : point;
}

/**
 * Rough design points of the modes that the failing points of `tried` belong to, after those that are `known`.
 * Searches start from the points that lie behind no mode's tangent plane, the nearest to the origin first.
 */
export async function findModes(
  limitState: LimitState,
  threshold: number,
  tried: Sample,
  known: readonly Float64Array[] = [],
): Promise<Float64Array[]> {
  if (tried.values.length === 0) return [...known];
  const starts = eachRow(tried.points, tried.points.length / tried.values.length)
    .filter((_, i) => tried.values[i] <= threshold)
    .sort((a, b) => norm(a) - norm(b));
  const modes = [...known];
  const matters = (mode: Float64Array): boolean =>
    normalCdf(-norm(mode)) >= NEGLIGIBLE * normalCdf(-extent(modes.map(norm))[0]);
  let fruitless = 0;
  for (const start of starts) {
    if (modes.some((mode) => dot(start, mode) / norm(mode) > norm(mode) - STEP)) continue;
    const mode = await descend(limitState, threshold, start, modes);
    if (mode && matters(mode)) modes.push(mode);
    else fruitless++;
    if (fruitless === SEARCHES.fruitless || fruitless + modes.length - known.length === SEARCHES.most) break;
  }
  return modes.filter((mode, k) => k < known.length || matters(mode));
}
