// Which parameters of the inputs' distributions are uncertain, and how they follow the germs (equation 6).
import type { ExtendedChaosOptions } from '../../../grammar/methods/epce.js';
import { Random } from '../../numerics/random.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { columnOf, extent, range } from '../../numerics/vector.js';
import type { UncertainParameter } from '../../results/methods/epce.js';
import { counted, listed } from '../../text.js';
import type { Setup } from '../engine.js';
import { estimate, type Estimated } from './estimation.js';
import type { Family } from './family.js';
import { parameterPosterior } from './parameter-posterior.js';

export interface RandomParameter extends UncertainParameter {
  /** Its place among the active variables. */
  readonly variable: number;
  readonly keyword: string;
  /** The germ that is its own. It may depend on others of its variable too. */
  readonly germ: number;
  valueAt(rho: Float64Array): number;
}

const FEWEST_MEASUREMENTS = 5;
/** Under one germ, an estimate that is correlated this much against its variable's first moves the other way. */
const OPPOSED = -0.3;
/** These set a variable's scatter, on which the uncertainty of its other parameters depends, so they come first. */
const SCATTER = ['std_deviations', 'zetas', 'error_factors', 'alphas'];

/** The standard deviations that `uncertain_parameters` gives, by name. */
function readListed(
  options: ExtendedChaosOptions,
  { check }: Setup,
  families: readonly Family[],
): Map<string, number> {
  const given = options.uncertain_parameters;
  if (!given) return new Map();
  const { value: names, spread } = given;
  if (spread.value.length !== names.length) {
    const cause = `'${spread.kind}' has ${counted(spread.value.length, 'value')} for ${counted(names.length, 'parameter')}`;
    throw check.error(given, undefined, cause, 'Give one for each.');
  }
  return new Map(
    names.map((name, k) => {
      const refuse = (cause: string, remedy: string): Error =>
        check.error(options, 'uncertain_parameters', cause, remedy);
      const cut = name.lastIndexOf('.');
      const family = families.find(({ descriptor }) => descriptor === name.slice(0, Math.max(0, cut)));
      if (!family)
        throw refuse(
          `'${name}' names no uncertain variable`,
          "Write the descriptor, a dot and the keyword, as in 'x1.means'.",
        );
      const keywords = Object.keys(family.nominal);
      if (!keywords.includes(name.slice(cut + 1)))
        throw refuse(
          `'${family.descriptor}' has no parameter '${name.slice(cut + 1)}'`,
          `Use ${listed(keywords, 'or')}.`,
        );
      if (names.indexOf(name) < k) throw refuse(`'${name}' is listed twice`, 'List it once.');
      if (spread.kind === 'deviations') return [name, spread.value[k]];
      const nominal = family.nominal[name.slice(cut + 1)];
      if (nominal === 0 && spread.value[k] > 0)
        throw refuse(`'${name}' is 0, so it has no coefficient of variation`, "Use 'deviations'.");
      return [name, spread.value[k] * Math.abs(nominal)];
    }),
  );
}

/** The measurements of each variable that has some. NaN marks a gap in a column. */
function readMeasurements(
  options: ExtendedChaosOptions,
  { check, data }: Setup,
  families: readonly Family[],
): Map<string, Float64Array> {
  const file = options.parameter_data_file;
  if (!file) return new Map();
  const descriptors = families.map(({ descriptor }) => descriptor);
  const names = file.measured_variables ?? descriptors;
  const unknown = names.find((name) => !descriptors.includes(name));
  if (unknown !== undefined)
    throw check.error(
      file,
      'measured_variables',
      `'${unknown}' is no uncertain variable`,
      `Use ${listed(descriptors, 'or')}.`,
    );
  const table = data.table(
    file,
    names.map((descriptor) => ({ descriptor })),
  );
  return new Map(
    names.map((name, j) => {
      const values = columnOf(table, names.length, j).filter(Number.isFinite);
      if (values.length >= FEWEST_MEASUREMENTS && !isConstant(extent(values))) return [name, values];
      const cause = `'${file.value}' needs at least ${FEWEST_MEASUREMENTS} measurements of '${name}', not all alike, and has ${values.length}`;
      throw check.error(
        options,
        'parameter_data_file',
        cause,
        "Leave it out of 'measured_variables', and use 'uncertain_parameters'.",
      );
    }),
  );
}

