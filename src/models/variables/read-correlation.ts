import type { VariablesOptions } from '../../../grammar/blocks/variables.js';
import type { Checker, Refusal } from '../../../grammar/checker.js';
import { cholesky, identity, symmetricEigen } from '../../numerics/matrix.js';
import { listed } from '../../text.js';
import type { Variable } from './variable.js';

const KEYWORD = 'uncertain_correlation_matrix';
const MOST_VARIABLES = 5000;
/** Matrices that another program printed may be off by its round-off. */
const ROUND_OFF = 1e-10;
const PAIRS_SHOWN = 12;

/** What is wrong with an entry of the matrix, if anything. */
function entryFault(given: readonly number[], names: readonly string[]): string | undefined {
  const size = names.length;
  for (let i = 0; i < size; i++) {
    const own = given[i * size + i];
    if (!(Math.abs(own - 1) <= ROUND_OFF))
      return `the correlation of ${names[i]} with itself is ${own}, not 1`;
    for (let j = i + 1; j < size; j++) {
      const above = given[i * size + j];
      const below = given[j * size + i];
      if (Math.abs(above) <= 1 && Math.abs(above - below) <= ROUND_OFF) continue;
      const pair = `the correlation of ${names[i]} and ${names[j]} is ${above}`;
      return Math.abs(above) <= 1
        ? `${pair} in row ${i + 1}, but ${below} in row ${j + 1}`
        : `${pair}, which is not between -1 and 1`;
    }
  }
  return undefined;
}

/** The correlation of every pair in `list`, from that of the aleatory ones. Undefined if all are independent. */
export function readCorrelation(
  block: VariablesOptions,
  list: readonly Variable[],
  check: Checker,
): Float64Array | undefined {
  const given = block[KEYWORD];
  if (!given) return undefined;
  const aleatory = list.filter(({ role }) => role === 'aleatory');
  const size = aleatory.length;
  const names = aleatory.map(({ descriptor }) => `'${descriptor}'`);
  const order =
    size > 0
      ? `Its rows and columns are, in order: ${listed(
          aleatory.map(({ descriptor }) => descriptor),
          'and',
          12,
        )}.`
      : undefined;
  const refuse = (cause: string, remedy = order): Refusal => check.error(block, KEYWORD, cause, remedy);
  if (given.length !== size * size) {
    throw refuse(
      `the correlation matrix has ${given.length} entries, and ${size} aleatory variables need ${size * size}`,
    );
  }
  const fault = entryFault(given, names);
  if (fault) throw refuse(fault);
  if (given.every((value, k) => value === 0 || k % (size + 1) === 0)) return undefined;
  if (list.length > MOST_VARIABLES) {
    const cause = `the block has ${list.length} variables, and one with correlations may have ${MOST_VARIABLES}`;
    throw refuse(cause, 'Declare independent variables, and combine them in the driver.');
  }
  if (!cholesky(given, size)) {
    const smallest = symmetricEigen(Float64Array.from(given), size).values[size - 1];
    throw refuse(
      `the correlation matrix is not positive definite as given: its smallest eigenvalue is ${smallest.toPrecision(3)}`,
      `No variables can have all these correlations at once. ${order}`,
    );
  }

  const first = list.indexOf(aleatory[0]);
  const correlation = identity(list.length);
  const pairs: string[] = [];
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      const value = given[i * size + j];
      correlation[(first + i) * list.length + first + j] = correlation[
        (first + j) * list.length + first + i
      ] = value;
      if (value !== 0 && pairs.length <= PAIRS_SHOWN) pairs.push(`${names[i]} with ${names[j]} ${value}`);
    }
  }
  if (aleatory.some(({ type, domain }) => type !== aleatory[0].type || domain !== aleatory[0].domain)) {
    const read = pairs.slice(0, PAIRS_SHOWN).join(', ') + (pairs.length > PAIRS_SHOWN ? ' and more' : '');
    check.note(
      block,
      KEYWORD,
      `the matrix follows the fixed order of types, not the deck's, so it correlates ${read}.`,
    );
  }
  return correlation;
}
