import { flag, group, integer, integers, oneOf, reals, string, type Options } from '../keyword.js';
import { tableFormat } from '../tables.js';

const stepVector = reals('The step in each variable; in a set, the number of elements to move by.');

const vector = group('Runs at even steps along a line from the initial point.', {
  direction: oneOf({
    final_point: reals('The end of the line; for a set, the position of the element, from 0.'),
    step_vector: stepVector,
  }).required(),
  num_steps: integer('The number of steps.', { min: 0 }).required(),
});

const list = group('Runs at the given points.', {
  points: oneOf({
    list_of_points: reals('The points, one after another; for a set, the position of the element, from 0.'),
    import_points_file: string('A table of the points.').with({
      format: tableFormat,
      active_only: flag('The table holds only the active variables.'),
    }),
  }).required(),
});

const centered = group('Runs along each axis in turn, on both sides of the initial point.', {
  step_vector: stepVector.required(),
  steps_per_variable: integers('Steps to each side, for all variables or for each.', { min: 0 })
    .alias('deltas_per_variable')
    .required(),
});

const multidim = group('Runs on a full grid between the bounds.', {
  partitions: integers('Intervals, for all variables or for each; 0 holds one at its initial value.', {
    min: 0,
  }).required(),
});

export const parameterStudyMethods = {
  vector_parameter_study: vector,
  list_parameter_study: list,
  centered_parameter_study: centered,
  multidim_parameter_study: multidim,
};

export type VectorStudyOptions = Options<typeof vector>;
export type ListStudyOptions = Options<typeof list>;
export type CenteredStudyOptions = Options<typeof centered>;
export type MultidimStudyOptions = Options<typeof multidim>;
