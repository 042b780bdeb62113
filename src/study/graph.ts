import type { InterfaceOptions } from '../../grammar/blocks/interface.js';
import type { MethodOptions } from '../../grammar/blocks/method.js';
import type { ModelOptions } from '../../grammar/blocks/model.js';
import type { Responses } from '../models/model.js';
import type { Variables } from '../models/variables/variable.js';

/** What a block's pointer keywords lead to, by the id that the deck wrote. */
export interface Links {
  readonly methods: ReadonlyMap<string, MethodNode>;
  readonly models: ReadonlyMap<string, ModelNode>;
  readonly interfaces: ReadonlyMap<string, InterfaceOptions>;
  readonly responses: ReadonlyMap<string, Responses>;
}

export interface MethodNode {
  /** Empty if the block has none. */
  readonly id: string;
  readonly options: MethodOptions;
  readonly model: ModelNode;
  readonly links: Links;
}

export interface ModelNode {
  readonly id: string;
  readonly options: ModelOptions;
  readonly variables: Variables;
  readonly responses: Responses;
  /** Set for a simulation model. */
  readonly interface?: InterfaceOptions;
  readonly links: Links;
}

/** Every method and model below a method, itself included, each once. */
export function nodesBelow(top: MethodNode): { methods: Set<MethodNode>; models: Set<ModelNode> } {
  const [methods, models] = [new Set([top]), new Set<ModelNode>()];
  const follow = ({ links }: MethodNode | ModelNode): void => {
    for (const method of links.methods.values()) visitMethod(method);
    for (const model of links.models.values()) visitModel(model);
  };
  function visitMethod(method: MethodNode): void {
    methods.add(method);
    visitModel(method.model);
    follow(method);
  }
  function visitModel(model: ModelNode): void {
    if (models.has(model)) return;
    models.add(model);
    follow(model);
  }
  visitMethod(top);
  return { methods, models };
}
