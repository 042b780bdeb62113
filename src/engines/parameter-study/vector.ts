import type { VectorStudyOptions } from '../../../grammar/methods/parameter-study.js';
import type { Engine } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';
import { studiedModel } from '../study-range.js';
import {
  checkCoordinates,
  initialCoordinate,
  listedCoordinates,
  perVariable,
  requireWholeStep,
  sourceOf,
  valueAt,
} from './coordinates.js';
import { planStudy } from './run-study.js';

export const vectorStudy: Engine<VectorStudyOptions> = (options, setup) => {
  const model = studiedModel(options, setup);
  const { list } = model.variables;
  const { direction, num_steps: count } = options;
  requireRunnable(options, 'num_steps', setup, count + 1, 'Take fewer steps.');
  const source = sourceOf(options, direction.kind, setup);
  const given = perVariable(source, direction.value, list);
  const starts = list.map(initialCoordinate);
  const final = direction.kind === 'final_point' ? listedCoordinates(given, list) : undefined;
  const steps = final?.map((end, j) => (count > 0 ? (end - starts[j]) / count : 0)) ?? given;
  const ends = final ?? starts.map((start, j) => start + count * steps[j]);
  list.forEach((variable, j) => {
    checkCoordinates(source, variable, [ends[j]]);
    requireWholeStep(source, variable, steps[j]);
  });
  return planStudy(model, {
    study: 'vector',
    count: count + 1,
    value: (i, j) => valueAt(list[j], i > 0 && i === count ? ends[j] : starts[j] + i * steps[j]),
  });
};
