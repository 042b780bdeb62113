// What the keywords of several variable types share.
import { integer, integers, reals, strings, type Children, type Keyword, type Options } from '../keyword.js';

const MOST_VARIABLES = 1e6;

/** A keyword that declares a number of variables of one type. */
export function variableType<C extends Children>(
  help: string,
  children: C,
): Keyword<({ readonly value: number } & Options<C>) | undefined> {
  const keyword: Keyword<unknown> = integer(help, { min: 1, max: MOST_VARIABLES }).with(children).sealed();
  return keyword as ReturnType<typeof variableType<C>>;
}

export const descriptors = strings('Their names. Default: a prefix for the type, and a number.');

const INITIAL = 'Where a search starts, and the value while inactive.';
export const LOWER = 'The least value of each.';
export const UPPER = 'The greatest value of each.';

export const initialReals = reals(INITIAL);
export const initialIntegers = integers(INITIAL);
export const initialStrings = strings(INITIAL);

export const elementsPerVariable = integers('How many elements each has. Default: equal shares.', {
  min: 1,
}).alias('num_set_values');

const ELEMENTS = 'The admissible values, variable after variable.';

export const integerElements = integers(ELEMENTS).alias('set_values').required();
export const stringElements = strings(ELEMENTS).alias('set_values').required();
export const realElements = reals(ELEMENTS).alias('set_values').required();

export const categorical = strings('Whether each must keep to its elements when relaxed.').ignored(
  'uqx never relaxes a discrete variable.',
);
