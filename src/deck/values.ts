import type { KeywordSpec, Limits, ValueType } from '../../grammar/keyword.js';
import type { Item, Span, Statement } from '../../grammar/parser.js';
import type { Complaints } from './complaints.js';

type Value = number | string;

/** The most values that one deck may hold once repeats and sequences are written out. */
const MOST_VALUES = 10_000_000;

const NOUNS = { integer: 'whole number', real: 'number', string: 'quoted string' };

function describeLimits({ min, max, above, below }: Limits): string {
  const limits = Object.entries({ 'at least': min, above, 'at most': max, below });
  return limits.flatMap(([words, limit]) => (limit === undefined ? [] : `${words} ${limit}`)).join(' and ');
}

/** What a keyword takes, in words: "a list of numbers, each above 0". */
export function describeValue({ type, list, limits }: NonNullable<KeywordSpec['value']>): string {
  const range = describeLimits(limits);
  return list
    ? `a list of ${NOUNS[type]}s${range && `, each ${range}`}`
    : `a ${NOUNS[type]}${range && `, ${range}`}`;
}

function fits(value: Value, type: ValueType, { min, max, above, below }: Limits): boolean {
  if (typeof value === 'string' || type === 'string') return typeof value === type;
  if (type === 'integer' && !Number.isSafeInteger(value)) return false;
  return !(
    value < (min ?? NaN) ||
    value > (max ?? NaN) ||
    value <= (above ?? NaN) ||
    value >= (below ?? NaN)
  );
}

function remedyFor(value: Value, type: ValueType): string {
  if (typeof value === 'string') return 'Write a number, without quotes.';
  if (type === 'string') return 'Put it in quotes.';
  return type === 'integer' && !Number.isInteger(value)
    ? 'Write a whole number.'
    : 'Choose a value in range.';
}

/** How many values one round of an item holds; NaN for a sequence that never reaches its end. */
function sequenceLength({ value, sequence }: Item): number {
  if (!sequence) return 1;
  // The slack lets 0:0.1:0.3 reach its end, which round-off would just miss.
  const steps = Math.floor((sequence.last - Number(value)) / sequence.step + 1e-9);
  return steps >= 0 && Number.isFinite(steps) && Number.isFinite(sequence.step) ? steps + 1 : NaN;
}

/** Rounded at the scale of the sequence, so that -0.3:0.1:0.3 holds the doubles nearest to 0 and 0.3. */
function sequenceValue(first: number, { step, last }: NonNullable<Item['sequence']>, i: number): number {
  const decimals = 14 - Math.ceil(Math.log10(Math.max(Math.abs(first), Math.abs(last))));
  const exact = first + i * step;
  return Number.isInteger(exact) || decimals < 1 || decimals > 100
    ? exact
    : Number(exact.toFixed(decimals)) + 0;
}

/** Writes out and checks the values of statements, within one budget for the whole deck. */
export class ValueReader {
  private room = MOST_VALUES;

  /** Statements that are `interrupted` by a syntax error have had their complaint. */
  constructor(
    private readonly complaints: Complaints,
    private readonly interrupted: ReadonlySet<Statement | undefined>,
  ) {}

  /** The statement's value or list, or undefined if the keyword takes none or the values are wrong. */
  read(statement: Statement, { value: wanted }: KeywordSpec): Value | Value[] | undefined {
    const { word, span, items } = statement;
    if (this.interrupted.has(statement) || (!wanted && items.length === 0)) return undefined;
    if (!wanted)
      return this.refuse(
        items[0].span,
        `'${word}' takes no value`,
        'Remove the value, or put its keyword before it.',
      );
    const takes = `'${word}' takes ${describeValue(wanted)}`;
    if (items.length === 0) {
      return this.refuse(
        span,
        `${takes}, and has none`,
        wanted.type === 'string' ? 'Put the text in quotes.' : 'Write the value after it.',
      );
    }
    const values: Value[] = [];
    for (const item of items) {
      const start = values.length;
      if (!this.expand(item, values)) return undefined;
      const wrong = values.slice(start).find((value) => !fits(value, wanted.type, wanted.limits));
      if (wrong !== undefined)
        return this.refuse(
          item.span,
          `${takes}, not ${typeof wrong === 'string' ? `'${wrong}'` : wrong}`,
          remedyFor(wrong, wanted.type),
        );
      if (!wanted.list && values.length > 1) {
        return this.refuse(
          item.span,
          `${takes}, not a list`,
          'Give one value. A comma separates values: write 1000 and 0.5, not 1,000 and 0,5.',
        );
      }
    }
    if (/_levels$/.test(word) && !word.startsWith('num')) this.remarkOnComma(items);
    return wanted.list ? values : values[0];
  }

  /** Two whole numbers with a bare comma between them, and no third, may be meant as one. */
  private remarkOnComma(items: readonly Item[]): void {
    const joined = (k: number): boolean => {
      const [left, right] = [items[k], items[k + 1]] as (Item | undefined)[];
      return (
        !!left && !!right && this.complaints.textOf({ start: left.span.end, end: right.span.start }) === ','
      );
    };
    const k = items.findIndex((_, i) => joined(i) && !joined(i - 1) && !joined(i + 1));
    const span = k < 0 ? undefined : { start: items[k].span.start, end: items[k + 1].span.end };
    const text = span ? this.complaints.textOf(span) : '';
    if (!span || !/^[-+]?\d+,\d+$/.test(text)) return;
    const remedy = `For one number, write ${text.replace(',', '.')} or ${text.replace(',', '')}; for two, put a space between them.`;
    this.complaints.report('warning', span, `'${text}' is read as two levels`, remedy);
  }

  private expand(item: Item, values: Value[]): true | undefined {
    const { span, repeat = 1, value, sequence } = item;
    const length = sequenceLength(item);
    if (!Number.isInteger(repeat) || repeat < 1) {
      return this.refuse(
        span,
        `a value cannot be repeated ${repeat} times`,
        "The number before '*' is a count; a deck does no arithmetic.",
      );
    }
    if (Number.isNaN(length)) {
      return this.refuse(
        span,
        'this sequence never reaches its end',
        'Write FIRST:STEP:LAST, with a step towards LAST.',
      );
    }
    if (repeat * length > this.room) {
      return this.refuse(
        span,
        `this stands for ${repeat * length} values, and a deck may hold ${MOST_VALUES} in all`,
        'Check the count, or import the values from a file.',
      );
    }
    this.room -= repeat * length;
    const start = values.length;
    for (let i = 0; i < length; i++)
      values.push(sequence ? sequenceValue(Number(value), sequence, i) : value);
    for (let i = length; i < repeat * length; i++) values.push(values[start + i - length]);
    return true;
  }

  private refuse(span: Span, cause: string, remedy: string): undefined {
    this.complaints.report('error', span, cause, remedy);
  }
}
