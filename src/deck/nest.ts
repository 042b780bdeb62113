// Nests a block's flat statements by the keyword tree. A keyword goes to the innermost open keyword that
// offers it, else to one that came earlier, else it waits for its parent to turn up.
import type { Statement } from '../../grammar/parser.js';
import { blocks, entriesOf, retired, type BlockName, type Entry } from '../../grammar/tree.js';
import { listed } from '../text.js';
import type { Complaints } from './complaints.js';
import { exactHomes, homesOf, nearestSpelling, whereItBelongs } from './suggest.js';

/** A keyword that the deck gave. */
export interface KeywordNode {
  readonly entry: Entry;
  /** Left out where the keyword is implied, as the default of a set of alternatives is. */
  readonly statement?: Statement;
  readonly parent?: KeywordNode;
  readonly children: Map<Entry, KeywordNode>;
}

interface Place {
  readonly parent: KeywordNode;
  readonly entry: Entry;
}

type Matcher = (entry: Entry) => boolean;

function named(word: string): Matcher {
  return (entry) => entry.spellings.includes(word);
}

function startingWith(word: string): Matcher {
  return (entry) => !retired.has(word) && entry.spellings.some((spelling) => spelling.startsWith(word));
}

function ancestry(node: KeywordNode): KeywordNode[] {
  return node.parent ? [node, ...ancestry(node.parent)] : [node];
}

function sealOf(node: KeywordNode): KeywordNode | undefined {
  return ancestry(node).find(({ entry }) => entry.keyword.spec.sealed);
}

function offers(parents: readonly KeywordNode[], matches: Matcher): Place[] {
  return parents.flatMap((parent) =>
    entriesOf(parent.entry.keyword)
      .filter(matches)
      .map((entry) => ({ parent, entry })),
  );
}

/** The keyword already given that is this one, or that excludes it. */
function occupant({ parent, entry }: Place): KeywordNode | undefined {
  return [...parent.children.values()].find(
    (child) => child.entry === entry || (entry.set && child.entry.set === entry.set),
  );
}

class Nester {
  private current: KeywordNode;
  /** Every node, the latest first. */
  private readonly nodes: KeywordNode[];
  /** Statements with no parent yet, each with the sealed keyword that was open at the time. */
  private readonly waiting = new Map<Statement, KeywordNode | undefined>();
  /** The children of an unsupported keyword are not in the tree, and need no errors of their own. */
  private refused = false;

  constructor(
    private readonly block: BlockName,
    readonly root: KeywordNode,
    private readonly complaints: Complaints,
  ) {
    this.current = root;
    this.nodes = [root];
  }

  add(statement: Statement, later: readonly Statement[]): void {
    const { word } = statement;
    const exact = this.reachable(named(word));
    if (exact.length > 0) return this.place(statement, exact);
    const shortened = this.reachable(startingWith(word));
    if (shortened.length > 0 && !this.parentFollows(word, later)) return this.place(statement, shortened);
    if (homesOf(word, this.block).length > 0) this.waiting.set(statement, sealOf(this.current));
    else this.unknown(statement);
  }

  finish(): void {
    // A default alternative, such as a model's 'single', need not be written for its children to be.
    for (const entry of entriesOf(this.root.entry.keyword)) {
      const place = { parent: this.root, entry };
      if (entry.name === entry.set?.spec.fallback && !occupant(place)) this.attach(undefined, place);
    }
    if (this.refused) return;
    const open = new Set(this.root.children.keys());
    for (const [{ word, span }, seal] of this.waiting) {
      const cause = seal ? `'${word}' does not go with '${seal.entry.name}'` : `'${word}' has no place here`;
      this.complaints.report('error', span, cause, whereItBelongs(word, this.block, seal ? undefined : open));
    }
  }

  private reachable(matches: Matcher): Place[] {
    const inside = offers(ancestry(this.current), matches);
    return inside.length > 0 ? inside : offers(this.nodes, matches).filter((place) => this.mayReenter(place));
  }

  /** Under one variable type, 'lower_bounds' is never meant for another, unless that one cannot do without. */
  private mayReenter({ parent, entry }: Place): boolean {
    const seal = sealOf(this.current);
    const needed = (entry.set ?? entry.keyword).spec.required && !occupant({ parent, entry });
    return !seal || !sealOf(parent) || sealOf(parent) === seal || Boolean(needed);
  }

