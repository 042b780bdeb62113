export interface Operation {
  readonly apply: (a: number, b: number, c: number) => number;
  /** The derivative by each argument, as a formula in the arguments `a`, `b`, `c` and the result `y`. */
  readonly partials: readonly string[];
}

function operation(apply: Operation['apply'], ...partials: string[]): Operation {
  return { apply, partials };
}

function test(holds: (a: number, b: number) => boolean): Operation {
  return operation((a, b) => Number(holds(a, b)), '0', '0');
}

/** Operators and functions. Truth is 1 and 0; `%` and `//` round down, as in Python. */
export const OPERATIONS: ReadonlyMap<string, Operation> = new Map(
  Object.entries({
    '+': operation((a, b) => a + b, '1', '1'),
    '-': operation((a, b) => a - b, '1', '-1'),
    '*': operation((a, b) => a * b, 'b', 'a'),
    '/': operation((a, b) => a / b, '1 / b', '-y / b'),
    '%': operation((a, b) => a - b * Math.floor(a / b), '1', '-(a // b)'),
    '//': operation((a, b) => Math.floor(a / b), '0', '0'),
    '<': test((a, b) => a < b),
    '<=': test((a, b) => a <= b),
    '>': test((a, b) => a > b),
    '>=': test((a, b) => a >= b),
    '==': test((a, b) => a === b),
    '!=': test((a, b) => a !== b),
    and: test((a, b) => a !== 0 && b !== 0),
    or: test((a, b) => a !== 0 || b !== 0),
    not: operation((a) => Number(a === 0), '0'),
    negate: operation((a) => -a, '-1'),
    where: operation((a, b, c) => (a !== 0 ? b : c), '0', 'a != 0', 'a == 0'),
    // A product in which zero beats NaN, so that a branch not taken cannot spoil a derivative.
    chain: operation((a, b) => (a === 0 ? 0 : a * b), 'b', 'a'),
    pow: operation(Math.pow, 'b * a^(b - 1)', 'chain(y, log(a))'),
    sqrt: operation(Math.sqrt, '0.5 / y'),
    cbrt: operation(Math.cbrt, '1 / (3 * y^2)'),
    exp: operation(Math.exp, 'y'),
    expm1: operation(Math.expm1, 'exp(a)'),
    log: operation(Math.log, '1 / a'),
    log1p: operation(Math.log1p, '1 / (1 + a)'),
    log2: operation(Math.log2, '1 / (a * log(2))'),
    log10: operation(Math.log10, '1 / (a * log(10))'),
    sin: operation(Math.sin, 'cos(a)'),
    cos: operation(Math.cos, '-sin(a)'),
    tan: operation(Math.tan, '1 + y^2'),
    asin: operation(Math.asin, '1 / sqrt(1 - a^2)'),
    acos: operation(Math.acos, '-1 / sqrt(1 - a^2)'),
    atan: operation(Math.atan, '1 / (1 + a^2)'),
    atan2: operation(Math.atan2, 'b / (a^2 + b^2)', '-a / (a^2 + b^2)'),
    sinh: operation(Math.sinh, 'cosh(a)'),
    cosh: operation(Math.cosh, 'sinh(a)'),
    tanh: operation(Math.tanh, '1 - y^2'),
    asinh: operation(Math.asinh, '1 / sqrt(a^2 + 1)'),
    acosh: operation(Math.acosh, '1 / sqrt(a^2 - 1)'),
    atanh: operation(Math.atanh, '1 / (1 - a^2)'),
    hypot: operation((a, b) => Math.hypot(a, b), 'a / y', 'b / y'),
    radians: operation((a) => (a * Math.PI) / 180, 'radians(1)'),
    degrees: operation((a) => (a * 180) / Math.PI, 'degrees(1)'),
    abs: operation(Math.abs, 'sign(a)'),
    sign: operation(Math.sign, '0'),
    floor: operation(Math.floor, '0'),
    ceil: operation(Math.ceil, '0'),
    round: operation(roundHalfToEven, '0'),
    int: operation(Math.trunc, '0'),
    float: operation((a) => a, '1'),
    min: operation((a, b) => Math.min(a, b), 'a <= b', 'a > b'),
    max: operation((a, b) => Math.max(a, b), 'a >= b', 'a < b'),
  }),
);

/** Names that stand for a number unless a variable has taken them. */
export const CONSTANTS: ReadonlyMap<string, number> = new Map(
  Object.entries({ pi: Math.PI, tau: 2 * Math.PI, e: Math.E, True: 1, False: 0 }),
);

function roundHalfToEven(a: number): number {
  return Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a);
}

export function operationNamed(name: string): Operation {
  const found = OPERATIONS.get(name);
  if (!found) throw new Error(`no operation is called ${name}`);
  return found;
}
