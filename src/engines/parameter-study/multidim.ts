import type { MultidimStudyOptions } from '../../../grammar/methods/parameter-study.js';
import { linspace } from '../../numerics/vector.js';
import type { Engine } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';
import { studiedModel, studyRange } from '../study-range.js';
import { perVariable, requireWholeStep, sourceOf, valueAt, visitingOrder } from './coordinates.js';
import { planStudy } from './run-study.js';

/** The first continuous variable changes fastest. */
export const multidimStudy: Engine<MultidimStudyOptions> = (options, setup) => {
  const model = studiedModel(options, setup);
  const { list } = model.variables;
  const source = sourceOf(options, 'partitions', setup);
  const partitions = perVariable(source, options.partitions, list, true);
  const strides: number[] = [];
  let count = 1;
  for (const j of visitingOrder(list)) {
    strides[j] = count;
    count *= partitions[j] + 1;
  }
  requireRunnable(
    options,
    'partitions',
    setup,
    count,
    "Give some variables 0 partitions, or screen them with 'psuade_moat'.",
  );
  const grids = list.map((variable, j) => {
    if (partitions[j] === 0) return [variable.initial];
    const [low, high] = variable.elements
      ? [0, variable.elements.length - 1]
      : studyRange(options, setup, variable);
    requireWholeStep(source, variable, (high - low) / partitions[j]);
    return linspace(low, high, partitions[j] + 1).map((coordinate) => valueAt(variable, coordinate));
  });
  return planStudy(model, {
    study: 'multidim',
    count,
    value: (i, j) => grids[j][Math.floor(i / strides[j]) % grids[j].length],
  });
};
