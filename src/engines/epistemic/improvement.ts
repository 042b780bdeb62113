// Where in a cell a bound is most likely to move: the expected improvement of Jones, Schonlau and Welch (1998).
import type { Prediction } from '../../numerics/gaussian-process/gaussian-process.js';
import type { Random } from '../../numerics/random.js';
import { normalCdf, normalDensity } from '../../numerics/standard-normal.js';
import { clamp, range } from '../../numerics/vector.js';
import { freeAxes, place, type Cell, type Span } from './cells.js';

export interface Proposal {
  readonly point: Float64Array;
  readonly gain: number;
}

/** A process takes its fitted lengths as known, and so is too sure. Unwidened, the search misses peaks. */
const CAUTION = 1.5;
const MOST_CANDIDATE_AXES = 10;
const MOST_SWEEPS = 40;

/** A quick search will do to find a point worth running; only a thorough one may say that there is none. */
export const EFFORTS = {
  quick: { candidatesPerAxis: 10, climbs: 1, lastStep: 1e-2, leastProgress: 0.2 },
  thorough: { candidatesPerAxis: 40, climbs: 3, lastStep: 5e-4, leastProgress: 0.05 },
};

export type Effort = (typeof EFFORTS)['quick'];

/** How far below `best` the value of `sign` times the response is expected to fall, counting a rise as nothing. */
export function expectedImprovement({ mean, variance }: Prediction, sign: number, best: number): number {
  const lead = best - sign * mean;
  if (!(variance > 0)) return Math.max(0, lead);
  const deviation = CAUTION * Math.sqrt(variance);
  return lead * normalCdf(lead / deviation) + deviation * normalDensity(lead / deviation);
}

/** Points of the unit cube. Many lie on its faces and corners, for that is where most bounds are reached. */
function candidates(dimension: number, count: number, random: Random): Float64Array[] {
  return range(count).map((k) => {
    const overshoot = [0, 0, 0.5, 1e3][k % 4];
    return new Float64Array(dimension).map(() =>
      clamp(random.uniform() * (1 + 2 * overshoot) - overshoot, 0, 1),
    );
  });
}

interface Trial extends Proposal {
  readonly unit: Float64Array;
}

/** A compass search, which copes with the jumps of discrete variables. Its first moves are to the faces. */
function climb(
  start: Trial,
  axes: readonly number[],
  effort: Effort,
  assess: (unit: Float64Array) => Trial,
): Trial {
  let top = start;
  for (let step = 1, sweep = 0; step > effort.lastStep && sweep < MOST_SWEEPS; sweep++) {
    const before = top;
    for (const i of axes) {
      for (const moved of [top.unit[i] - step, top.unit[i] + step].map((t) => clamp(t, 0, 1))) {
        const trial = moved === top.unit[i] ? top : assess(top.unit.with(i, moved));
        if (trial.gain > top.gain) top = trial;
      }
    }
    if (!(top.gain - before.gain > effort.leastProgress * Math.abs(before.gain))) step /= 4;
  }
  return top;
}

function better<T extends Proposal>(a: T, b: T): T {
  return b.gain > a.gain ? b : a;
}

/** The unit cube reaches the far side of a gap only in the limit, so the ends of a point's interval are tried too. */
function tryEnds(
  best: Proposal,
  axis: number,
  { segments }: Span,
  gain: (point: Float64Array) => number,
): Proposal {
  const x = best.point[axis];
  const around = segments.find(({ lower, upper }) => lower < x && x < upper);
  if (!around || segments.length === 1) return best;
  return [around.lower, around.upper]
    .map((end) => best.point.with(axis, end))
    .map((point) => ({ point, gain: gain(point) }))
    .reduce(better, best);
}

/** The point of a cell with the greatest `gain`, sought from random points and from the `leader` so far. */
export function propose(
  cell: Cell,
  gain: (point: Float64Array) => number,
  leader: Float64Array | undefined,
  effort: Effort,
  random: Random,
): Proposal {
  // Corners and discrete values come up again and again.
  const gains = new Map<string, number>();
  function assess(unit: Float64Array): Trial {
    const point = place(cell, unit);
    const key = point.join();
    const found = gains.get(key) ?? gain(point);
    gains.set(key, found);
    return { unit, point, gain: found };
  }

  const axes = freeAxes(cell);
  const count = Math.max(1, effort.candidatesPerAxis * Math.min(axes.length, MOST_CANDIDATE_AXES));
  const trials = candidates(cell.spans.length, count, random).map(assess);
  const starts = trials
    .sort((a, b) => b.gain - a.gain || 0)
    .filter((trial, i) => i === 0 || trial.gain !== trials[i - 1].gain)
    .slice(0, effort.climbs);
  if (leader) starts.push(assess(leader.map((x, i) => cell.spans[i].spread.cdf(x))));
  const top = starts.map((start) => climb(start, axes, effort, assess)).reduce(better);
  return axes.reduce((best: Proposal, i) => tryEnds(best, i, cell.spans[i], gain), top);
}