/** With germs of their own, estimates have their joint posterior; with one, their marginals and the signs of their correlations. */
function shiftsOf(
  family: Family,
  data: Float64Array,
  found: Estimated,
  firstGerm?: number,
): ((rho: Float64Array) => number)[] {
  const { keywords, covariance } = found;
  const all = range(keywords.length);
  if (firstGerm !== undefined) {
    const order = all.toSorted(
      (a, b) => Number(SCATTER.includes(keywords[b])) - Number(SCATTER.includes(keywords[a])),
    );
    const joint = parameterPosterior(family, data, found, order);
    return all.map((k) => (rho) => joint(order.map((j) => rho[firstGerm + j]))[order.indexOf(k)]);
  }
  return all.map((k) => {
    const marginal = parameterPosterior(family, data, found, [k, ...all.toSpliced(k, 1)]);
    const opposed = covariance[k] < OPPOSED * Math.sqrt(covariance[k * all.length + k] * covariance[0]);
    return (rho) => marginal([opposed ? -rho[0] : rho[0]])[0];
  });
}

export function readParameters(
  options: ExtendedChaosOptions,
  setup: Setup,
  families: readonly Family[],
): RandomParameter[] {
  const deviations = readListed(options, setup, families);
  const measurements = readMeasurements(options, setup, families);
  const independent = options.germs ? options.germs === 'independent' : measurements.size > 0;
  const parameters: RandomParameter[] = [];

  function addEstimated(
    family: Family,
    variable: number,
    keywords: readonly string[],
    data: Float64Array,
  ): void {
    // The estimate belongs to the data, so it does not change with the study's seed.
    const found = estimate(family, keywords, data, new Random('bootstrap'));
    if (!found) {
      const cause = `the measurements of '${family.descriptor}', from ${extent(data).join(' to ')}, are impossible under its distribution`;
      throw setup.check.error(
        options,
        'parameter_data_file',
        cause,
        'Check their units, and its type and bounds.',
      );
    }
    const firstGerm = independent ? parameters.length : undefined;
    const shifts = shiftsOf(family, data, found, firstGerm);
    keywords.forEach((keyword, k) => {
      const nominal = (options.parameter_data_file?.keep_parameters ? family.nominal : found.values)[keyword];
      const deviation = Math.sqrt(found.covariance[k * keywords.length + k]);
      parameters.push({
        name: `${family.descriptor}.${keyword}`,
        nominal,
        std_dev: found.logarithmic[k] ? deviation * nominal : deviation,
        distribution: found.logarithmic[k] ? 'lognormal' : 'normal',
        source: 'data',
        variable,
        keyword,
        germ: firstGerm === undefined ? 0 : firstGerm + k,
        valueAt: (rho) =>
          found.logarithmic[k] ? nominal * Math.exp(shifts[k](rho)) : nominal + shifts[k](rho),
      });
    });
  }

  families.forEach((family, variable) => {
    const data = measurements.get(family.descriptor);
    const usual = family.usual.filter((keyword) => !deviations.has(`${family.descriptor}.${keyword}`));
    if (data && usual.length > 0) addEstimated(family, variable, usual, data);
    for (const [keyword, nominal] of Object.entries(family.nominal)) {
      const name = `${family.descriptor}.${keyword}`;
      const variation = !data && usual.includes(keyword) ? (options.parameter_variation ?? 0) : 0;
      const slope = deviations.get(name) ?? variation * Math.abs(nominal);
      if (slope === 0) continue;
      const germ = independent ? parameters.length : 0;
      parameters.push({
        name,
        nominal,
        std_dev: slope,
        distribution: 'normal',
        source: 'deck',
        variable,
        keyword,
        germ,
        valueAt: (rho) => nominal + slope * rho[germ],
      });
    }
  });
  if (parameters.length > 0) return parameters;
  throw setup.check.error(
    options,
    'parameter_variation',
    'no parameter of any distribution is uncertain',
    "Give 'parameter_variation', 'uncertain_parameters' or 'parameter_data_file', or use 'polynomial_chaos'.",
  );
}
