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
