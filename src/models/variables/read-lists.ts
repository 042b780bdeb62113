// Shares out the lists under a variable type among its variables.
import type { Checker } from '../../../grammar/checker.js';
import { range, sum } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import type { Declaration, TypeOptions } from './declarations.js';
import { basicProbabilities, binHistogram, intervals, pointHistogram, set, type Values } from './listed.js';
import { PARAMETRIC_TYPES } from './parametric.js';
import type { Support, Variable } from './variable.js';

type Numbers = readonly number[];
type Warn = (keyword: string, message: string) => void;

/** Builds the i-th variable of a declaration. Throws a ParameterFault if its own values are wrong. */
type Reader = (i: number, warn: Warn) => Support & Partial<Pick<Variable, 'parameters'>>;

const NOT_PARAMETERS = ['value', 'descriptors', 'initial_point', 'initial_state', 'scales', 'scale_types'];

export function listOf(options: TypeOptions, keyword: string): Values | undefined {
  const list = options[keyword];
  return typeof list === 'object' ? list : undefined;
}

/** Refuses each of the keywords that the deck gives with another length than `length`. */
export function requireLengths(
  options: TypeOptions,
  keywords: readonly string[],
  length: number,
  of: string,
  check: Checker,
): void {
  const refusals = keywords.flatMap((keyword) => {
    const found = listOf(options, keyword)?.length ?? length;
    if (found === length) return [];
    const cause = `'${keyword}' has ${counted(found, 'value')} for ${counted(length, of)}`;
    return check.error(options, keyword, cause, `Give one for each; ${length}*x repeats x.`);
  });
  if (refusals.length > 0) throw refusals[0];
}

/** Refuses any set of the keywords in `forms` that is not exactly one of the forms. */
function requireOneForm({ type, options }: Declaration, forms: readonly string[][], check: Checker): void {
  const given = [...new Set(forms.flat())].filter((keyword) => options[keyword]);
  if (forms.some((form) => form.length === given.length && form.every((name) => given.includes(name))))
    return;
  const quoted = (form: string[]): string => form.map((name) => `'${name}'`).join(' and ');
  throw check.error(
    options,
    given.at(-1),
    given.length > 0 ? `'${type}' cannot be defined by ${quoted(given)}` : `'${type}' lacks its parameters`,
    `Give ${forms.map(quoted).join(', or ')}.`,
  );
}

/** The i-th variable's share of any of `keywords`, which run in step. `counter` may give the sizes of the shares. */
function shares(
  options: TypeOptions,
  counter: string,
  keywords: readonly string[],
  check: Checker,
): (keyword: string, i: number) => Numbers {
  const [first, ...others] = keywords;
  const count = options.value;
  const total = listOf(options, first)?.length ?? 0;
  requireLengths(options, others, total, first.slice(0, -1).replace('_', ' '), check);
  const given = listOf(options, counter) as Numbers | undefined;
  if (given?.length !== 1) requireLengths(options, [counter], count, 'variable', check);
  const sizes = range(count).map((i) => given?.[i] ?? given?.[0] ?? total / count);
  if (given && sum(sizes) !== total) {
    const cause = `'${counter}' adds up to ${sum(sizes)}, but '${first}' has ${counted(total, 'value')}`;
    throw check.error(options, counter, cause);
  }
  if (!given && total % count !== 0) {
    const cause = `the ${counted(total, 'value')} of '${first}' cannot be shared equally among ${count} variables`;
    throw check.error(options, first, cause, `Say how many each has with '${counter}'.`);
  }
  let end = 0;
  const ends = sizes.map((size) => (end += size));
  return (keyword, i) => listOf(options, keyword)?.slice(ends[i] - sizes[i], ends[i]) as Numbers;
}

function parametricReader(
  declaration: Declaration,
  build: (parameters: Variable['parameters']) => Support,
  check: Checker,
): Reader {
  const { type, options } = declaration;
  if (type === 'lognormal_uncertain') {
    const forms = [
      ['means', 'std_deviations'],
      ['means', 'error_factors'],
      ['lambdas', 'zetas'],
    ];
    requireOneForm(declaration, forms, check);
  }
  const keywords = Object.keys(options).filter((name) => options[name] && !NOT_PARAMETERS.includes(name));
  requireLengths(options, keywords, options.value, 'variable', check);
  return (i) => {
    const parameters = Object.fromEntries(keywords.map((name) => [name, (options[name] as Numbers)[i]]));
    return { ...build(parameters), parameters };
  };
}

export function readerOf(declaration: Declaration, check: Checker): Reader {
  const { type, role, domain, options } = declaration;
  const build = PARAMETRIC_TYPES[type];
  if (build) return parametricReader(declaration, build, check);
  if (type === 'histogram_bin_uncertain') {
    requireOneForm(declaration, [['counts'], ['ordinates']], check);
    const heights = options.counts ? 'counts' : 'ordinates';
    const share = shares(options, 'pairs_per_variable', ['abscissas', heights], check);
    return (i) => binHistogram(share('abscissas', i), heights, share(heights, i));
  }
  if (type === 'histogram_point_uncertain') {
    const share = shares(options, 'pairs_per_variable', ['abscissas', 'counts'], check);
    return (i) => pointHistogram(share('abscissas', i), share('counts', i));
  }
  if (type.endsWith('interval_uncertain')) {
    const weights = 'interval_probabilities';
    const share = shares(options, 'num_intervals', ['lower_bounds', 'upper_bounds', weights], check);
    return (i, warn) => {
      const starts = share('lower_bounds', i);
      const probabilities = basicProbabilities(weights, share(weights, i), starts.length, warn);
      return intervals(starts, share('upper_bounds', i), probabilities, domain === 'integer');
    };
  }
  const weights = 'set_probabilities';
  const share = shares(options, 'elements_per_variable', ['elements', weights], check);
  return (i, warn) => {
    const values = share('elements', i);
    if (role !== 'epistemic') return set(values);
    return set(values, basicProbabilities(weights, share(weights, i), values.length, warn));
  };
}
