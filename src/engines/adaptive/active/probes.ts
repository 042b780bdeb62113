// A surrogate cannot doubt a failure region of which the runs give no sign. Geometry can: a region shaped like
// a half-space that holds no run may be hiding, and its probability is at most that of the half-space.
import { normalHypercube } from '../../../numerics/designs/latin-hypercube.js';
import { quasiNewton } from '../../../numerics/optimise/quasi-newton.js';
import { minimise } from '../../../numerics/optimise/search.js';
import type { Random } from '../../../numerics/random.js';
import { normalQuantile } from '../../../numerics/standard-normal.js';
import {
  argMin,
  dot,
  eachRow,
  norm,
  range,
  rowOf,
  squaredDistance,
  stack,
  subsample,
  withLength,
} from '../../../numerics/vector.js';

/** The share of the probability that may hide behind a plane without being looked for. */
const HIDDEN_SHARE = 0.03;
/** How far beyond such a plane a probe goes, so that it serves for the nearby directions too. */
const OVERSHOOT = 1.2;
const DIRECTIONS = 400;
/** With more inputs than this, there are too many axes to probe. */
const MOST_AXES = 25;
const FIRST_RADIUS = 4;
/** How many runs a descent starts from, and how near a run must be for a hollow to count as seen. */
const HOLLOW_STARTS = 20;
const HOLLOW_GAP = 0.3;

/** How many probes one event may take: enough for every direction up to three inputs, then for the axes, then for the descent alone. */
export function probeAllowance(dimension: number): number {
  return dimension <= 3 ? 8 * dimension : dimension <= MOST_AXES ? Math.max(20, 2 * dimension) : 1;
}

function axes(dimension: number): Float64Array[] {
  return range(2 * dimension).map((k) => new Float64Array(dimension).with(k >> 1, k % 2 ? -1 : 1));
}

/** The direction in which the surrogate falls, if it does: a steepening response fails there sooner than predicted. */
function descent(survey: Survey): Float64Array[] {
  const ends = survey.margins(stack(axes(survey.dimension)));
  const fall = Float64Array.from(range(survey.dimension), (k) => ends[2 * k + 1] - ends[2 * k]);
  return norm(fall) > 0 ? [withLength(fall, 1)] : [];
}

/** How far the points reach along a direction. */
function reach(points: Float64Array, direction: Float64Array): number {
  let most = -Infinity;
  for (let i = 0; i < points.length / direction.length; i++)
    most = Math.max(most, dot(direction, rowOf(points, direction.length, i)));
  return most;
}

/** Points as far apart as can be found, most of them well out in the tails, where rare events lie. */
export function initialDesign(count: number, dimension: number, random: Random): Float64Array {
  const pool = eachRow(normalHypercube(Math.max(50, count), dimension, random), dimension).map((u) =>
    withLength(u, 1),
  );
  const nearest = pool.map(() => -1);
  const radius = Math.max(FIRST_RADIUS, Math.sqrt(dimension));
  const points = range(count).map((i) => {
    if (i === 0) return new Float64Array(dimension);
    const direction = pool[argMin(nearest)];
    pool.forEach((other, k) => (nearest[k] = Math.max(nearest[k], dot(other, direction))));
    const length = radius * (i <= (2 * count) / 3 ? 1 : 0.5) * (0.9 + 0.2 * random.uniform());
    return direction.map((value) => length * value);
  });
  return stack(points);
}

export interface Survey {
  /** Every run so far. */
  readonly points: Float64Array;
  readonly dimension: number;
  readonly probability: number;
  /** The surrogate's margin at some points: where it is negative, the failure is already counted. */
  margins(points: Float64Array): Float64Array;
}

/**
 * The floors of the surrogate's hollows within `radius`, where no run is. A smooth fit rounds off the tip of a
 * hollow, so the response may well fail there.
 */
function hollows({ points, dimension, margins }: Survey, radius: number): Float64Array[] {
  const runs = eachRow(points, dimension);
  const values = margins(points);
  const safe = range(runs.length)
    .filter((i) => values[i] > 0 && norm(runs[i]) < radius + OVERSHOOT)
    .sort((a, b) => values[a] - values[b]);
  const upper = new Float64Array(dimension).fill(radius + OVERSHOOT);
  const bounds = {
    lower: upper.map((x) => -x),
    upper,
    scale: new Float64Array(dimension).fill(1),
    tolerance: 1e-2,
    maxEvaluations: 20 * (dimension + 1),
  };
  const floors: Float64Array[] = [];
  for (const i of subsample(safe, HOLLOW_STARTS)) {
    const { point, value } = minimise((u) => Math.max(0, margins(u)[0]), quasiNewton(runs[i], bounds));
    const apart = [...runs, ...floors].every((other) => squaredDistance(other, point) > HOLLOW_GAP ** 2);
    if (value > 0 && norm(point) < radius && apart) floors.push(point);
  }
  return floors;
}

/** Up to `most` runs: in the hollows, then to leave no empty half-space of any weight, downhill and along the axes first. */
export function probePoints(survey: Survey, most: number, random: Random): Float64Array {
  const { points, dimension, probability } = survey;
  if (most <= 0) return new Float64Array();
  const distance = -normalQuantile(HIDDEN_SHARE * probability);
  const drawn = range(DIRECTIONS).map(() => withLength(random.normals(dimension), 1));
  const first = [...descent(survey), ...(dimension <= MOST_AXES ? axes(dimension) : [])];
  const directions = dimension <= MOST_AXES ? [...first, ...drawn] : first;
  const margins = survey.margins(stack(directions).map((value) => distance * value));
  let open = directions
    .map((direction, k) => ({ direction, urgent: k < first.length, reach: reach(points, direction) }))
    .filter((_, k) => margins[k] > 0);
  const probes = dimension <= MOST_AXES ? hollows(survey, distance).slice(0, most) : [];
  while (probes.length < most) {
    open = open.filter((side) => side.reach < distance);
    if (open.length === 0) break;
    const next = open.find(({ urgent }) => urgent) ?? open.reduce((a, b) => (b.reach < a.reach ? b : a));
    const probe = next.direction.map((value) => (distance + OVERSHOOT) * value);
    probes.push(probe);
    for (const side of open) side.reach = Math.max(side.reach, dot(side.direction, probe));
  }
  return stack(probes);
}
