// Designs and uncertainties as one standard normal space, where a design may set distribution parameters.
import type { DesignReliabilityOptions } from '../../../grammar/methods/reliability.js';
import { InputError, MethodError } from '../../errors.js';
import type { Model, Outputs, Request } from '../../models/model.js';
import { selectVariables } from '../../models/restrict.js';
import { insert, lognormalForm, parameterNamed, parameterNames } from '../../models/variables/insertion.js';
import type { Variable } from '../../models/variables/variable.js';
import { fromNormal, type Distribution } from '../../numerics/distributions/distribution.js';
import { coupledRows } from '../../numerics/matrix.js';
import { Nataf } from '../../numerics/nataf.js';
import { eachRow, range, rowOf, stack } from '../../numerics/vector.js';
import { listed } from '../../text.js';
import type { Setup } from '../engine.js';
import { standardSpace } from '../standard-space.js';
import type { DesignSpace } from './design-space.js';

export interface JointModel {
  /** Over the design variables, then the uncertain ones. */
  readonly model: Model;
  /** Over the uncertain variables alone, at one design in its own units. */
  at(design: readonly number[]): Model;
}

/** For an uncertain variable's position, the position of the design variable that sets each of its parameters. */
type Mapping = Map<number, Map<string, number>>;

function readMapping(options: DesignReliabilityOptions, { check }: Setup, space: DesignSpace): Mapping {
  const words = options.parameter_mapping ?? [];
  const { list } = space.model.variables;
  const refuse = (cause: string, remedy: string): Error =>
    check.error(options, 'parameter_mapping', cause, remedy);
  if (words.length % 3 !== 0)
    throw refuse(
      `${words.length} names do not make whole triples`,
      "Give a design variable, an uncertain variable and a parameter: 'd' 'X' 'mean'.",
    );
  const names = list.map(({ descriptor }) => descriptor);
  const count = space.variables.length;
  const mapping: Mapping = new Map();
  for (let k = 0; k < words.length; k += 3) {
    const [from, to] = [names.indexOf(words[k]), names.indexOf(words[k + 1], count)];
    if (from < 0 || from >= count)
      throw refuse(
        `'${words[k]}' is not a design variable`,
        `Choose ${listed(names.slice(0, count), 'or')}.`,
      );
    if (to < 0)
      throw refuse(
        `'${words[k + 1]}' is not an uncertain variable`,
        `Choose ${listed(names.slice(count), 'or')}.`,
      );
    const keywords = parameterNames(list[to]);
    const keyword = parameterNamed(list[to], words[k + 2]);
    if (!keyword) {
      const remedy =
        keywords.length > 0
          ? `Choose ${listed(keywords, 'or')}.`
          : 'Its type has none that a design can set.';
      throw refuse(`'${names[to]}' has no parameter '${words[k + 2]}'`, remedy);
    }
    const parameters = mapping.get(to) ?? new Map<string, number>();
    if (parameters.has(keyword))
      throw refuse(`'${keyword}' of '${names[to]}' is set twice`, 'Keep one triple.');
    mapping.set(to, parameters.set(keyword, from));
    if (list[to].type === 'lognormal_uncertain' && !lognormalForm(list[to], [...parameters.keys()]))
      throw refuse(
        `${listed([...parameters.keys()])} of '${names[to]}' cannot be set together`,
        "Pair 'mean' with 'std_deviation' or 'error_factor', or 'lambda' with 'zeta'.",
      );
  }
  return mapping;
}

function distributionAt(
  variable: Variable,
  parameters: Map<string, number>,
  valueOf: (design: number) => number,
): Distribution {
  const changes = Object.fromEntries([...parameters].map(([keyword, design]) => [keyword, valueOf(design)]));
  return insert(variable, changes).distribution!;
}

/** Valid parameters form a convex set, so the corners of the design space stand for all of it. */
function checkCorners(
  options: DesignReliabilityOptions,
  { check }: Setup,
  list: readonly Variable[],
  mapping: Mapping,
): void {
  for (const [position, parameters] of mapping) {
    const designs = [...new Set(parameters.values())];
    for (const corner of range(2 ** designs.length)) {
      try {
        distributionAt(list[position], parameters, (i) =>
          (corner >> designs.indexOf(i)) & 1 ? list[i].upper : list[i].lower,
        );
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw check.error(
          options,
          'parameter_mapping',
          `at a bound of the designs, ${error.message}`,
          'Narrow the bounds of the design variables.',
        );
      }
    }
  }
}

export function jointModel(options: DesignReliabilityOptions, setup: Setup, space: DesignSpace): JointModel {
  const { nataf, model } = standardSpace(options, setup, space.model);
  const { list, correlation } = space.model.variables;
  const mapping = readMapping(options, setup, space);
  checkCorners(options, setup, list, mapping);
  const [width, count] = [list.length, space.variables.length];
  const correlated = correlation && coupledRows(correlation, width).some((i) => mapping.has(i));

  /** Corrects a point that was mapped with the declared parameters. */
  function applyDesign(x: Float64Array, u: Float64Array): void {
    const changed = new Map(
      [...mapping].map(([i, parameters]) => [i, distributionAt(list[i], parameters, (design) => x[design])]),
    );
    if (!correlated) return changed.forEach((distribution, i) => (x[i] = fromNormal(distribution, u[i])));
    const fitted = Nataf.fit(
      nataf.marginals.map((marginal, i) => changed.get(i) ?? marginal),
      correlation,
    );
    if (fitted instanceof Nataf) return x.set(fitted.toPhysical(u).subarray(count), count);
    throw new MethodError(
      `the variables cannot have their correlations at the design ${x.subarray(0, count).join(', ')}`,
    );
  }

  function evaluate(u: Float64Array, request?: Request, design?: readonly number[]): Promise<Outputs> {
    const x = nataf.toPhysical(u);
    for (let row = 0; row < u.length / width; row++) {
      if (design) x.set(design, row * width);
      if (mapping.size > 0) applyDesign(rowOf(x, width, row), rowOf(u, width, row));
    }
    return space.model.evaluate(x, request);
  }

  return {
    model: { ...model, evaluate },
    at: (design) => ({
      ...model,
      variables: selectVariables(model.variables, range(width).slice(count)),
      evaluate: (u, request) =>
        evaluate(
          stack(eachRow(u, width - count).flatMap((row) => [new Float64Array(count), row])),
          request,
          design,
        ),
    }),
  };
}
