// Expressions as engineers write them: C, Fortran and Python spellings side by side, with -x^2 = -(x^2).
import { InputError } from '../../errors.js';
import { OPERATIONS } from './operations.js';

export type Expression =
  | { readonly kind: 'literal'; readonly value: number | string }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Expression[] };

export interface Statement {
  readonly target?: string;
  readonly expression: Expression;
}

const NAME = /[\p{L}_][\p{L}\p{N}_.]*|`[^`]+`/u;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?/;
const SYMBOL = /\*\*|\/\/|[<>=!]=|&&|\|\||\S/;
const TOKEN = new RegExp(`${NUMBER.source}|${NAME.source}|"[^"]*"|'[^']*'|${SYMBOL.source}`, 'gu');
const WHOLE_NAME = new RegExp(`^(?:${NAME.source})$`, 'u');
const ASSIGNMENT = new RegExp(`^\\s*(${NAME.source})\\s*=(?!=)(.*)$`, 'su');

const SPELLINGS = new Map(
  Object.entries({ '^': 'pow', '**': 'pow', '&&': 'and', '||': 'or', ln: 'log', fabs: 'abs', trunc: 'int' }),
);
const LEVELS = [['or'], ['and'], ['<', '<=', '>', '>=', '==', '!='], ['+', '-'], ['*', '/', '//', '%']];
const COMPARISON = 2;
const MAX_DEPTH = 200;

function call(name: string, ...operands: Expression[]): Expression {
  return { kind: 'call', name, operands };
}

class Parser {
  private readonly tokens: string[];
  private position = 0;
  private depth = 0;

  constructor(
    text: string,
    private readonly extra: readonly string[],
  ) {
    this.tokens = text.match(TOKEN) ?? [];
  }

  whole(): Expression {
    const expression = this.conditional();
    if (this.position < this.tokens.length) throw this.expected('an operator');
    return expression;
  }

  private conditional(): Expression {
    const first = this.binary(0);
    if (this.take('?')) return call('where', first, this.before(':'), this.nested(this.conditional));
    if (this.take('if')) return call('where', this.before('else'), first, this.nested(this.conditional));
    return first;
  }

  private binary(level: number): Expression {
    if (level === LEVELS.length) return this.unary();
    if (level === COMPARISON && this.take('not'))
      return call(
        'not',
        this.nested(() => this.binary(level)),
      );
    let result = this.binary(level + 1);
    let previous: Expression | undefined;
    for (let operator; (operator = LEVELS[level].find((name) => this.take(name)));) {
      const right = this.binary(level + 1);
      // a < b < c means a < b and b < c.
      result = previous
        ? call('and', result, call(operator, previous, right))
        : call(operator, result, right);
      if (level === COMPARISON) previous = right;
    }
    return result;
  }

  private unary(): Expression {
    if (this.take('-')) return call('negate', this.nested(this.unary));
    if (this.take('!')) return call('not', this.nested(this.unary));
    if (this.take('+')) return this.nested(this.unary);
    const base = this.atom();
    return this.take('pow') ? call('pow', base, this.nested(this.unary)) : base;
  }

  private atom(): Expression {
    if (this.take('(')) return this.before(')');
    const token = this.tokens[this.position] ?? '';
    const quoted = /^["'].+/s.test(token);
    const numeric = /^\.?\d/.test(token);
    if (!quoted && !numeric && !WHOLE_NAME.test(token)) throw this.expected('a number, a name or (');
    this.position++;
    if (quoted) return { kind: 'literal', value: token.slice(1, -1) };
    if (numeric) return { kind: 'literal', value: Number(token.replace(/d/i, 'e')) };
    const name = token.replace(/^(?:math|np|numpy|Math)\./, '').replaceAll('`', '');
    return this.take('(') ? this.application(SPELLINGS.get(name) ?? name) : { kind: 'name', name };
  }

  private application(name: string): Expression {
    const operands = [this.nested(this.conditional)];
    while (this.take(',')) operands.push(this.nested(this.conditional));
    if (!this.take(')')) throw this.expected(')');
    if (this.extra.includes(name)) return { kind: 'call', name, operands };
    const arity = OPERATIONS.get(name)?.partials.length;
    if (arity === undefined) throw new InputError(`there is no function called '${name}'`);
    if (['min', 'max', 'hypot'].includes(name) && operands.length > 2) {
      return operands.reduce((left, right) => call(name, left, right));
    }
    if (name === 'round' && operands.length === 2) {
      const scale = call('pow', { kind: 'literal', value: 10 }, operands[1]);
      return call('/', call(name, call('*', operands[0], scale)), scale);
    }
    if (name === 'log' && operands.length === 2)
      return call('/', call(name, operands[0]), call(name, operands[1]));
    if (operands.length !== arity) {
      throw new InputError(`${name} takes ${arity} argument${arity > 1 ? 's' : ''}, not ${operands.length}`);
    }
    return { kind: 'call', name, operands };
  }

  private before(closer: string): Expression {
    const inner = this.nested(this.conditional);
    if (!this.take(closer)) throw this.expected(closer);
    return inner;
  }

  private nested(rule: (this: Parser) => Expression): Expression {
    if (++this.depth > MAX_DEPTH) throw new InputError(`it is nested more than ${MAX_DEPTH} deep`);
    const inner = rule.call(this);
    this.depth--;
    return inner;
  }

  private take(wanted: string): boolean {
    const token = this.tokens[this.position];
    const found = (SPELLINGS.get(token) ?? token) === wanted;
    if (found) this.position++;
    return found;
  }

  private expected(what: string): InputError {
    const token = this.tokens[this.position];
    return new InputError(`expected ${what} ${token === undefined ? 'at the end' : `but found '${token}'`}`);
  }
}

/** Throws an InputError that does not say where the text came from. `extra` names the caller's own functions. */
export function parseExpression(text: string, extra: readonly string[] = []): Expression {
  return new Parser(text, extra).whole();
}

/** Parses `name = expression`, or a bare expression. */
export function parseStatement(text: string, extra: readonly string[] = []): Statement {
  const [, target, rest = text] = ASSIGNMENT.exec(text) ?? [];
  return { target: target?.replaceAll('`', ''), expression: parseExpression(rest, extra) };
}

/** Reduces an expression from its leaves up. A long sum leans left, so that side is a loop, not recursion. */
export function fold<T>(
  expression: Expression,
  leaf: (leaf: Exclude<Expression, { kind: 'call' }>) => T,
  combine: (name: string, operands: T[]) => T,
): T {
  const spine = [];
  let node = expression;
  for (; node.kind === 'call'; node = node.operands[0]) spine.push(node);
  return spine.reduceRight(
    (first, { name, operands }) =>
      combine(name, [first, ...operands.slice(1).map((operand) => fold(operand, leaf, combine))]),
    leaf(node),
  );
}
