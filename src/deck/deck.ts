import type { Options } from '../../grammar/keyword.js';
import { parseSyntax, type Statement } from '../../grammar/parser.js';
import { blockNames, blocks, type BlockName } from '../../grammar/tree.js';
import { listed } from '../text.js';
import { Complaints } from './complaints.js';
import type { Source } from './diagnostic.js';
import { nestBlock } from './nest.js';
import { OptionsBuilder } from './options.js';
import { exactHomes, homesOf, nearestSpelling } from './suggest.js';
import { reportLeftover } from './syntax-errors.js';
import { ValueReader } from './values.js';

export type BlockOptions<Name extends BlockName> = Options<(typeof blocks)[Name]>;

/** The blocks of each kind, in the order of the deck. */
export type Blocks = { readonly [Name in BlockName]: readonly BlockOptions<Name>[] };

export interface Deck {
  /** An `environment` or `model` block that the deck leaves out is there with its defaults. */
  readonly blocks: Blocks;
  /** The blocks that have errors. Their options are incomplete, and not true to their type. */
  readonly flawed: ReadonlySet<object>;
  readonly complaints: Complaints;
}

interface RawBlock {
  readonly name: BlockName;
  readonly head?: Statement;
  readonly statements: Statement[];
}

/** Each keyword can be given once, so a longer block is not worth nesting. */
const MOST_KEYWORDS = 2000;

const spellings = new Map(
  blockNames.flatMap((name) => [name, ...blocks[name].spec.aliases].map((word) => [word, name])),
);

/** The block that a statement opens. An abbreviation or a misspelling must start its line, to be told from other keywords. */
function openedBy(
  { word, span, items }: Statement,
  inside: BlockName | undefined,
  complaints: Complaints,
): BlockName | undefined {
  if (spellings.has(word)) return spellings.get(word);
  const before = complaints.source.text.slice(Math.max(0, span.start - 80), span.start);
  if (items.length > 0 || !/(^|\n)[ \t]*$/.test(before)) return undefined;
  const shortened =
    word.length >= 3 ? [...spellings.keys()].find((name) => name.startsWith(word)) : undefined;
  const meant = shortened ?? nearestSpelling(word, spellings.keys());
  if (!meant || (inside && (shortened ? exactHomes : homesOf)(word, inside).length > 0)) return undefined;
  if (!shortened) complaints.report('error', span, `unknown keyword '${word}'`, `Did you mean '${meant}'?`);
  return spellings.get(meant);
}

function splitBlocks(statements: readonly Statement[], complaints: Complaints): RawBlock[] {
  const raw: RawBlock[] = [];
  for (const statement of statements) {
    const open = raw.at(-1);
    const name = openedBy(statement, open?.name, complaints);
    if (name) raw.push({ name, head: statement, statements: [] });
    else if (open) open.statements.push(statement);
    else if (statement === statements[0]) {
      const remedy = `Start with ${listed(blockNames, 'or')}, and start comments with '#'.`;
      complaints.report('error', statement.span, `'${statement.word}' comes before the first block`, remedy);
    }
  }
  for (const name of ['environment', 'model'] as const) {
    if (!raw.some((block) => block.name === name)) raw.push({ name, statements: [] });
  }
  return raw;
}

/** Reads a deck as far as its keywords go. Errors are collected in `complaints`, and later stages add theirs. */
export function readDeck(source: Source): Deck {
  const complaints = new Complaints(source);
  const syntax = parseSyntax(source.text);
  for (const leftover of syntax.leftovers) reportLeftover(leftover, complaints);
  const interrupted = new Set(syntax.leftovers.map(({ after }) => after));

  const builder = new OptionsBuilder(complaints, new ValueReader(complaints, interrupted));
  const found = Object.fromEntries(blockNames.map((name): [BlockName, object[]] => [name, []]));
  const flawed = new Set<object>();
  for (const { name, head, statements } of splitBlocks(syntax.statements, complaints)) {
    if (statements.length > MOST_KEYWORDS) {
      complaints.report(
        'error',
        head?.span,
        `this block has ${statements.length} keywords, and the limit is ${MOST_KEYWORDS}`,
        'Put strings in quotes.',
      );
      complaints.throwIfErrors();
    }
    const before = complaints.errorCount;
    const options = builder.option(nestBlock(name, head, statements, complaints)) as object;
    if (complaints.errorCount > before || statements.some((statement) => interrupted.has(statement)))
      flawed.add(options);
    found[name].push(options);
  }
  return { blocks: found as unknown as Blocks, flawed, complaints };
}
