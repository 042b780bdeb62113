// The unit-cube design of a sampling study. Each refinement has its own stream, so it leaves the earlier points as they were.
import type { SamplingOptions } from '../../../grammar/methods/sampling.js';
import type { Variables } from '../../models/variables/variable.js';
import { joinDesigns, type Design } from '../../numerics/designs/design.js';
import { refineHypercube } from '../../numerics/designs/latin-hypercube.js';
import type { Random } from '../../numerics/random.js';
import { drawDesign, scoreFactor } from '../draw-sample.js';
import type { Setup } from '../engine.js';
import { planOptimal, type Draw } from './d-optimal.js';
import type { Layout } from './layout.js';
import { planLowDiscrepancy } from './low-discrepancy.js';

export interface Designer {
  /** Row i belongs to the independent randomisation i modulo this. 1 if there are none. */
  readonly replicates: number;
  draw(random: Random): Promise<Design>;
}

export function planDesign(
  options: SamplingOptions,
  setup: Setup,
  variables: Variables,
  { sizes, type }: Layout,
): Designer {
  const { sample_type } = options;
  if (sample_type?.kind === 'low_discrepancy') {
    if (options.d_optimal) {
      setup.check.error(
        options,
        'd_optimal',
        "'d_optimal' would undo a low-discrepancy design",
        'Leave out one of the two.',
      );
    }
    return planLowDiscrepancy(sample_type, setup, variables, sizes);
  }
  const dimension = variables.list.length;
  const factor = scoreFactor(variables);
  const fresh: Draw = (count, random) =>
    drawDesign(type === 'lhs' ? type : 'random', count, dimension, random, factor);
  const next: Draw = (count, random, earlier) =>
    earlier && type === 'lhs' ? refineHypercube(earlier, count, random, factor) : fresh(count, random);
  const step = options.d_optimal ? planOptimal(options, setup.check, sizes, next, fresh) : next;
  return {
    replicates: 1,
    async draw(random) {
      let design = step(sizes[0], random.stream(0));
      for (let i = 1; i < sizes.length; i++) {
        design = joinDesigns(design, step(sizes[i] - sizes[i - 1], random.stream(i), design));
      }
      return design;
    },
  };
}
