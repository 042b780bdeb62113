// Files that derive from the source. `npm run generate` rewrites them; otherwise a stale one fails.
import { join } from 'node:path';
import { createGenerator } from 'ts-json-schema-generator';
import { describe, expect, it } from 'vitest';
import { blockNames, blocks, type Entry } from '../../grammar/tree.js';
import { allPaths, blockEntries, childGroups, describeKeyword } from '../../src/deck/manual.js';
import { ROOT } from '../support/study.js';

const json = (value: unknown) => `${JSON.stringify(value, undefined, 2)}\n`;
const markdown = (text: string) =>
  text
    .split('`')
    .map((part, i) => (i % 2 ? part : part.replace(/[*<]/g, '\\$&')))
    .join('`');

function reference(): string {
  const listedAt = new Map<unknown, string>();
  const items = (parent: Entry, path: string[]): string[] =>
    childGroups(parent).flatMap((group) =>
      group.flatMap((entry) => {
        const { children, alternatives } = entry.keyword.spec;
        const rivals = group.length > 1 && entry.set?.spec.anonymous ? '◇ ' : '';
        const line = `- ${rivals}\`${entry.name}\`: ${markdown(describeKeyword(entry))}`;
        const below = children ?? alternatives;
        const earlier = below && Object.keys(below).length > 0 && listedAt.get(below);
        if (earlier) return `${line} Its keywords are those of \`${earlier}\`.`;
        listedAt.set(below, [...path, entry.name].slice(-3).join(' '));
        return [line, ...items(entry, [...path, entry.name]).map((item) => `  ${item}`)];
      }),
    );
  const sections = blockEntries.map(
    (block) => `## ${block.name}\n\n${describeKeyword(block)}\n\n${items(block, [block.name]).join('\n')}`,
  );
  const preface =
    'Generated from the keyword tree by `npm run generate`. `uqx help KEYWORD` shows one entry.\nNeighbouring keywords marked ◇ are alternatives.';
  return `${['# Keyword reference', preface, ...sections].join('\n\n')}\n`;
}

function unsupportedKeywords(): string {
  const table = (reasonOf: (entry: Entry) => string | undefined) => {
    const byReason = new Map<string, Set<string>>();
    for (const path of allPaths()) {
      const reason = reasonOf(path.at(-1)!);
      if (reason)
        byReason.set(
          reason,
          (byReason.get(reason) ?? new Set()).add(
            `\`${path
              .slice(1)
              .slice(-2)
              .map(({ name }) => name)
              .join(' ')}\``,
          ),
        );
    }
    return [
      '| Keywords | Why |',
      '| --- | --- |',
      ...[...byReason].map(([reason, names]) => `| ${[...names].join(', ')} | ${markdown(reason)} |`),
    ].join('\n');
  };
  const parts = [
    '# Unsupported keywords',
    'Generated from the keyword tree by `npm run generate`.',
    '## Refused with an error',
    table(({ keyword }) => keyword.spec.unsupported),
    '## Accepted with a note, and without effect',
    table(({ keyword }) => keyword.spec.ignored),
  ];
  return `${parts.join('\n\n')}\n`;
}

function editorGrammar() {
  const words = (spellings: string[]) => `(?i)\\b(${[...new Set(spellings)].sort().join('|')})\\b`;
  const entries = allPaths().flatMap((path) => path.slice(1).slice(-1));
  const spellingsOf = (supported: boolean) =>
    entries
      .filter(({ keyword }) => !keyword.spec.unsupported === supported)
      .flatMap(({ spellings }) => spellings);
  return {
    name: 'uqx deck',
    scopeName: 'source.uqx',
    fileTypes: ['in'],
    patterns: [
      { name: 'comment.line.number-sign.uqx', match: '#.*$' },
      { name: 'string.quoted.single.uqx', begin: "'", end: "'" },
      { name: 'string.quoted.double.uqx', begin: '"', end: '"' },
      {
        name: 'keyword.control.block.uqx',
        match: words(blockNames.flatMap((name) => [name, ...blocks[name].spec.aliases])),
      },
      { name: 'support.type.keyword.uqx', match: words(spellingsOf(true)) },
      { name: 'invalid.illegal.unsupported.uqx', match: words(spellingsOf(false)) },
      {
        name: 'constant.numeric.uqx',
        match: '(?i)(?<![\\w.])[-+]?((\\d+\\.?\\d*|\\.\\d+)([ed][-+]?\\d+)?|inf(inity)?\\b)',
      },
      { name: 'keyword.operator.uqx', match: '[=*:]' },
    ],
  };
}

function resultsSchema() {
  const schema = createGenerator({
    path: join(ROOT, 'src/results/results.ts'),
    skipTypeCheck: true,
    additionalProperties: true,
  }).createSchema('Results');
  // JSON has no NaN or infinity, so any number may be null.
  const nullable = (type: unknown) =>
    [type].flat().includes('number') ? [...new Set([type, 'null'].flat())] : type;
  return JSON.parse(JSON.stringify(schema), (key, value) => (key === 'type' ? nullable(value) : value));
}

describe('generated files', () => {
  it('docs/keywords.md', () => expect(reference()).toMatchFileSnapshot(join(ROOT, 'docs/keywords.md')));
  it('docs/unsupported.md', () =>
    expect(unsupportedKeywords()).toMatchFileSnapshot(join(ROOT, 'docs/unsupported.md')));
  it('grammar/uqx.tmLanguage.json', () =>
    expect(json(editorGrammar())).toMatchFileSnapshot(join(ROOT, 'grammar/uqx.tmLanguage.json')));
  it('docs/results.schema.json', () =>
    expect(json(resultsSchema())).toMatchFileSnapshot(join(ROOT, 'docs/results.schema.json')));
});
