import type { VariablesOptions } from '../../../grammar/blocks/variables.js';
import type { Role, Variable } from './variable.js';

/** The keywords under a variable type. Each is a list, but for the number of variables. */
export interface TypeOptions {
  readonly value: number;
  readonly descriptors?: readonly string[];
  readonly [keyword: string]: number | readonly number[] | readonly string[] | undefined;
}

/** The variables of one type in one block. */
export interface Declaration extends Pick<Variable, 'type' | 'role' | 'domain'> {
  /** Of the default descriptors. */
  readonly prefix: string;
  readonly options: TypeOptions;
}

type Domain = Variable['domain'];

/** Dakota's fixed order of types. A type with several domains has a prefix for each. */
const TYPES: readonly (readonly [keyof VariablesOptions, Role, Partial<Record<Domain, string>>])[] = [
  ['continuous_design', 'design', { continuous: 'cdv' }],
  ['discrete_design_range', 'design', { integer: 'ddriv' }],
  ['discrete_design_set', 'design', { integer: 'ddsiv', string: 'ddssv', real: 'ddsrv' }],
  ['normal_uncertain', 'aleatory', { continuous: 'nuv' }],
  ['lognormal_uncertain', 'aleatory', { continuous: 'lnuv' }],
  ['uniform_uncertain', 'aleatory', { continuous: 'uuv' }],
  ['loguniform_uncertain', 'aleatory', { continuous: 'luuv' }],
  ['triangular_uncertain', 'aleatory', { continuous: 'tuv' }],
  ['exponential_uncertain', 'aleatory', { continuous: 'euv' }],
  ['beta_uncertain', 'aleatory', { continuous: 'beuv' }],
  ['gamma_uncertain', 'aleatory', { continuous: 'gauv' }],
  ['gumbel_uncertain', 'aleatory', { continuous: 'guuv' }],
  ['frechet_uncertain', 'aleatory', { continuous: 'fuv' }],
  ['weibull_uncertain', 'aleatory', { continuous: 'wuv' }],
  ['histogram_bin_uncertain', 'aleatory', { continuous: 'hbuv' }],
  ['poisson_uncertain', 'aleatory', { integer: 'puv' }],
  ['binomial_uncertain', 'aleatory', { integer: 'biuv' }],
  ['negative_binomial_uncertain', 'aleatory', { integer: 'nbuv' }],
  ['geometric_uncertain', 'aleatory', { integer: 'geuv' }],
  ['hypergeometric_uncertain', 'aleatory', { integer: 'hguv' }],
  ['histogram_point_uncertain', 'aleatory', { integer: 'hpiuv', string: 'hpsuv', real: 'hpruv' }],
  ['continuous_interval_uncertain', 'epistemic', { continuous: 'ciuv' }],
  ['discrete_interval_uncertain', 'epistemic', { integer: 'diuv' }],
  ['discrete_uncertain_set', 'epistemic', { integer: 'dusiv', string: 'dussv', real: 'dusrv' }],
  ['continuous_state', 'state', { continuous: 'csv' }],
  ['discrete_state_range', 'state', { integer: 'dsriv' }],
  ['discrete_state_set', 'state', { integer: 'dssiv', string: 'dsssv', real: 'dssrv' }],
];

/** What a block declares, in the order of the parameters file. */
export function declarations(block: VariablesOptions): Declaration[] {
  return TYPES.flatMap(([type, role, prefixes]) => {
    const given = block[type] as TypeOptions | Partial<Record<Domain, TypeOptions>> | undefined;
    if (!given) return [];
    return (Object.entries(prefixes) as [Domain, string][]).flatMap(([domain, prefix]) => {
      const options = 'value' in given ? given : given[domain];
      return options ? [{ type, role, domain, prefix, options }] : [];
    });
  });
}
