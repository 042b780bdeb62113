import type { Model } from '../../models/model.js';
import { range } from '../../numerics/vector.js';
import type { Correlations, Scatter } from '../../results/methods/sampling.js';
import type { Sample } from '../correlate-sample.js';

const MOST_POINTS = 500;
const MOST_VARIABLES = 6;
const MOST_RESPONSES = 4;

/** The first rows of the columns that are most worth plotting. */
export function thinSample({ variables, responses }: Model, sample: Sample, { rank }: Correlations): Scatter {
  const shown = rank.simple.slice(0, MOST_RESPONSES);
  const strength = (j: number): number => Math.max(...shown.map((row) => Math.abs(row[j]) || 0));
  const first = (column: Float64Array): number[] => Array.from(column.subarray(0, MOST_POINTS));
  return {
    variables: range(sample.inputs.length)
      .sort((a, b) => strength(b) - strength(a))
      .slice(0, MOST_VARIABLES)
      .map((j) => ({ descriptor: variables.list[j].descriptor, values: first(sample.inputs[j]) })),
    responses: shown.map((_, k) => ({
      descriptor: responses.descriptors[k],
      values: first(sample.outputs[k]),
    })),
  };
}
