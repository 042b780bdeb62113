// A deck is a flat list of keywords, each with its values. How they nest is the keyword tree's business.
import { EmbeddedActionsParser, type IToken, type TokenType } from 'chevrotain';
import { Colon, lexer, Numeral, OpenQuote, Quoted, Star, Stray, tokens, Word } from './lexer.js';

/** Offsets into the text; `end` is one past the last character. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A value as written: `3*0:0.5:1` is `repeat` 3, `value` 0, and a `sequence` by 0.5 to 1. */
export interface Item {
  readonly span: Span;
  readonly repeat?: number;
  readonly value: number | string;
  readonly sequence?: { readonly step: number; readonly last: number };
}

export interface Statement {
  /** In lower case. */
  readonly word: string;
  readonly span: Span;
  readonly items: Item[];
}

/** Text that is neither keyword nor value, or a value with no keyword before it. */
export interface Leftover {
  readonly kind: 'open quote' | 'operator' | 'stray' | 'value';
  readonly span: Span;
  /** The statement that it interrupts. */
  readonly after?: Statement;
}

export interface Syntax {
  readonly statements: Statement[];
  readonly leftovers: Leftover[];
}

function spanOf(first: IToken, last = first): Span {
  return { start: first.startOffset, end: last.startOffset + last.image.length };
}

function numberOf({ image }: IToken): number {
  return Number(image.toLowerCase().replace(/[−–]/g, '-').replace('d', 'e').replace(/inf.*/, 'Infinity'));
}

function itemOf(count: IToken | undefined, first: IToken, rest: readonly IToken[]): Item {
  const last = rest.at(-1);
  return {
    span: spanOf(count ?? first, last ?? first),
    repeat: count && numberOf(count),
    value: first.tokenType === Numeral ? numberOf(first) : first.image.slice(1, -1).replace(/\\\n/g, ''),
    sequence: last && { step: rest.length === 2 ? numberOf(rest[0]) : 1, last: numberOf(last) },
  };
}

/** Every token has a place in this grammar, so that one pass finds all the faults. */
class DeckParser extends EmbeddedActionsParser {
  constructor() {
    super(tokens, { maxLookahead: 1, skipValidations: true });
    this.performSelfAnalysis();
  }

  readonly deck = this.RULE('deck', (): Syntax => {
    const statements: Statement[] = [];
    const leftovers: Leftover[] = [];
    const leave = (kind: Leftover['kind'], span: Span): number =>
      leftovers.push({ kind, span, after: statements.at(-1) });
    const parts = [
      {
        ALT: () => {
          const word = this.CONSUME(Word);
          statements.push({ word: word.image.toLowerCase(), span: spanOf(word), items: [] });
        },
      },
      {
        ALT: () => {
          const item = this.SUBRULE(this.item);
          if (statements.length > 0) statements[statements.length - 1].items.push(item);
          else leave('value', item.span);
        },
      },
      { ALT: () => void leave('open quote', spanOf(this.CONSUME(OpenQuote))) },
      { ALT: () => void leave('operator', spanOf(this.CONSUME(Star))) },
      { ALT: () => void leave('operator', spanOf(this.CONSUME(Colon))) },
      { ALT: () => void leave('stray', spanOf(this.CONSUME(Stray))) },
    ];
    this.MANY(() => this.OR(parts));
    return { statements, leftovers };
  });

  private readonly item = this.RULE('item', (): Item => {
    const count = this.OPTION({
      GATE: () => this.ahead(Numeral, Star, Numeral) || this.ahead(Numeral, Star, Quoted),
      DEF: () => {
        const numeral = this.CONSUME(Numeral);
        this.CONSUME(Star);
        return numeral;
      },
    });
    const first = this.OR([{ ALT: () => this.CONSUME1(Numeral) }, { ALT: () => this.CONSUME(Quoted) }]);
    const rest: IToken[] = [];
    this.MANY({
      GATE: () => first.tokenType === Numeral && rest.length < 2 && this.ahead(Colon, Numeral),
      DEF: () => {
        this.CONSUME(Colon);
        rest.push(this.CONSUME2(Numeral));
      },
    });
    return this.ACTION(() => itemOf(count, first, rest));
  });

  private ahead(...types: TokenType[]): boolean {
    return types.every((type, i) => this.LA(i + 1).tokenType === type);
  }
}

const parser = new DeckParser();

export function parseSyntax(text: string): Syntax {
  parser.input = lexer.tokenize(text).tokens;
  const syntax = parser.deck();
  parser.input = [];
  return syntax;
}
