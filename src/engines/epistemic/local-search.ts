// Bounds by quasi-Newton searches: one for each bound in each box of a cell.
import type { LocalSearchOptions } from '../../../grammar/methods/epistemic.js';
import { requireGradients } from '../../models/require-gradients.js';
import { quasiNewton } from '../../numerics/optimise/quasi-newton.js';
import type { Box, Search } from '../../numerics/optimise/search.js';
import { product, range, sum } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Run, Setup } from '../engine.js';
import { combinations, isDiscrete, type Cell, type Domain, type Segment, type Span } from './cells.js';
import type { Ledger, Target } from './ledger.js';
import { pursue, type Outcome, type Strategy } from './strategy.js';

const MOST_BOXES = 10_000;
const MOST_ITERATIONS = 100;
/** As a share of the response's range, over the way to the bounds. What is left to gain is about its square. */
const LEVEL_SLOPE = 0.01;

interface Descent {
  readonly target: Target;
  readonly box: Box;
  readonly start?: Float64Array;
}

/** The parts of a span along which a search can slide: its intervals, or else each of its values. */
function piecesOf({ segments, spread }: Span): readonly Segment[] {
  if (!spread.discrete) return segments;
  return segments.flatMap(({ lower, upper }) =>
    range(upper - lower + 1).map((k) => ({ lower: lower + k, upper: lower + k })),
  );
}

function pieceCount({ segments, spread }: Span): number {
  return segments.reduce((count, { lower, upper }) => count + (spread.discrete ? upper - lower + 1 : 1), 0);
}

function boxOf(sides: readonly Segment[]): Box {
  return { lower: sides.map(({ lower }) => lower), upper: sides.map(({ upper }) => upper) };
}

/** The box of a cell that holds a point. */
function boxAround({ spans }: Cell, point: Float64Array): Box {
  return boxOf(
    spans.map(({ segments, spread }, i) => {
      const around = segments.find(({ lower, upper }) => lower <= point[i] && point[i] <= upper);
      return around && !spread.discrete ? around : { lower: point[i], upper: point[i] };
    }),
  );
}

/** From the middle, or from the corner that its gradient points to: a monotonic response needs no more. */
function* descend({ box, start }: Descent, tolerance: number): Search {
  const { lower, upper } = box;
  const dimension = lower.length;
  if (!start) {
    const middle = Float64Array.from(lower, (low, i) => low + (upper[i] - low) / 2);
    const first = yield { points: middle, dimension, gradients: true };
    const corner = middle.map((_, i) => ((first.gradients?.[i] ?? 0) >= 0 ? lower[i] : upper[i]));
    const second = yield { points: corner, dimension, gradients: true };
    start = second.values[0] <= first.values[0] || Number.isNaN(first.values[0]) ? corner : middle;
  }
  return yield* quasiNewton(start, { ...box, tolerance, gradients: true, maxIterations: MOST_ITERATIONS });
}

/** Whether the slope where a search ended is so slight that an inexact gradient is all that stopped it. */
async function isLevel(ledger: Ledger, { target, box }: Descent, point: Float64Array): Promise<boolean> {
  const [{ gradients }] = await ledger.evaluate([point], true);
  const slopes = point.map((x, i) => {
    const slope = target.sign * (gradients?.[target.response * point.length + i] ?? NaN);
    return Math.abs(slope) * (slope > 0 ? x - box.lower[i] : box.upper[i] - x);
  });
  const width = -ledger.best({ ...target, sign: -1 }) - ledger.best({ ...target, sign: 1 });
  return sum(slopes) <= LEVEL_SLOPE * width;
}

async function descendAll(
  ledger: Ledger,
  searches: readonly Descent[],
  tolerance: number,
  run: Run,
): Promise<Outcome> {
  const minima = await pursue(
    ledger,
    searches.map((each) => ({ ...each, search: descend(each, tolerance), place: (point) => point.slice() })),
  );
  let short = 0;
  for (const [i, { converged, point }] of minima.entries()) {
    if (!converged && !(await isLevel(ledger, searches[i], point))) short++;
  }
  if (short > 0) {
    run.warn(
      `${short} of ${counted(minima.length, 'local search', 'local searches')} stopped short of a bound. The response may be rough or its gradient inexact: check the step of the differences, or use a global method.`,
    );
  }
  return { converged: short === 0 };
}

/** Refines the bounds that the ledger holds. */
export function polish(ledger: Ledger, tolerance: number, run: Run): Promise<Outcome> {
  const searches = ledger.targets().flatMap((target) => {
    const start = ledger.leader(target)?.point;
    return start ? { target, start, box: boxAround(ledger.cells[target.cell], start) } : [];
  });
  return descendAll(ledger, searches, tolerance, run);
}

export function localStrategy(options: LocalSearchOptions, setup: Setup, domain: Domain): Strategy {
  if (!isDiscrete(domain.whole)) requireGradients(options, undefined, setup);
  const boxes = product(domain.axes.map((axis) => sum(axis.map(pieceCount))));
  if (boxes > MOST_BOXES) {
    throw setup.check.error(
      options,
      undefined,
      `the intervals and discrete values combine in ${counted(boxes, 'way')}, each to be searched; the limit is ${counted(MOST_BOXES, 'way')}`,
      'Use fewer, or a global method.',
    );
  }
  return {
    name: 'local',
    mostCells: MOST_BOXES,
    search(ledger, run) {
      const boxesByCell = ledger.cells.map(({ spans }) => combinations(spans.map(piecesOf)).map(boxOf));
      const searches = ledger
        .targets()
        .flatMap((target) => boxesByCell[target.cell].map((box) => ({ target, box })));
      return descendAll(ledger, searches, options.convergence_tolerance, run);
    },
  };
}
