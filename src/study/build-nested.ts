import type { MappingOptions, NestedOptions } from '../../grammar/blocks/nested.js';
import { Refusal, type Checker } from '../../grammar/checker.js';
import { InputError } from '../errors.js';
import { initialPoint, type Model } from '../models/model.js';
import { History } from '../models/nested/history.js';
import { EXPANSIONS, type Nesting } from '../models/nested/inner-study.js';
import { innerVariables } from '../models/nested/inner-variables.js';
import { nestedModel } from '../models/nested/nested-model.js';
import { readRecipes } from '../models/nested/response-mapping.js';
import { statisticsOf } from '../models/nested/statistics.js';
import { describeTarget, readLinks, type Link, type Sides } from '../models/nested/variable-mapping.js';
import { activePositions } from '../models/restrict.js';
import type { Variables } from '../models/variables/variable.js';
import type { NestedSummary } from '../results/nested.js';
import type { Builder } from './builder.js';
import type { ModelNode } from './graph.js';

function attempt(sides: Sides, links: readonly Link[], point: Float64Array): Variables | InputError {
  try {
    return innerVariables(sides, links, point);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/**
 * Inner variables to check the inner method with. The outer initial point may never be evaluated, so if
 * it gives invalid parameters the deck's own stand in.
 */
function firstVariables(
  options: MappingOptions,
  sides: Sides,
  links: readonly Link[],
  check: Checker,
): Variables {
  const start = initialPoint(sides.outer);
  const first = attempt(sides, links, start);
  for (const { outer } of links.filter(({ parameter }) => parameter)) {
    const { descriptor, lower, upper } = sides.outer.list[outer];
    for (const bound of [lower, upper].filter(Number.isFinite)) {
      const fault = attempt(sides, links, start.with(outer, bound));
      if (!(fault instanceof InputError)) continue;
      const cause = `with '${descriptor}' at its bound ${bound}, ${fault.message}`;
      check.warning(
        options,
        'secondary_variable_mapping',
        cause,
        'The study stops if it gets there. Narrow the bounds.',
      );
    }
  }
  const values = links.filter(({ parameter }) => !parameter);
  return first instanceof InputError ? innerVariables(sides, values, start) : first;
}

function optionalModel(
  options: NestedOptions,
  node: ModelNode,
  variables: Variables,
  builder: Builder,
): Model | undefined {
  const pointer = options.optional_interface_pointer;
  if (!pointer) return undefined;
  const id = pointer.optional_interface_responses_pointer;
  const responses = (id !== undefined && node.links.responses.get(id)) || node.responses;
  for (const part of ['gradients', 'hessians'] as const) {
    if (responses[part] !== 'none' || !['analytic', 'mixed'].includes(node.responses[part])) continue;
    const cause = `the nested model offers analytic ${part}, and its optional interface has none`;
    builder.check.error(
      pointer,
      'optional_interface_responses_pointer',
      cause,
      `Give either 'numerical_${part}'.`,
    );
  }
  return builder.simulation(node, pointer.value, variables, responses);
}

function summarise(id: string, nesting: Nesting, descriptors: readonly string[]): NestedSummary {
  const { outer, inner, links, method, history } = nesting;
  return {
    kind: 'nested',
    id,
    method,
    studies: history.studies,
    variables: links.map((link) => ({
      descriptor: outer.list[link.outer].descriptor,
      sets: describeTarget(inner, link),
    })),
    statistics: history.ranges,
    distribution: history.tail,
    horsetails: history.horsetails(descriptors),
  };
}

export function buildNested(
  options: NestedOptions,
  node: ModelNode,
  variables: Variables,
  builder: Builder,
): Model {
  const { check } = builder;
  const { sub_method_pointer: mapping, export_horsetail_file: file } = options;
  const method = node.links.methods.get(mapping.value);
  if (!method) throw new Refusal();
  const { algorithm } = method.options;
  const { descriptors } = method.model.responses;
  const direct = optionalModel(options, node, variables, builder);
  const designing = node.responses.options.functions.kind !== 'response_functions';
  const sides = { outer: variables, inner: method.model.variables, designing, spare: direct !== undefined };
  const links = readLinks(mapping, sides, check);
  const first = builder.model(method.model, firstVariables(mapping, sides, links, check));
  const plan = builder.method(method, first);
  const fixedDesign = Boolean(plan.fixedDesign) && !plan.extensible;
  const statistics = statisticsOf(algorithm, first.variables, descriptors, check);
  if (statistics.length === 0) {
    const remedy =
      "Ask it for levels, or use a method that gives moments, or bounds as 'global_interval_est' does.";
    throw check.error(
      mapping,
      undefined,
      `'${algorithm.kind}' gives no statistics for a nested model to return`,
      remedy,
    );
  }

  const active = activePositions(first.variables, 'aleatory');
  const spanned = ({ inner, parameter }: Link): boolean => !parameter && active.includes(inner);
  const nesting: Nesting = {
    outer: variables,
    inner: sides.inner,
    links,
    statistics,
    recipes: readRecipes(mapping, statistics, node.responses, direct?.responses, check),
    method: algorithm.kind,
    spanning: EXPANSIONS.includes(algorithm.kind) && links.every(spanned),
    history: builder.shared(node, () => new History(statistics, file !== undefined)),
    run: (inner, wrap, key) => builder.method(method, wrap(builder.model(method.model, inner))).run(key),
    warn: (message) => builder.warn(message),
  };
  builder.report(node, () => {
    const summary = summarise(node.id, { ...nesting, inner: first.variables }, descriptors);
    if (!file) return { summary };
    const table = nesting.history.table(variables.list, descriptors);
    if (table.rowsPerBlock === 0) {
      builder.warn(
        `${file.value} is not written: '${algorithm.kind}' gave no distribution function. Ask it for levels.`,
      );
      return { summary };
    }
    const description = 'the distribution functions of the inner studies';
    return { summary, files: [{ path: file.value, format: file.format, description, ...table }] };
  });
  const analytic = first.responses.gradients === 'analytic' && method.model.options.type.kind === 'single';
  return nestedModel({
    ...nesting,
    responses: node.responses,
    direct,
    concurrency: first.concurrency,
    fixedDesign,
    analytic,
  });
}
