import { derivativeVariables, type Model, type Outputs, type Request } from '../models/model.js';
import type { Variable, Variables } from '../models/variables/variable.js';
import { normal } from '../numerics/distributions/normal.js';
import { Nataf, type NatafFault } from '../numerics/nataf.js';
import { rowOf, stack, range } from '../numerics/vector.js';
import { requireDistributions } from './active-model.js';
import type { Setup } from './engine.js';

export interface StandardSpace {
  /** Maps points, gradients and Hessians between the two spaces. */
  readonly nataf: Nataf;
  /** The model as a function of independent standard normal variables. */
  readonly model: Model;
}

function explain(fault: NatafFault, { list, correlation = new Float64Array() }: Variables): [string, string] {
  if (fault.kind === 'variance') {
    const { descriptor, distribution } = list[fault.variable];
    return [
      `'${descriptor}' has the standard deviation ${distribution?.standardDeviation}, so it cannot have a correlation coefficient`,
      "Set its correlations to 0, or use 'sampling', which reads them as rank correlations.",
    ];
  }
  if (fault.kind === 'pair') {
    const [i, j] = fault.pair;
    const [least, most] = fault.limits.map((limit) => limit.toFixed(4));
    return [
      `'${list[i].descriptor}' and '${list[j].descriptor}' cannot have the correlation ${correlation[i * list.length + j]}: their distributions allow only ${least} to ${most}`,
      "Weaken it, or use 'sampling', which reads it as a rank correlation.",
    ];
  }
  return [
    `the correlation matrix is positive definite as given, but not once transformed to standard normal space: its smallest eigenvalue there is ${fault.smallestEigenvalue.toPrecision(3)}`,
    'Weaken the strongest correlations.',
  ];
}

/** The Nataf transform of a model's variables. Refuses those with no distribution, and impossible correlations. */
export function requireNataf(options: object, setup: Setup, model: Model): Nataf {
  const fitted = Nataf.fit(requireDistributions(options, setup, model), model.variables.correlation);
  if (fitted instanceof Nataf) return fitted;
  const { block } = setup.model.variables;
  const [cause, remedy] = explain(fitted, model.variables);
  throw block
    ? setup.check.error(block, 'uncertain_correlation_matrix', cause, remedy)
    : setup.check.error(options, undefined, cause, remedy);
}

const STANDARD_NORMAL: Omit<Variable, 'descriptor' | 'role'> = {
  type: 'normal_uncertain',
  domain: 'continuous',
  initial: 0,
  lower: -Infinity,
  upper: Infinity,
  distribution: normal(0, 1),
  parameters: { means: 0, std_deviations: 1 },
};

/** Of each run of `width` entries, those at the given positions. */
function pick(values: Float64Array, width: number, positions: readonly number[]): Float64Array {
  if (positions.length === width && positions.every((position, i) => position === i)) return values;
  return stack(range(values.length / width).map((row) => positions.map((i) => values[row * width + i])));
}

/** A model as a function of the standard normal variables behind its own. */
export function inStandardSpace(model: Model, nataf: Nataf): Model {
  const n = nataf.dimension;
  const size = n * model.responses.descriptors.length;
  const variables = {
    list: model.variables.list.map(({ descriptor, role }) => ({ descriptor, role, ...STANDARD_NORMAL })),
  };

  async function differentiate(u: Float64Array, request: Request): Promise<Outputs> {
    const wanted = derivativeVariables(variables, request);
    const physical = { ...request, gradients: true, withRespectTo: range(n) };
    const { gradients, hessians, ...outputs } = await model.evaluate(nataf.toPhysical(u), physical);
    if (!gradients) return outputs;
    const each = (
      transform: (point: Float64Array, slopes: Float64Array, row: number) => Float64Array,
    ): Float64Array =>
      stack(range(u.length / n).map((row) => transform(rowOf(u, n, row), rowOf(gradients, size, row), row)));
    const first = each((point, slopes) => nataf.gradientToStandard(point, slopes));
    if (!hessians) return { ...outputs, gradients: pick(first, n, wanted) };
    const second = each((point, slopes, row) =>
      nataf.hessianToStandard(point, slopes, rowOf(hessians, size * n, row)),
    );
    const pairs = wanted.flatMap((i) => wanted.map((j) => i * n + j));
    return { ...outputs, gradients: pick(first, n, wanted), hessians: pick(second, n * n, pairs) };
  }

  return {
    variables,
    responses: model.responses,
    concurrency: model.concurrency,
    evaluate: (u, request = {}) =>
      request.gradients || request.hessians
        ? differentiate(u, request)
        : model.evaluate(nataf.toPhysical(u), {
            onFinished: request.onFinished,
            expendable: request.expendable,
          }),
  };
}

/** Discrete variables are allowed, as step functions; a method that needs derivatives must refuse them first. */
export function standardSpace(options: object, setup: Setup, model: Model): StandardSpace {
  const nataf = requireNataf(options, setup, model);
  return { nataf, model: inStandardSpace(model, nataf) };
}
