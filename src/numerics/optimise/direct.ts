// DIRECT (Jones, Perttunen and Stuckman, 1993): trisect every rectangle that would be the most promising for
// some Lipschitz constant. Each iteration is one batch.
import { extent, range } from '../vector.js';
import { valuesAt, type Box, type Minimum, type Search } from './search.js';

export interface DirectOptions extends Box {
  /** Never exceeded. Default: 300 for each variable. */
  readonly maxEvaluations?: number;
  /** Stop, as converged, once the best rectangle is this fraction of the box wide. Default 1e-4. */
  readonly resolution?: number;
}

export interface DirectMinimum extends Minimum {
  /** Every point that was tried, best first. */
  readonly tried: readonly { readonly point: Float64Array; readonly value: number }[];
}

interface Rectangle {
  readonly point: Float64Array;
  readonly value: number;
  /** How often each side has been trisected. */
  readonly cuts: Uint8Array;
}

/** The least gain worth a division, as a fraction of the distance from the best value to the median. */
const LEAST_GAIN = 1e-4;

/** The global minimum over a finite box, to a few digits. It never evaluates on the boundary. */
export function* direct(options: DirectOptions): Search<DirectMinimum> {
  const { lower, upper, maxEvaluations = 300 * lower.length, resolution = 1e-4 } = options;
  const axes = range(lower.length).filter((i) => upper[i] > lower[i]);
  const centre = Float64Array.from(lower, (low, i) => (low + upper[i]) / 2);
  const [value] = yield* valuesAt([centre]);
  const rectangles: Rectangle[] = [{ point: centre, value, cuts: new Uint8Array(axes.length) }];

  const resolved = ({ cuts }: Rectangle): boolean => 3 ** -extent(cuts)[0] <= resolution;
  const trials = ({ point, cuts }: Rectangle): Float64Array[] =>
    longestSides(cuts).flatMap((side) => {
      const i = axes[side];
      const offset = (upper[i] - lower[i]) / 3 ** (cuts[side] + 1);
      return [point.with(i, point[i] - offset), point.with(i, point[i] + offset)];
    });

  while (!resolved(rectangles[0])) {
    let room = maxEvaluations - rectangles.length;
    const chosen = promising(rectangles).filter(({ cuts }) => (room -= 2 * longestSides(cuts).length) >= 0);
    if (chosen.length === 0) break;
    const points = chosen.flatMap(trials);
    const values = yield* valuesAt(points);
    const children = points.map((point, i) => ({
      point,
      value: values[i],
      cuts: new Uint8Array(axes.length),
    }));
    let next = 0;
    for (const parent of chosen)
      divide(parent, children.slice(next, (next += 2 * longestSides(parent.cuts).length)));
    for (const child of children) rectangles.push(child);
    rectangles.sort((a, b) => a.value - b.value || 0);
  }
  const [best] = rectangles;
  const converged = resolved(best) && best.value < Infinity;
  return {
    point: best.point,
    value: best.value,
    converged,
    evaluations: rectangles.length,
    tried: rectangles,
  };
}

function longestSides(cuts: Uint8Array): number[] {
  const [fewest] = extent(cuts);
  return range(cuts.length).filter((side) => cuts[side] === fewest);
}

/** Cuts the side with the best new value first, which leaves that value the largest rectangle. */
function divide(parent: Rectangle, children: readonly Rectangle[]): void {
  const pairs = longestSides(parent.cuts).map((side, k) => ({
    side,
    pair: children.slice(2 * k, 2 * k + 2),
  }));
  const least = ([a, b]: readonly Rectangle[]): number => Math.min(a.value, b.value);
  for (const { side, pair } of pairs.sort((a, b) => least(a.pair) - least(b.pair) || 0)) {
    parent.cuts[side]++;
    for (const { cuts } of pair) cuts.set(parent.cuts);
  }
}

/** The lower right convex hull of value against size, smallest first. The rectangles come best first. */
function promising(rectangles: readonly Rectangle[]): Rectangle[] {
  const finite = rectangles.filter(({ value }) => Number.isFinite(value));
  const [least, median, worst] = [0, finite.length >> 1, finite.length - 1].map((i) => finite[i]?.value ?? 0);
  const hull: { rectangle: Rectangle; size: number; value: number }[] = [];
  const slope = (a: (typeof hull)[0], b: (typeof hull)[0]): number => (b.value - a.value) / (b.size - a.size);
  let fewestCuts = Infinity;
  for (const rectangle of rectangles) {
    const cuts = rectangle.cuts.reduce((total, count) => total + count, 0);
    if (cuts >= fewestCuts) continue;
    fewestCuts = cuts;
    const size = Math.sqrt(rectangle.cuts.reduce((total, count) => total + 9 ** -count, 0));
    const corner = { rectangle, size, value: Math.min(rectangle.value, worst) };
    for (let n = hull.length; n > 1 && slope(hull[n - 2], hull[n - 1]) > slope(hull[n - 1], corner); n--)
      hull.pop();
    hull.push(corner);
  }
  const goal = least - LEAST_GAIN * (median - least);
  return hull
    .filter(
      (corner, i) => i === hull.length - 1 || corner.value - slope(corner, hull[i + 1]) * corner.size < goal,
    )
    .map(({ rectangle }) => rectangle);
}
