import type { EnsembleOptions, SurrogateOptions } from '../../grammar/blocks/surrogate.js';
import { Refusal } from '../../grammar/checker.js';
import { initialPoint, type Model } from '../models/model.js';
import { requireGradients } from '../models/require-gradients.js';
import { Ledger } from '../models/surrogate/ledger.js';
import { surrogateModel, type Built, type SurrogateParts } from '../models/surrogate/surrogate-model.js';
import { taylorSeries } from '../models/surrogate/taylor.js';
import type { Variables } from '../models/variables/variable.js';
import { counted } from '../text.js';
import { GlobalSurrogate } from './build-global-surrogate.js';
import type { Builder } from './builder.js';
import type { ModelNode } from './graph.js';
import { alignTruth, sliceAt, union, usualSpan, type Site } from './surrogate-frame.js';

type Recipe = Pick<SurrogateParts, 'truth' | 'span' | 'build'>;

function linked({ node }: Site, id: string): ModelNode {
  const target = node.links.models.get(id);
  if (!target) throw new Refusal();
  return target;
}

function buildEnsemble(options: EnsembleOptions, site: Site): Model {
  const {
    ordered_model_fidelities: ordered,
    truth_model_pointer: truth,
    approximation_models: others = [],
  } = options;
  if (ordered ? truth || others.length > 0 : !truth) {
    const remedy =
      "Give either 'ordered_model_fidelities', or 'truth_model_pointer' and 'approximation_models'.";
    throw site.builder.check.error(
      options,
      undefined,
      'the ensemble must name its truth, in one way',
      remedy,
    );
  }
  const fidelities = (ordered ?? [...others, truth ?? '']).map((id) => {
    const member = linked(site, id);
    return site.builder.model(member, member.variables === site.node.variables ? site.variables : undefined);
  });
  const model = fidelities[fidelities.length - 1];
  const { variables, responses, concurrency, cost } = model;
  return {
    variables,
    responses,
    concurrency,
    cost,
    fidelities,
    evaluate: (...call) => model.evaluate(...call),
  };
}

function taylorRecipe(pointer: string, site: Site, ledger: Ledger): Recipe {
  const { variables, options, builder } = site;
  const aligned = alignTruth(linked(site, pointer), site).model;
  requireGradients(options, undefined, { model: aligned, check: builder.check });
  const truth = { ...aligned, variables };
  const initial = initialPoint(variables);
  const usual = usualSpan(variables).filter((i) => variables.list[i].domain === 'continuous');
  async function expand(span: readonly number[], point: Float64Array): Promise<Built> {
    const approximations = await taylorSeries(sliceAt(truth, span, point));
    ledger.quality.points.new = 1;
    builder.warn(
      'a Taylor series rests on one run, so it has no cross-validation error. It holds only near that point, and no interval allows for its error.',
    );
    return { approximations, halfWidth: Float64Array.from(span, (i) => Math.max(1, Math.abs(initial[i]))) };
  }
  if (!variables.list.some(({ domain }) => domain === 'continuous'))
    throw builder.check.error(
      options,
      undefined,
      'a Taylor series needs continuous variables',
      "Use a 'global' surrogate.",
    );
  return {
    truth,
    span: (active) => union(usual, active),
    build(span, point) {
      const centre = point.map((value, i) => (span.includes(i) ? initial[i] : value));
      return ledger.build(`${span.join()} at ${centre.join()}`, () => expand(span, point));
    },
  };
}

/** Under `id_surrogates`, the other responses come from the truth. */
function chosenResponses(recipe: Recipe, { options, node, builder }: Site): Recipe {
  const { id_surrogates: ids } = options;
  const count = node.responses.descriptors.length;
  if (ids?.some((id) => id > count))
    throw builder.check.error(
      options,
      'id_surrogates',
      `the model has only ${counted(count, 'response')}`,
      'Count from 1.',
    );
  if (!ids || new Set(ids).size === count) return { ...recipe, truth: undefined };
  if (!recipe.truth)
    throw builder.check.error(
      options,
      'id_surrogates',
      'the other responses have no model to come from',
      "Give a 'truth_model_pointer'.",
    );
  return {
    ...recipe,
    async build(span, point) {
      const built = await recipe.build(span, point);
      return {
        ...built,
        approximations: built.approximations.map((one, k) => (ids.includes(k + 1) ? one : undefined)),
      };
    },
  };
}

export function buildSurrogate(
  options: SurrogateOptions,
  node: ModelNode,
  variables: Variables,
  builder: Builder,
): Model {
  const site = { options, node, variables, builder };
  const { scope } = options;
  if (scope.kind === 'ensemble') return buildEnsemble(scope, site);
  const shape = { variables, responses: node.responses };
  const ledger = builder.shared(node, () => new Ledger(scope.kind === 'global' ? scope : undefined));
  const type = scope.kind === 'global' ? scope.approximation.kind : 'taylor_series';
  builder.report(node, () => ledger.report(node.id, type, shape));
  const modelOf = (recipe: Recipe): Model =>
    surrogateModel({
      ...shape,
      ...chosenResponses(recipe, site),
      onCall: (...call) => ledger.countCall(...call),
    });
  if (scope.kind === 'local') return modelOf(taylorRecipe(scope.truth_model_pointer, site, ledger));

  const global = new GlobalSurrogate(scope, site, ledger);
  const { truth } = global;
  const through = (points: Float64Array, values: Float64Array): Model =>
    modelOf(global.recipe({ points, values }));
  return { ...modelOf(global.recipe()), approximation: truth && { truth, through } };
}
