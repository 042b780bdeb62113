import { InputError } from '../../errors.js';
import type { Variable } from '../../models/variables/variable.js';
import { withParameters } from '../../models/variables/with-parameters.js';
import type { Distribution } from '../../numerics/distributions/distribution.js';

export type Parameters = Variable['parameters'];

/** The distributions that a variable may have. */
export interface Family {
  readonly descriptor: string;
  /** Every parameter that can vary. */
  readonly nominal: Parameters;
  /** Those that do, unless the deck says otherwise. */
  readonly usual: readonly string[];
  /** Throws an InputError if the changed parameters are not valid. */
  distribution(changes: Parameters): Distribution;
}

/** For the other types, bounds truncate the distribution or are physical limits, and stay put. */
const DEFINED_BY_BOUNDS = ['uniform_uncertain', 'loguniform_uncertain', 'triangular_uncertain'];

export function isBound(keyword: string): boolean {
  return keyword.endsWith('_bounds');
}

/** The same shape, with another mean and standard deviation. */
function rescaled(base: Distribution, mean: number, standardDeviation: number): Distribution {
  const ratio = standardDeviation / base.standardDeviation;
  const to = (x: number): number => mean + ratio * (x - base.mean);
  const from = (x: number): number => base.mean + (x - mean) / ratio;
  return {
    lower: to(base.lower),
    upper: to(base.upper),
    mean,
    standardDeviation,
    logDensity: (x) => base.logDensity(from(x)) - Math.log(ratio),
    cdf: (x) => base.cdf(from(x)),
    survival: (x) => base.survival(from(x)),
    quantile: (p) => to(base.quantile(p)),
    upperQuantile: (q) => to(base.upperQuantile(q)),
  };
}

/** A variable given by a table, such as a histogram, varies by its mean and standard deviation. */
export function familyOf(variable: Variable, base: Distribution): Family {
  const { descriptor, type, role } = variable;
  const nominal = Object.fromEntries(
    Object.entries(variable.parameters).filter(([, value]) => Number.isFinite(value)),
  );
  const keywords = Object.keys(nominal);
  if (keywords.length > 0) {
    const usual = keywords.filter((keyword) => !isBound(keyword) || DEFINED_BY_BOUNDS.includes(type));
    return {
      descriptor,
      nominal,
      usual,
      distribution: (changes) => withParameters(variable, changes).distribution ?? base,
    };
  }
  const moments = { means: base.mean, std_deviations: base.standardDeviation };
  return {
    descriptor,
    nominal: moments,
    usual: role === 'aleatory' ? Object.keys(moments) : [],
    distribution(changes) {
      const { means, std_deviations } = { ...moments, ...changes };
      if (std_deviations > 0) return rescaled(base, means, std_deviations);
      throw new InputError(`'${descriptor}' has std_deviations ${std_deviations}, which must be above 0`);
    },
  };
}

/** The distribution, or the reason why there is none. */
export function tryParameters(family: Family, changes: Parameters): Distribution | InputError {
  try {
    return family.distribution(changes);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}
