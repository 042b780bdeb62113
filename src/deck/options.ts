// Turns a block's tree into the options object whose type `Options<typeof block>` describes.
import type { Keyword } from '../../grammar/keyword.js';
import type { Span } from '../../grammar/parser.js';
import { entriesOf } from '../../grammar/tree.js';
import { listed } from '../text.js';
import type { Complaints } from './complaints.js';
import type { KeywordNode } from './nest.js';
import type { ValueReader } from './values.js';

function isFlag({ spec }: Keyword<unknown>): boolean {
  return !spec.value && !spec.children && !spec.alternatives;
}

function spanOf(node: KeywordNode | undefined): Span | undefined {
  return node && (node.statement?.span ?? spanOf(node.parent));
}

export class OptionsBuilder {
  constructor(
    private readonly complaints: Complaints,
    private readonly values: ValueReader,
  ) {}

  /** The option of a keyword that the deck gave. An alternative in a tagged union passes its `kind`. */
  option(node: KeywordNode, kind?: string): unknown {
    const { keyword, name } = node.entry;
    const { spec } = keyword;
    if (spec.unsupported) return { kind };
    if (spec.ignored && node.statement)
      this.complaints.report('note', node.statement.span, `'${name}' has no effect: ${spec.ignored}`);
    const given = node.statement && this.values.read(node.statement, spec);
    const value = spec.alternatives ? this.chosen(node, keyword) : (given ?? spec.fallback);
    if (!spec.children && !kind) return isFlag(keyword) ? true : value;

    const options: Record<string, unknown> = kind ? { kind } : {};
    const keywords = new Map<string, Span>();
    if (value !== undefined) options.value = value;
    for (const [key, child] of Object.entries(spec.children ?? {})) {
      const found = [...node.children.values()].find(({ entry }) =>
        child.spec.anonymous ? entry.set === child : entry.name === key,
      );
      if (found?.statement) keywords.set(key, found.statement.span);
      if (child.spec.anonymous) options[key] = this.chosen(node, child);
      else options[key] = found ? this.option(found) : this.absent(node, key, child);
    }
    this.complaints.register(options, { span: spanOf(node), keywords });
    return options;
  }

  private absent(parent: KeywordNode, name: string, keyword: Keyword<unknown>): unknown {
    const { spec } = keyword;
    if (spec.required) this.lacks(parent, `'${name}'`, `Add it. ${spec.help}`);
    if (spec.children) return undefined;
    if (spec.alternatives) return this.defaultOf(parent, keyword);
    return isFlag(keyword) && !spec.unsupported ? false : spec.fallback;
  }

  /** Which of the alternatives in `set` follows `parent`. */
  private chosen(parent: KeywordNode, set: Keyword<unknown>): unknown {
    const given = [...parent.children.values()].find(({ entry }) => entry.set === set);
    if (given) return this.alternative(given, set);
    if (set.spec.required || (!set.spec.anonymous && parent.statement)) {
      const usable = entriesOf(set).filter(({ keyword }) => !keyword.spec.unsupported);
      this.lacks(
        parent,
        `one of ${listed(
          usable.map(({ name }) => name),
          'or',
        )}`,
        `See 'uqx help ${parent.entry.name}'.`,
      );
    }
    return this.defaultOf(parent, set);
  }

  private defaultOf(parent: KeywordNode, set: Keyword<unknown>): unknown {
    const entry = entriesOf(set).find(({ name }) => name === set.spec.fallback);
    return entry && this.alternative({ entry, parent, children: new Map() }, set);
  }

  private alternative(node: KeywordNode, set: Keyword<unknown>): unknown {
    const option = this.option(node, node.entry.name);
    return entriesOf(set).every(({ keyword }) => isFlag(keyword)) ? node.entry.name : option;
  }

  private lacks(node: KeywordNode, what: string, remedy: string): void {
    const owner = node.parent ? `'${node.entry.name}'` : `the ${node.entry.name} block`;
    this.complaints.report('error', spanOf(node), `${owner} needs ${what}`, remedy);
  }
}
