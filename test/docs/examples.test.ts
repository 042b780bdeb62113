import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { describe, expect, it } from 'vitest';
import { toJson } from '../../src/index.js';
import { expectValidResults, lightExamples, runExample } from '../support/examples.js';
import { read, ROOT, solve } from '../support/study.js';

describe('the examples', () => {
  it.each(lightExamples)('%s runs, and its results fit the schema', (example) => {
    runExample(example);
  });
});

describe.each(globSync(['README.md', 'docs/**/*.md'], { cwd: ROOT }).sort())('%s', (page) => {
  const text = read(ROOT, page);
  const decks = [...text.matchAll(/^```dakota\n([^]*?)^```/gm)].map(([, deck], i) => [i + 1, deck] as const);

  it.each(decks)('deck %d runs', async (_, deck) => {
    expectValidResults(toJson(await solve(deck)));
  });

  it('links to files and headings that exist', () => {
    const links = [
      ...text.replace(/```[^]*?```|`[^`\n]*`/g, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    ];
    const broken = links.filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      if (!existsSync(join(ROOT, target))) return true;
      const headings = () => read(ROOT, target).match(/(?<=^#+ ).*/gm) ?? [];
      return (
        anchor &&
        !headings().some(
          (heading) =>
            heading
              .toLowerCase()
              .replace(/[^\w -]/g, '')
              .replaceAll(' ', '-') === anchor,
        )
      );
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
