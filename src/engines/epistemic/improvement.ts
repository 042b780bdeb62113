// Where in a cell a bound is most likely to move: the expected improvement of Jones, Schonlau and Welch (1998).
import type { Prediction } from '../../numerics/gaussian-process/gaussian-process.js';
import type { Random } from '../../numerics/random.js';
import { normalCdf, normalDensity } from '../../numerics/standard-normal.js';
import { clamp, range } from '../../numerics/vector.js';
import { freeAxes, place, type Cell } from './cells.js';

export interface Proposal {
  readonly point: Float64Array;
  readonly gain: number;
}

/** A process takes its fitted lengths as known, and so is too sure. Unwidened, the search misses peaks. */
const CAUTION = 1.5;
const CANDIDATES_PER_AXIS = 40;
const MOST_CANDIDATES = 400;
const CLIMBS = 3;
const FIRST_STEP = 1 / 8;
const LAST_STEP = 1 / 2000;
const MOST_SWEEPS = 40;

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

/** A compass search, which copes with the steps that discrete variables and gaps put in the gain. */
function climb(start: Trial, axes: readonly number[], assess: (unit: Float64Array) => Trial): Trial {
  let top = start;
  for (let step = FIRST_STEP, sweep = 0; step > LAST_STEP && sweep < MOST_SWEEPS; sweep++) {
    const before = top;
    for (const i of axes) {
      for (const moved of [top.unit[i] - step, top.unit[i] + step].map((t) => clamp(t, 0, 1))) {
        const trial = moved === top.unit[i] ? top : assess(top.unit.with(i, moved));
        if (trial.gain > top.gain) top = trial;
      }
    }
    if (top === before) step /= 3;
  }
  return top;
}

/** The point of a cell with the greatest `gain`, sought from random points and from the `leader` so far. */
export function propose(
  cell: Cell,
  gain: (point: Float64Array) => number,
  leader: Float64Array | undefined,
  random: Random,
): Proposal {
  function assess(unit: Float64Array): Trial {
    const point = place(cell, unit);
    return { unit, point, gain: gain(point) };
  }

  const axes = freeAxes(cell);
  const count = clamp(CANDIDATES_PER_AXIS * axes.length, 1, MOST_CANDIDATES);
  const trials = candidates(cell.spans.length, count, random).map(assess);
  const starts = trials
    .sort((a, b) => b.gain - a.gain || 0)
    .filter((trial, i) => i === 0 || trial.gain !== trials[i - 1].gain)
    .slice(0, CLIMBS);
  if (leader) starts.push(assess(leader.map((x, i) => cell.spans[i].spread.cdf(x))));
  return starts.map((start) => climb(start, axes, assess)).reduce((a, b) => (b.gain > a.gain ? b : a));
}
