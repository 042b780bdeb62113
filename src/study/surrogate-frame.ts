// How a surrogate's variables relate to those of the model that it stands for.
import type { SurrogateOptions } from '../../grammar/blocks/surrogate.js';
import type { Model } from '../models/model.js';
import { activePositions, restrict } from '../models/restrict.js';
import type { Variables } from '../models/variables/variable.js';
import { range } from '../numerics/vector.js';
import { counted } from '../text.js';
import type { Builder } from './builder.js';
import type { ModelNode } from './graph.js';

/** A surrogate block that is being built. */
export interface Site {
  readonly options: SurrogateOptions;
  readonly node: ModelNode;
  readonly variables: Variables;
  readonly builder: Builder;
}

export interface Truth {
  /** Over the surrogate's variables, in their order. With a variables block of its own, it keeps those distributions. */
  readonly model: Model;
  /** Where each of them stands among the truth's own. */
  readonly positions: readonly number[];
}

/** Variables are matched by descriptor if that finds them all, and otherwise by position. */
export function alignTruth(truth: ModelNode, { options, node, variables, builder }: Site): Truth {
  const model = builder.model(truth, truth.variables === node.variables ? variables : undefined);
  const own = model.variables.list.map(({ descriptor }) => descriptor);
  const named = variables.list.map(({ descriptor }) => own.indexOf(descriptor));
  const [responses, theirs] = [node, model].map((one) => one.responses.descriptors.length);
  if (responses !== theirs) {
    const cause = `the surrogate has ${counted(responses, 'response')}, and the model that it stands for has ${theirs}`;
    throw builder.check.error(options, undefined, cause, "Give both the same 'responses_pointer'.");
  }
  if (named.includes(-1) && own.length !== named.length) {
    const cause = `the model that the surrogate stands for has no variable '${variables.list[named.indexOf(-1)].descriptor}'`;
    throw builder.check.error(options, undefined, cause, "Give both the same 'variables_pointer'.");
  }
  const positions = named.includes(-1) ? range(own.length) : named;
  return { model: restrict(model, positions), positions };
}

/** The variables that a surrogate spans whatever its method: the active ones or, by default, the uncertain ones. */
export function usualSpan(variables: Variables): number[] {
  const active = activePositions(variables, 'uncertain');
  const design = active.length > 0 ? active : activePositions(variables, 'design');
  return design.length > 0 ? design : range(variables.list.length);
}

export function union(...sets: (readonly number[])[]): number[] {
  return [...new Set(sets.flat())].sort((a, b) => a - b);
}

/** The model over `span`, all of it active, with the other variables as in `point`. */
export function sliceAt(model: Model, span: readonly number[], point: Float64Array): Model {
  const list = model.variables.list.map((variable, i) =>
    span.includes(i) ? variable : { ...variable, initial: point[i] },
  );
  const slice = restrict(
    { ...model, variables: { ...model.variables, list }, evaluate: (...call) => model.evaluate(...call) },
    span,
  );
  return { ...slice, variables: { ...slice.variables, view: 'all' } };
}

/** Names all that a build depends on: the spanned variables' distributions, and the other variables' values. */
export function buildKey({ list }: Variables, span: readonly number[], point: Float64Array): string {
  return JSON.stringify(
    list.map(({ parameters, lower, upper }, i) => (span.includes(i) ? [parameters, lower, upper] : point[i])),
  );
}