  /** Whether the word is the full name of a keyword whose parent is yet to come. */
  private parentFollows(word: string, later: readonly Statement[]): boolean {
    return exactHomes(word, this.block).some((path) =>
      later.some((next) => path.at(-2)?.spellings.includes(next.word)),
    );
  }

  private place(statement: Statement, places: readonly Place[]): void {
    const { word, span, items } = statement;
    const free = places.filter((place) => !occupant(place));
    if (free.length === 0) return this.repeated(statement, places[0]);
    const nearest = free.filter(({ parent }) => parent === free[0].parent);
    const fitting = nearest.filter(({ entry }) => Boolean(entry.keyword.spec.value) === items.length > 0);
    const candidates = fitting.length > 0 ? fitting : nearest;
    if (candidates.length === 1) {
      this.current = this.attach(statement, candidates[0]);
      return;
    }
    const meanings = listed(
      candidates.map(({ entry }) => entry.name),
      'or',
    );
    this.complaints.report(
      'error',
      span,
      `'${word}' could be short for ${meanings}`,
      'Write more of the keyword.',
    );
  }

  private repeated({ word, span, items }: Statement, place: Place): void {
    const earlier = occupant(place);
    if (earlier?.entry === place.entry && items.length === 0 && !place.entry.keyword.spec.value) {
      this.current = earlier;
    } else if (!this.refused) {
      const clash =
        earlier?.entry === place.entry ? 'is given twice' : `cannot go with '${earlier?.statement?.word}'`;
      this.complaints.report('error', span, `'${word}' ${clash}`, 'Keep one of the two.');
    }
  }

  private attach(statement: Statement | undefined, { parent, entry }: Place): KeywordNode {
    const node: KeywordNode = { entry, statement, parent, children: new Map() };
    parent.children.set(entry, node);
    this.nodes.unshift(node);
    const { unsupported } = entry.keyword.spec;
    if (unsupported) {
      this.complaints.report('error', statement?.span, `uqx does not support '${entry.name}'`, unsupported);
      this.refused = true;
    }
    for (const [early, seal] of this.waiting) {
      if (seal && sealOf(node) && sealOf(node) !== seal) continue;
      const exact = offers([node], named(early.word));
      const places = exact.length > 0 ? exact : offers([node], startingWith(early.word));
      if (places.length !== 1 || occupant(places[0])) continue;
      this.waiting.delete(early);
      this.attach(early, places[0]);
    }
    return node;
  }

  private unknown(statement: Statement): void {
    if (this.refused) return;
    const { word, span } = statement;
    const elsewhere = whereItBelongs(word, this.block);
    if (elsewhere)
      return this.complaints.report(
        'error',
        span,
        `'${word}' is not a keyword of the ${this.block} block`,
        elsewhere,
      );
    const places = offers([...ancestry(this.current), ...this.nodes], () => true);
    const meant = nearestSpelling(
      word,
      places.flatMap(({ entry }) => entry.spellings),
    );
    const topic = ancestry(this.current).at(-2)?.entry.name ?? this.block;
    const remedy = meant
      ? `Did you mean '${meant}'?`
      : `Text needs quotes; 'uqx help ${topic}' lists the keywords.`;
    this.complaints.report('error', span, `unknown keyword '${word}'`, remedy);
    // Reading on as if it were spelt right spares its children an error each.
    const place = places.find((candidate) => meant && named(meant)(candidate.entry) && !occupant(candidate));
    if (place && !place.entry.keyword.spec.unsupported) this.current = this.attach(statement, place);
  }
}

/** The tree of one block. `head` is the statement that opens it. */
export function nestBlock(
  block: BlockName,
  head: Statement | undefined,
  statements: readonly Statement[],
  complaints: Complaints,
): KeywordNode {
  const entry = { name: block, keyword: blocks[block], spellings: [block] };
  const nester = new Nester(block, { entry, statement: head, children: new Map() }, complaints);
  statements.forEach((statement, i) => nester.add(statement, statements.slice(i + 1)));
  nester.finish();
  return nester.root;
}
