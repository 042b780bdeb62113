// Runs the points of any parameter study, with whatever derivatives the responses offer.
import { derivativeVariables, type Model, type Outputs } from '../../models/model.js';
import { extent, range, rowOf } from '../../numerics/vector.js';
import type { Findings } from '../../results/findings.js';
import type { ParameterStudyDetails, StudyPoint } from '../../results/methods/parameter-study.js';
import { correlateSample } from '../correlate-sample.js';
import type { Plan, Run } from '../engine.js';
import { evaluateDesign } from '../fixed-design.js';

export interface Points {
  readonly study: ParameterStudyDetails['study'];
  readonly count: number;
  /** The value of variable `j` at point `i`. */
  value(i: number, j: number): number;
}

const MOST_LISTED_POINTS = 5000;
const MOST_LISTED_NUMBERS = 1_000_000;

function rowsBetween({ value }: Points, width: number, start: number, end: number): Float64Array {
  return new Float64Array((end - start) * width).map((_, entry) =>
    value(start + Math.floor(entry / width), entry % width),
  );
}

function pointAt(
  { variables }: Model,
  { value }: Points,
  outputs: readonly Float64Array[],
  i: number,
): StudyPoint {
  return {
    number: i + 1,
    variables: variables.list.map(({ labels }, j) => labels?.[value(i, j)] ?? value(i, j)),
    responses: outputs.map((column) => column[i]),
  };
}

async function runPoints(model: Model, points: Points, run: Run): Promise<Findings> {
  const { variables, responses } = model;
  const [width, height] = [variables.list.length, responses.descriptors.length];
  const size = derivativeVariables(variables, {}).length;
  const request = {
    gradients: size > 0 && responses.gradients !== 'none',
    hessians: size > 0 && responses.hessians !== 'none',
  };
  const numbers =
    width + height * (1 + Number(request.gradients) * size + Number(request.hessians) * size ** 2);
  const listed = Math.min(points.count, MOST_LISTED_POINTS, Math.ceil(MOST_LISTED_NUMBERS / numbers));

  let first: Outputs | undefined;
  const evaluate = async (batch: Float64Array): Promise<Outputs> => {
    const outputs = await model.evaluate(batch, request);
    first ??= outputs;
    return outputs;
  };
  const outputs = await evaluateDesign({ ...model, evaluate }, points.count, (start, end) =>
    rowsBetween(points, width, start, end),
  );
  const derivatives = (flat: Float64Array | undefined, length: number, i: number): number[][] | undefined =>
    flat && range(height).map((k) => Array.from(rowOf(flat, length, i * height + k)));

  const intervals = outputs.map(extent);
  const lacking = outputs.reduce((most, column) => Math.max(most, column.filter(Number.isNaN).length), 0);
  if (lacking > 0)
    run.warn(
      `up to ${lacking} of the ${points.count} points have no value for a response: they failed or gave NaN.`,
    );
  const inputs = (): Float64Array[] =>
    range(width).map((j) => new Float64Array(points.count).map((_, i) => points.value(i, j)));
  return {
    responses: responses.descriptors.map((descriptor, k) => ({ descriptor, interval: intervals[k] })),
    details: {
      kind: 'parameter_study',
      study: points.study,
      variables: variables.list.map(({ descriptor }) => descriptor),
      count: points.count,
      points: range(listed).map((i) => ({
        ...pointAt(model, points, outputs, i),
        gradients: derivatives(first?.gradients, size, i),
        hessians: derivatives(first?.hessians, size ** 2, i),
      })),
      extremes: outputs.map((column, k) =>
        intervals[k]
          .filter((end) => column.includes(end))
          .map((end) => pointAt(model, points, [column], column.indexOf(end))),
      ),
      correlations:
        points.study === 'multidim' ? correlateSample({ inputs: inputs(), outputs }).correlations : undefined,
    },
  };
}

export function planStudy(model: Model, points: Points): Plan {
  return { runs: points.count, fixedDesign: true, run: (run) => runPoints(model, points, run) };
}
