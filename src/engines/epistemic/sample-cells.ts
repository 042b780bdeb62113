// Bounds from one Latin hypercube sample, which all cells share.
import type { GlobalSearchOptions } from '../../../grammar/methods/epistemic.js';
import { latinHypercube } from '../../numerics/designs/latin-hypercube.js';
import type { Random } from '../../numerics/random.js';
import { range, rowOf } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';
import { freeAxes, place, type Cell, type Domain } from './cells.js';
import type { Strategy } from './strategy.js';

const DEFAULT_SAMPLES = 10_000;
const MOST_SAMPLES = 1e6;
const POINTS_FOR_AN_EMPTY_CELL = 4;
const FEW_POINTS = 10;

export function sampleCell(cell: Cell, count: number, random: Random): Float64Array[] {
  const dimension = cell.spans.length;
  const unit = latinHypercube(count, dimension, random);
  return range(count).map((row) => place(cell, rowOf(unit, dimension, row)));
}

export function requireSampleSize(options: GlobalSearchOptions, setup: Setup, samples: number): void {
  const remedy = "Ask for fewer, or use 'ego', which comes closer to the bounds than any sample.";
  if (samples > MOST_SAMPLES) {
    const cause = `${counted(samples, 'sample')} are too many to keep; the limit is ${counted(MOST_SAMPLES, 'sample')}`;
    throw setup.check.error(options, 'samples', cause, remedy);
  }
  requireRunnable(options, 'samples', setup, samples, remedy);
}

/** How many points a cell has, if it is discrete. */
function sizeOf(cell: Cell): number {
  return freeAxes(cell).reduce((size, i) => {
    const { spread, segments } = cell.spans[i];
    const values = segments.reduce((total, { lower, upper }) => total + upper - lower + 1, 0);
    return size * (spread.discrete ? values : Infinity);
  }, 1);
}

export function sampleStrategy(options: GlobalSearchOptions, setup: Setup, domain: Domain): Strategy {
  const samples = options.samples || DEFAULT_SAMPLES;
  requireSampleSize(options, setup, samples);
  for (const keyword of ['max_iterations', 'max_function_evaluations', 'convergence_tolerance'] as const) {
    if (setup.check.given(options, keyword))
      setup.check.note(options, keyword, `'lhs' has no use for '${keyword}'.`);
  }
  const allNew = domain.cellCount === 1 && domain.whole.spans.some(({ spread }) => !spread.discrete);
  return {
    name: 'lhs',
    mostCells: 100_000,
    runs: allNew ? samples : undefined,
    async search(ledger, run) {
      const { cells, counts } = ledger;
      await ledger.evaluate(sampleCell(domain.whole, samples, run.random.stream('sample')));
      const filling = run.random.stream('filling');
      const empty = cells.filter((_, i) => counts[i] === 0);
      await ledger.evaluate(empty.flatMap((cell) => sampleCell(cell, POINTS_FOR_AN_EMPTY_CELL, filling)));
      const sparse = cells.filter((cell, i) => counts[i] < Math.min(FEW_POINTS, sizeOf(cell)));
      if (sparse.length > 0 && cells.length > 1) {
        const filled =
          empty.length > 0 ? ` The sample missed ${empty.length}, which got points of their own.` : '';
        run.warn(
          `fewer than ${FEW_POINTS} points lie in ${sparse.length} of the ${counted(cells.length, 'cell')}, so their bounds may be far too narrow.${filled} Raise 'samples', or use 'ego'.`,
        );
      }
      return {};
    },
  };
}
