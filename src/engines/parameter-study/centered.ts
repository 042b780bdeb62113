import type { CenteredStudyOptions } from '../../../grammar/methods/parameter-study.js';
import { sum } from '../../numerics/vector.js';
import type { Engine } from '../engine.js';
import { requireRunnable } from '../fixed-design.js';
import { studiedModel } from '../study-range.js';
import {
  checkCoordinates,
  initialCoordinate,
  perVariable,
  requireWholeStep,
  sourceOf,
  valueAt,
  visitingOrder,
} from './coordinates.js';
import { planStudy } from './run-study.js';

/** The centre comes first, and then each variable's points in turn, from the most negative step. */
export const centeredStudy: Engine<CenteredStudyOptions> = (options, setup) => {
  const model = studiedModel(options, setup);
  const { list } = model.variables;
  const source = sourceOf(options, 'step_vector', setup);
  const steps = perVariable(source, options.step_vector, list);
  const reaches = perVariable(
    sourceOf(options, 'steps_per_variable', setup),
    options.steps_per_variable,
    list,
    true,
  );
  const count = 1 + 2 * sum(reaches);
  requireRunnable(options, 'steps_per_variable', setup, count, 'Take fewer steps.');
  const centres = list.map(initialCoordinate);
  list.forEach((variable, j) => {
    requireWholeStep(source, variable, reaches[j] > 0 ? steps[j] : 0);
    checkCoordinates(
      source,
      variable,
      [-1, 1].map((side) => centres[j] + side * reaches[j] * steps[j]),
    );
  });
  const firsts: number[] = [];
  let next = 1;
  for (const j of visitingOrder(list)) {
    firsts[j] = next;
    next += 2 * reaches[j];
  }
  return planStudy(model, {
    study: 'centered',
    count,
    value(i, j) {
      const offset = i - firsts[j] - reaches[j];
      const moves = offset < -reaches[j] || offset >= reaches[j] ? 0 : offset < 0 ? offset : offset + 1;
      return valueAt(list[j], centres[j] + moves * steps[j]);
    },
  });
};
