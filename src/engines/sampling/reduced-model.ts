// A field as its mean plus a few principal components, whose scores are Gaussian processes of the variables.
import type { Variables } from '../../models/variables/variable.js';
import { rowsOf } from '../../numerics/designs/design.js';
import { fitGaussianProcess } from '../../numerics/gaussian-process/fit.js';
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { principalAxes, type PrincipalAxes } from '../../numerics/statistics/principal-axes.js';
import { allFinite, dot, eachRow, range, stack, sum, thin } from '../../numerics/vector.js';
import type { PrincipalComponents } from '../../results/methods/sampling.js';
import type { DataFile } from '../../results/table.js';
import type { Sample } from '../correlate-sample.js';
import { drawSample } from '../draw-sample.js';
import type { Run } from '../engine.js';

export interface Reduction {
  readonly summary?: PrincipalComponents;
  readonly files?: DataFile[];
}

/** A fit costs the cube of its points, so each process learns from the first of the samples. */
const MOST_TRAINING_POINTS = 200;
const PREDICTIONS = 100;
const MOST_SHAPES = 6;
const MOST_POSITIONS = 400;
const LEAST_PREDICTED_SHARE = 0.8;

function numbered(prefix: string, count: number): { descriptor: string }[] {
  return range(count).map((i) => ({ descriptor: `${prefix}_${i + 1}` }));
}

function predictField(
  { mean, axes }: PrincipalAxes,
  processes: readonly GaussianProcess[],
  point: Float64Array,
): Float64Array {
  const scores = processes.map((process) => process.mean(point));
  return mean.map((centre, i) =>
    axes.reduce((value, { vector }, c) => value + scores[c] * vector[i], centre),
  );
}

function tables(
  variables: Variables,
  descriptors: readonly string[],
  { inputs }: Sample,
  basis: PrincipalAxes,
  predictions: Float64Array,
): DataFile[] {
  const { mean, axes } = basis;
  return [
    {
      path: 'princ_comp.txt',
      description: 'the mean field and its principal components',
      columns: [{ descriptor: 'mean' }, ...numbered('component', axes.length)],
      data: rowsOf([mean, ...axes.map(({ vector }) => vector)]),
    },
    {
      path: 'princ_comp_scores.txt',
      description: 'the score of each sample on each component',
      columns: [...variables.list, ...numbered('score', axes.length)],
      data: rowsOf([...inputs, ...axes.map(({ scores }) => scores)]),
    },
    {
      path: 'princ_comp_predictions.txt',
      description: 'the field as the reduced model predicts it at new samples',
      columns: [...variables.list, ...descriptors.map((descriptor) => ({ descriptor }))],
      data: predictions,
    },
  ];
}

export function reduceField(
  variables: Variables,
  descriptors: readonly string[],
  field: Sample,
  share: number,
  run: Run,
): Reduction {
  const basis =
    field.outputs[0].length >= 3 && field.outputs.every(allFinite) && principalAxes(field.outputs, share);
  if (!basis || basis.axes.length === 0) {
    run.warn(
      'there are no principal components: the field is constant, or too few samples gave all its values.',
    );
    return {};
  }
  const count = Math.min(MOST_TRAINING_POINTS, field.inputs[0].length);
  const training = rowsOf(field.inputs, 0, count);
  const processes = basis.axes.map(({ scores }) =>
    fitGaussianProcess(training, scores.slice(0, count), { nugget: 'fit', maxEvaluations: 30 }),
  );
  const positions = thin(range(descriptors.length), MOST_POSITIONS);
  const components = basis.axes.map(({ variance, vector }, c) => {
    const { errors } = processes[c].leaveOneOut();
    return {
      variance,
      share: variance / basis.totalVariance,
      predicted_share: 1 - dot(errors, errors) / count / variance,
      shape: c < MOST_SHAPES ? positions.map((i) => vector[i]) : undefined,
    };
  });
  const predicted = sum(components.map((component) => component.share * component.predicted_share));
  if (predicted < LEAST_PREDICTED_SHARE * share) {
    run.warn(
      `the reduced model predicts only ${(100 * predicted).toFixed(0)} % of the field's variance in cross-validation.`,
    );
  }
  const points = drawSample(variables, PREDICTIONS, 'lhs', run.random.stream('predictions'));
  const rows = eachRow(points, variables.list.length);
  const predictions = stack(rows.flatMap((point) => [point, predictField(basis, processes, point)]));
  return {
    summary: { components, positions: positions.map((i) => i + 1), predicted_share: predicted },
    files: tables(variables, descriptors, field, basis, predictions),
  };
}
