// The distributions of counts. All are log-concave, so their tails fall at least geometrically.
import { leastInteger } from '../roots.js';
import type { Distribution } from './distribution.js';
import { gamma } from './gamma.js';
import {
  betaLogTails,
  gammaLogTails,
  logBinomialTerm,
  logComplement,
  logPoissonTerm,
  oddsOf,
  type LogTails,
} from './special.js';
import { pointMasses, slack } from './tabulated.js';

interface Count extends Pick<Distribution, 'lower' | 'upper' | 'mean' | 'standardDeviation'> {
  logMass(k: number): number;
  /** Of P(X <= k) and P(X > k), for k from `lower` to `upper` - 1. */
  logTails(k: number): LogTails;
}

/** Both tails at each count from `first` to `last`. */
interface Table {
  readonly first: number;
  readonly last: number;
  readonly below: Float64Array;
  readonly above: Float64Array;
}

const TABLE_DEVIATIONS = 6;
/** The greatest standard deviation for which a table is made. */
const WIDEST_TABLE = 5e4;

/** The bulk of the distribution, so that nearly every quantile is a look-up. One entry if it is too wide. */
function tabulate({ lower, upper, mean, standardDeviation, logMass, logTails }: Count): Table {
  const reach = TABLE_DEVIATIONS * (standardDeviation + 1);
  const first = Math.max(lower, Math.floor(mean - reach));
  const last = standardDeviation > WIDEST_TABLE ? first : Math.min(upper - 1, Math.ceil(mean + reach));
  const masses = Float64Array.from({ length: last - first + 1 }, (_, i) => Math.exp(logMass(first + i)));
  const below = new Float64Array(masses.length).fill(Math.exp(logTails(first)[0]));
  const above = new Float64Array(masses.length).fill(Math.exp(logTails(last)[1]));
  for (let i = 1; i < masses.length; i++) below[i] = below[i - 1] + masses[i];
  for (let i = masses.length - 2; i >= 0; i--) above[i] = above[i + 1] + masses[i + 1];
  for (let i = 0; i < masses.length; i++) {
    if (below[i] < above[i]) above[i] = 1 - below[i];
    else below[i] = 1 - above[i];
  }
  return { first, last, below, above };
}

function distributionOf(count: Count): Distribution {
  const { lower, upper, mean, standardDeviation } = count;
  if (!(standardDeviation > 0)) return pointMasses([Math.round(mean)], [1]);
  let table: Table | undefined;

  function tail(k: number, side: 0 | 1): number {
    if (k < lower || k >= upper) return k < lower ? side : 1 - side;
    const { first, last, below, above } = (table ??= tabulate(count));
    return k < first || k > last ? Math.exp(count.logTails(k)[side]) : (side ? above : below)[k - first];
  }

  // Too wide for a table, a count is close to the gamma distribution with the same moments.
  const spread = standardDeviation ** 2 / mean;
  const smooth = standardDeviation > WIDEST_TABLE ? gamma(mean / spread, spread) : undefined;

  function search(reached: (k: number) => boolean, guess?: number): number {
    let { first, last } = (table ??= tabulate(count));
    if (guess !== undefined) [first, last] = [Math.max(lower, Math.floor(guess) - 1), Math.ceil(guess)];
    for (let step = 1; first > lower && reached(first); step *= 2)
      [first, last] = [Math.max(lower, first - step), first];
    for (let step = 1; !reached(last); step *= 2) [first, last] = [last, Math.min(upper, last + step)];
    return leastInteger(first, last, reached);
  }

  return {
    lower,
    upper,
    mean,
    standardDeviation,
    discrete: true,
    logDensity: (x) => (Number.isInteger(x) && x >= lower && x <= upper ? count.logMass(x) : -Infinity),
    cdf: (x) => tail(Math.floor(x), 0),
    survival: (x) => tail(Math.floor(x), 1),
    quantile: (p) => (p < 1 ? search((k) => tail(k, 0) >= p - slack(p), smooth?.quantile(p)) : upper),
    upperQuantile: (q) =>
      q > 0 ? search((k) => tail(k, 1) <= q + slack(q), smooth?.upperQuantile(q)) : upper,
  };
}

function swapped([below, above]: LogTails): LogTails {
  return [above, below];
}

export function poisson(mean: number): Distribution {
  return distributionOf({
    lower: 0,
    upper: Infinity,
    mean,
    standardDeviation: Math.sqrt(mean),
    logMass: (k) => logPoissonTerm(k, mean),
    logTails: (k) => swapped(gammaLogTails(k + 1, mean)),
  });
}

/** The number of successes in so many trials. */
export function binomial(p: number, trials: number): Distribution {
  const odds = oddsOf(p);
  return distributionOf({
    lower: 0,
    upper: trials,
    mean: trials * p,
    standardDeviation: Math.sqrt(trials * p * odds.q),
    logMass: (k) => logBinomialTerm(k, trials - k, odds),
    logTails: (k) => swapped(betaLogTails(k + 1, trials - k, odds)),
  });
}

/** The number of failures before so many successes. One success gives the geometric distribution. */
export function negativeBinomial(p: number, successes: number): Distribution {
  const odds = oddsOf(p);
  return distributionOf({
    lower: 0,
    upper: Infinity,
    mean: (successes * odds.q) / p,
    standardDeviation: Math.sqrt(successes * odds.q) / p,
    logMass: (k) => logBinomialTerm(successes, k, odds) - Math.log1p(k / successes),
    logTails: (k) => betaLogTails(successes, k + 1, odds),
  });
}

/** How many of the `selected` items are among those `drawn` from the `total`, without replacement. */
export function hypergeometric(total: number, selected: number, drawn: number): Distribution {
  const lower = Math.max(0, selected + drawn - total);
  const upper = Math.min(selected, drawn);
  const mean = (selected * drawn) / total;
  const odds = oddsOf(drawn / total, (total - drawn) / total);
  const logMass = (k: number): number =>
    logBinomialTerm(k, selected - k, odds) +
    logBinomialTerm(drawn - k, total - selected - drawn + k, odds) -
    logBinomialTerm(drawn, total - drawn, odds);
  /** The mass at k + 1 over that at k. */
  const ratio = (k: number): number =>
    ((selected - k) * (drawn - k)) / ((k + 1) * (total - selected - drawn + k + 1));

  function logTail(start: number, step: 1 | -1): number {
    let series = 1;
    for (let k = start, term = 1; term > 1e-18; k += step) {
      series += term *= step > 0 ? ratio(k) : 1 / ratio(k - 1);
    }
    return logMass(start) + Math.log(series);
  }

  return distributionOf({
    lower,
    upper,
    mean,
    standardDeviation: Math.sqrt((mean * (total - selected) * odds.q) / (total - 1)),
    logMass,
    logTails(k) {
      const outer = k + 0.5 < mean ? logTail(k, -1) : logTail(k + 1, 1);
      return k + 0.5 < mean ? [outer, logComplement(outer)] : [logComplement(outer), outer];
    },
  });
}
