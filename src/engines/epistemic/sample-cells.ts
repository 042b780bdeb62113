// Bounds from one Latin hypercube sample, which all cells share.
import type { GlobalSearchOptions } from '../../../grammar/methods/epistemic.js';
import { latinHypercube } from '../../numerics/designs/latin-hypercube.js';
import type { Random } from '../../numerics/random.js';
import { eachRow } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import { CHUNK_ROWS, requireRunnable } from '../fixed-design.js';
import { freeAxes, isDiscrete, place, type Cell, type Domain } from './cells.js';
import type { Ledger } from './ledger.js';
import type { Strategy } from './strategy.js';

const DEFAULT_SAMPLES = 10_000;
const POINTS_FOR_AN_EMPTY_CELL = 4;
const FEW_POINTS = 10;

export function sampleCell(cell: Cell, count: number, random: Random): Float64Array[] {
  const dimension = cell.spans.length;
  return eachRow(latinHypercube(count, dimension, random), dimension).map((unit) => place(cell, unit));
}

/** Samples all admissible points. Only if every variable is discrete can a point come twice. */
export async function sampleDomain(ledger: Ledger, count: number, random: Random): Promise<void> {
  const { whole } = ledger.domain;
  const dimension = whole.spans.length;
  const points = latinHypercube(count, dimension, random);
  for (let k = 0; k < points.length; k++) points[k] = whole.spans[k % dimension].spread.quantile(points[k]);
  for (let start = 0; start < count; start += CHUNK_ROWS) {
    const chunk = points.subarray(start * dimension, (start + CHUNK_ROWS) * dimension);
    if (!isDiscrete(whole)) await ledger.survey(chunk);
    else await ledger.evaluate(eachRow(chunk, dimension));
  }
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
  requireRunnable(options, 'samples', setup, samples, "Ask for fewer, or use 'ego'.");
  setup.check.unused(
    options,
    ['max_iterations', 'max_function_evaluations', 'convergence_tolerance'],
    "'lhs' does not search.",
  );
  const allNew = domain.cellCount === 1 && !isDiscrete(domain.whole);
  return {
    name: 'lhs',
    mostCells: 100_000,
    runs: allNew ? samples : undefined,
    async search(ledger, run) {
      const { cells, counts } = ledger;
      await sampleDomain(ledger, samples, run.random.stream('sample'));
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
