import { InputError } from '../../errors.js';
import { CONSTANTS, operationNamed } from '../formulas/operations.js';
import { fold, type Expression } from '../formulas/parse.js';
import { printf } from './printf.js';

export type Value = number | string;

/** What templates have besides the functions of formulas. */
export const TEMPLATE_FUNCTIONS = ['defined', 'get', 'str', 'Immutable', 'Mutable'];

/** dprepro's further constants. Its `E` and `phi` are left out: they are more often a misspelt variable. */
const ANGLES = new Map(Object.entries({ PI: Math.PI, deg: 180 / Math.PI, rad: Math.PI / 180 }));

export function constantNamed(name: string): number | undefined {
  return CONSTANTS.get(name) ?? ANGLES.get(name);
}

/** An undefined name is carried along, and is an error only if the result depends on it. */
type Lazy = Value | { readonly missing: string };

function onStrings(name: string, [a, b]: readonly Value[]): Value {
  if (name === '==' || name === '!=') return Number((a === b) === (name === '=='));
  if (name === '%' && typeof a === 'string') return printf(a, b);
  if (name === '+' && typeof a === 'string' && typeof b === 'string') return a + b;
  if ((name === 'float' || name === 'int') && Number.isFinite(Number(a)))
    return operationNamed(name).apply(Number(a), 0, 0);
  throw new InputError(`"${typeof a === 'string' ? a : b}" is a string, which '${name}' cannot take`);
}

function combine(name: string, operands: readonly Lazy[], scope: ReadonlyMap<string, Value>): Lazy {
  const [first] = operands;
  if (typeof first === 'object') return first;
  if (name === 'where') return operands[first ? 1 : 2];
  if (name === (first ? 'or' : 'and')) return Number(Boolean(first));
  if (name === 'defined') return Number(scope.has(String(first)));
  if (name === 'get') return scope.get(String(first)) ?? operands[1] ?? '';
  if (name === 'str') return String(first);
  if (name === 'Immutable' || name === 'Mutable') return first;
  if (operands.every((operand) => typeof operand === 'number')) {
    return operationNamed(name).apply(operands[0], operands[1], operands[2]);
  }
  const known = operands.filter((operand) => typeof operand !== 'object');
  return operands.find((operand) => typeof operand === 'object') ?? onStrings(name, known);
}

export function evaluate(expression: Expression, scope: ReadonlyMap<string, Value>): Value {
  const result = fold<Lazy>(
    expression,
    (leaf) =>
      leaf.kind === 'literal'
        ? leaf.value
        : (scope.get(leaf.name) ?? constantNamed(leaf.name) ?? { missing: leaf.name }),
    (name, operands) => combine(name, operands, scope),
  );
  if (typeof result === 'object') throw new InputError(`'${result.missing}' is not defined`);
  return result;
}
