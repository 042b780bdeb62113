import { environmentBlock } from './blocks/environment.js';
import { interfaceBlock } from './blocks/interface.js';
import { methodBlock } from './blocks/method.js';
import { modelBlock } from './blocks/model.js';
import { responsesBlock } from './blocks/responses.js';
import { variablesBlock } from './blocks/variables.js';
import type { Keyword } from './keyword.js';

/** The keyword tree: everything that a deck may say. */
export const blocks = {
  environment: environmentBlock,
  method: methodBlock,
  model: modelBlock,
  variables: variablesBlock,
  interface: interfaceBlock,
  responses: responsesBlock,
};

export type BlockName = keyof typeof blocks;

export const blockNames = Object.keys(blocks) as BlockName[];

/** Keywords of older Dakota versions, and what took their place. */
export const retired: ReadonlyMap<string, string> = new Map([
  ['all_variables', "Write 'active all' in the variables block."],
  ['application', 'Leave it out: the interface block needs no such word.'],
  ['histogram_uncertain', "Use 'histogram_bin_uncertain' or 'histogram_point_uncertain'."],
  ['discrete_design', "Use 'discrete_design_range'."],
  ['discrete_state', "Use 'discrete_state_range'."],
  ['discrete_design_set_integer', "Write 'discrete_design_set integer'."],
  ['discrete_design_set_real', "Write 'discrete_design_set real'."],
  ['discrete_state_set_integer', "Write 'discrete_state_set integer'."],
  ['discrete_state_set_real', "Write 'discrete_state_set real'."],
  ['previous_samples', "Give the first size as 'samples' and each increment in 'refinement_samples'."],

  ['nond_reliability', "Use 'local_reliability'."],
  ['nond_evidence', "Use 'global_evidence'."],
]);

/** A keyword as its parent offers it. */
export interface Entry {
  readonly name: string;
  readonly keyword: Keyword<unknown>;
  /** The name and its aliases. */
  readonly spellings: readonly string[];
  /** The set of alternatives that it is one of. */
  readonly set?: Keyword<unknown>;
}

const entryCache = new WeakMap<Keyword<unknown>, Entry[]>();

/** The keywords that may follow `parent`, with anonymous sets of alternatives opened up. */
export function entriesOf(parent: Keyword<unknown>): readonly Entry[] {
  let entries = entryCache.get(parent);
  if (entries) return entries;
  const entry = (name: string, keyword: Keyword<unknown>, set?: Keyword<unknown>): Entry[] =>
    keyword.spec.anonymous
      ? [...entriesOf(keyword)]
      : [{ name, keyword, spellings: [name, ...keyword.spec.aliases], set }];
  entries = [
    ...Object.entries(parent.spec.alternatives ?? {}).flatMap(([name, keyword]) =>
      entry(name, keyword, parent),
    ),
    ...Object.entries(parent.spec.children ?? {}).flatMap(([name, keyword]) => entry(name, keyword)),
  ];
  entryCache.set(parent, entries);
  return entries;
}

/** Every keyword below `parent`, depth first, as the path of entries that leads to it. */
export function* pathsBelow(
  parent: Keyword<unknown>,
  prefix: readonly Entry[] = [],
): Generator<readonly Entry[]> {
  for (const entry of entriesOf(parent)) {
    const path = [...prefix, entry];
    yield path;
    yield* pathsBelow(entry.keyword, path);
  }
}
