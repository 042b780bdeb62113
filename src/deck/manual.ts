// What the keyword tree says about a keyword, for `uqx help` and the reference page.
import { blockNames, blocks, entriesOf, pathsBelow, type Entry } from '../../grammar/tree.js';
import { describeValue } from './values.js';

export const blockEntries: readonly Entry[] = blockNames.map((name) => ({
  name,
  keyword: blocks[name],
  spellings: [name, ...blocks[name].spec.aliases],
}));

/** The path to every keyword, each starting with its block. */
export function allPaths(): (readonly Entry[])[] {
  return blockEntries.flatMap((block) => [[block], ...pathsBelow(block.keyword, [block])]);
}

/** The help line, then what the keyword takes, its default, its other names and its standing. */
export function describeKeyword({ keyword, set, name }: Entry): string {
  const { help, value, fallback, required, aliases, ignored, unsupported, alternatives } = keyword.spec;
  if (unsupported) return `Not supported. ${unsupported}`;
  const options = alternatives
    ? entriesOf(keyword)
        .filter((entry) => entry.set === keyword)
        .map((entry) => entry.name)
    : [];
  const facts = [
    help,
    value && `Takes ${describeValue(value)}.`,
    options.length > 0 && `One of: ${options.join(', ')}.`,
    required && 'Required.',
    fallback !== undefined && `Default: ${[fallback].flat().join(' ')}.`,
    set?.spec.anonymous && set.spec.fallback === name && !help.includes('default') && 'The default.',
    aliases.length > 0 && `Also: ${aliases.join(', ')}.`,
    ignored && `No effect: ${ignored}`,
  ];
  return facts.filter(Boolean).join(' ');
}

/** A keyword's children, with those that exclude one another gathered in one list. */
export function childGroups({ keyword }: Entry): Entry[][] {
  const groups = new Map<unknown, Entry[]>();
  for (const entry of entriesOf(keyword))
    groups.set(entry.set ?? entry, [...(groups.get(entry.set ?? entry) ?? []), entry]);
  return [...groups.values()];
}
