import type { SurrogateOptions } from '../../grammar/blocks/surrogate.js';
import type { Model } from '../models/model.js';
import type { Variables } from '../models/variables/variable.js';
import type { Builder } from './builder.js';
import type { ModelNode } from './graph.js';

export function buildSurrogate(
  options: SurrogateOptions,
  node: ModelNode,
  variables: Variables,
  builder: Builder,
): Model {
  throw builder.check.error(
    options,
    undefined,
    `model '${node.id}' of ${variables.list.length} variables cannot be built yet`,
  );
}
