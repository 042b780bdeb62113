// Every particle has to be integrated over the distribution of the predictors. A few hundred cells stand
// in for the many thousands of points.
import type { Random } from '../../numerics/random.js';
import { argMax, extent, range, sum } from '../../numerics/vector.js';

export interface WeightedPoint {
  readonly x: readonly number[];
  readonly weight: number;
  readonly family: number;
}

export interface Cell<Member extends WeightedPoint = WeightedPoint> {
  readonly centre: readonly number[];
  readonly mass: number;
  readonly members: readonly Member[];
}

/** Families are pooled into this many independent groups for the bootstrap. */
const GROUPS = 100;
/** Rubin's weights have the shape 1. Few families reach a far tail, and with so few his intervals are too narrow. */
const WEIGHT_SHAPE = 0.5;

interface Part<Member> {
  readonly members: readonly Member[];
  readonly axis: number;
  readonly middle: number;
  readonly priority: number;
}

function partOf<Member>(
  members: readonly Member[],
  placeOf: (member: Member) => readonly number[],
): Part<Member> {
  const places = members.map(placeOf);
  const extents = places[0].map((_, axis) => extent(places.map((place) => place[axis])));
  const widths = extents.map(([low, high]) => high - low);
  const axis = argMax(widths);
  const middle = extents[axis][0] + widths[axis] / 2;
  const divisible = middle < extents[axis][1];
  return { members, axis, middle, priority: divisible ? widths[axis] * Math.cbrt(members.length) : 0 };
}

/** Halves the widest and fullest cell, again and again. Weights play no part, so a sampled tail is resolved too. */
export function partition<Member extends WeightedPoint>(
  points: readonly Member[],
  count: number,
  placeOf = ({ x }: Member): readonly number[] => x,
): Cell<Member>[] {
  const parts = [partOf(points, placeOf)];
  while (parts.length < count) {
    const next = argMax(parts.map(({ priority }) => priority));
    const { members, axis, middle, priority } = parts[next];
    if (priority === 0) break;
    const halves = [
      members.filter((member) => placeOf(member)[axis] <= middle),
      members.filter((member) => placeOf(member)[axis] > middle),
    ];
    parts.splice(next, 1, ...halves.map((half) => partOf(half, placeOf)));
  }
  const total = sum(points.map(({ weight }) => weight));
  return parts.map(({ members }) => {
    const weight = sum(members.map((member) => member.weight));
    const centre = members[0].x.map(
      (_, axis) => sum(members.map((member) => member.weight * member.x[axis])) / weight,
    );
    return { centre, mass: weight / total, members };
  });
}

/**
 * The masses of the cells as they might have come out of another sample: a Bayesian bootstrap (Rubin, 1981)
 * over whole families, since the points of one family are correlated.
 */
export function bootstrapMasses(cells: readonly Cell[], count: number, random: Random): Float64Array[] {
  const groups = range(GROUPS).map(() => new Float64Array(cells.length));
  cells.forEach(({ members }, c) =>
    members.forEach(({ family, weight }) => (groups[family % GROUPS][c] += weight)),
  );
  return range(count).map(() => {
    const masses = new Float64Array(cells.length);
    for (const group of groups) {
      const factor = random.gamma(WEIGHT_SHAPE);
      for (let c = 0; c < masses.length; c++) masses[c] += factor * group[c];
    }
    const total = sum(masses);
    return masses.map((mass) => mass / total);
  });
}
