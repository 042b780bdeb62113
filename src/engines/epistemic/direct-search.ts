// Bounds by a global search on the model itself, for responses that a Gaussian process would not follow.
import type { GlobalSearchOptions } from '../../../grammar/methods/epistemic.js';
import { globalSearch } from '../../numerics/optimise/global-search.js';
import { range } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';
import { freeAxes, place } from './cells.js';
import { sampleDomain } from './sample-cells.js';
import { pursue, type Strategy } from './strategy.js';

const EVALUATIONS_PER_AXIS = 500;

export function directStrategy(options: GlobalSearchOptions, setup: Setup): Strategy {
  const { samples = 0, max_function_evaluations: budget, convergence_tolerance: tolerance } = options;
  requireRunnable(options, 'samples', setup, samples, 'Ask for fewer.');
  setup.check.unused(options, ['max_iterations'], "'ea' is limited by 'max_function_evaluations' alone.");
  return {
    name: 'ea',
    mostCells: 1000,
    async search(ledger, run) {
      if (samples > 0) await sampleDomain(ledger, samples, run.random);
      const targets = ledger.targets();
      const pursuits = targets.map((target) => {
        const cell = ledger.cells[target.cell];
        const free = freeAxes(cell);
        const search = globalSearch({
          lower: cell.spans.map(() => 0),
          upper: range(cell.spans.length).map((i) => (free.includes(i) ? 1 : 0)),
          maxEvaluations:
            budget === undefined ? EVALUATIONS_PER_AXIS * (free.length || 1) : budget / targets.length,
          kind: 'rough',
          tolerance,
        });
        return { target, search, place: (unit: Float64Array) => place(cell, unit) };
      });
      const short = (await pursue(ledger, pursuits)).filter(({ converged }) => !converged).length;
      if (short > 0) {
        run.warn(
          `the search for ${short} of ${counted(targets.length, 'bound')} had not settled when it stopped. Raise 'max_function_evaluations'.`,
        );
      }
      return { converged: short === 0 };
    },
  };
}
