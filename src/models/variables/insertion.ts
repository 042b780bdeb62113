// The parameters that `secondary_variable_mapping` can name, and how a new value changes a variable.
import { ERROR_FACTOR_SCORE, logMoments } from './parametric.js';
import type { Variable } from './variable.js';
import { withParameters } from './with-parameters.js';

type Parameters = Variable['parameters'];

/** The keyword behind each name. `location` and `scale` have none: they move several parameters at once. */
const KEYWORDS: Readonly<Record<string, string>> = {
  mean: 'means',
  std_deviation: 'std_deviations',
  lower_bound: 'lower_bounds',
  upper_bound: 'upper_bounds',
  lambda: 'lambdas',
  zeta: 'zetas',
  error_factor: 'error_factors',
  mode: 'modes',
  alpha: 'alphas',
  beta: 'betas',
  prob_per_trial: 'probability_per_trial',
  num_trials: 'num_trials',
  total_population: 'total_population',
  selected_population: 'selected_population',
  num_drawn: 'num_drawn',
};

const BOUNDS = ['lower_bound', 'upper_bound'];
const MOVABLE = ['normal_uncertain', 'uniform_uncertain', 'triangular_uncertain'];
const LOGNORMAL_FORMS = [
  ['mean', 'std_deviation'],
  ['mean', 'error_factor'],
  ['lambda', 'zeta'],
];

/** The names of the parameters that a variable has. */
export function parameterNames({ type, role, elements, parameters }: Variable): string[] {
  if (role === 'design' || role === 'state') return elements ? [] : BOUNDS;
  if (type === 'lognormal_uncertain') return [...new Set(LOGNORMAL_FORMS.flat()), ...BOUNDS];
  const given = Object.keys(KEYWORDS).filter((name) => KEYWORDS[name] in parameters);
  return MOVABLE.includes(type) ? [...new Set([...given, ...BOUNDS, 'location', 'scale'])] : given;
}

/** Either the name itself, or the keyword that the variables block uses for it. */
export function parameterNamed(variable: Variable, word: string): string | undefined {
  return parameterNames(variable).find((name) => name === word || KEYWORDS[name] === word);
}

/** The way to give a lognormal that has all the named parameters: the deck's own if it will do. */
export function lognormalForm({ parameters }: Variable, names: readonly string[]): string[] | undefined {
  const forms = LOGNORMAL_FORMS.filter((form) =>
    names.every((name) => form.includes(name) || BOUNDS.includes(name)),
  );
  return forms.find((form) => form.every((name) => KEYWORDS[name] in parameters)) ?? forms[0];
}

function restated(parameters: Parameters, form: readonly string[]): Parameters {
  const [lambda, zeta] = logMoments(parameters);
  const means = Math.exp(lambda + (zeta * zeta) / 2);
  const all: Parameters = {
    lambdas: lambda,
    zetas: zeta,
    means,
    std_deviations: means * Math.sqrt(Math.expm1(zeta * zeta)),
    error_factors: Math.exp(ERROR_FACTOR_SCORE * zeta),
    ...parameters,
  };
  const kept = [...form, ...BOUNDS].map((name) => KEYWORDS[name]);
  return Object.fromEntries(Object.entries(all).filter(([keyword]) => kept.includes(keyword)));
}

/** The distribution shifted to another centre, and stretched about it to another deviation or width. */
function moved(parameters: Parameters, location?: number, scale?: number): Parameters {
  const { means, std_deviations, modes, lower_bounds, upper_bounds } = parameters;
  const centre = means ?? modes ?? (lower_bounds + upper_bounds) / 2;
  const stretch = scale === undefined ? 1 : scale / (std_deviations ?? upper_bounds - lower_bounds);
  return Object.fromEntries(
    Object.entries(parameters).map(([keyword, value]) => [
      keyword,
      keyword === 'std_deviations' ? (scale ?? value) : (location ?? centre) + stretch * (value - centre),
    ]),
  );
}

/** The variable with new values for some named parameters. Throws an InputError if they are not valid. */
export function insert(variable: Variable, values: Parameters): Variable {
  const { location, scale, ...plain } = values;
  const form = variable.type === 'lognormal_uncertain' && lognormalForm(variable, Object.keys(plain));
  let parameters = form ? restated(variable.parameters, form) : variable.parameters;
  if (location !== undefined || scale !== undefined) parameters = moved(parameters, location, scale);
  const changes = Object.fromEntries(Object.entries(plain).map(([name, value]) => [KEYWORDS[name], value]));
  return withParameters({ ...variable, parameters }, changes);
}
