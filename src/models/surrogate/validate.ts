// How well a surrogate fits, and how well it predicts runs that it has not seen.
import type { GlobalSurrogateOptions } from '../../../grammar/blocks/surrogate.js';
import type { Checker } from '../../../grammar/checker.js';
import { Random } from '../../numerics/random.js';
import { rowsWhere, selectRows, type Sample } from '../../numerics/rare-event.js';
import { columnOf, evenPositions, range } from '../../numerics/vector.js';
import type { SurrogateMetrics } from '../../results/surrogate.js';
import { listed } from '../../text.js';
import {
  rowsOfSample,
  selectData,
  type Approximation,
  type BuildData,
  type Fitter,
} from './approximation.js';
import type { Finished } from './finished.js';
import type { Quality } from './ledger.js';
import { crossValidation, METRICS } from './metrics.js';

/** One response's approximation, with what it was made from. */
export interface Fitted {
  readonly descriptor: string;
  readonly fitter: Fitter;
  readonly data: BuildData;
  readonly approximation: Approximation;
}

export const FOLDS = 10;
/** A relative cross-validation error above this earns a warning. */
const POOR = 0.1;
const MOST_PLOTTED = 500;
const DEFAULT_METRICS = ['root_mean_squared', 'mean_abs', 'rsquared'];

export function checkMetrics(owner: object, names: readonly string[], check: Checker): void {
  const unknown = names.filter((name) => !METRICS.has(name));
  if (unknown.length === 0) return;
  throw check.error(
    owner,
    undefined,
    `there is no metric ${listed(unknown, 'or')}`,
    `Use ${listed([...METRICS.keys()], 'or', METRICS.size)}.`,
  );
}

/** Each value less its prediction by a fit to the other folds. */
export function foldErrors({ fitter, data }: Fitted, folds: number): Float64Array {
  const rows = rowsOfSample(data);
  const errors = data.values.map(() => NaN);
  if (rows.length < 2) return errors;
  const places = new Random('folds').permutation(rows.length);
  for (const fold of range(Math.min(folds, rows.length))) {
    const inFold = (i: number): boolean => places[i] % folds === fold;
    const rest = fitter.fit(
      selectData(
        data,
        range(rows.length).filter((i) => !inFold(i)),
      ),
    );
    for (const i of range(rows.length).filter(inFold)) errors[i] = data.values[i] - rest.value(rows[i]);
  }
  return errors;
}

/** One by one where that has a closed form and every run can be spared, and otherwise in folds. */
function heldOutErrors(fitted: Fitted): Float64Array {
  const errors = fitted.approximation.leaveOneOut?.();
  return errors?.every(Number.isFinite) ? errors : foldErrors(fitted, FOLDS);
}

function residuals(approximation: Approximation, sample: Sample): Float64Array {
  return Float64Array.from(rowsOfSample(sample), (x, i) => sample.values[i] - approximation.value(x));
}

/** The `metrics` of one response, on each set of points that the deck asks for. */
function measure(
  fitted: Fitted,
  { metrics }: GlobalSurrogateOptions,
  challenge?: Sample,
): SurrogateMetrics[] {
  const { descriptor, data, approximation } = fitted;
  const names = metrics?.value ?? DEFAULT_METRICS;
  const on = (
    points: SurrogateMetrics['points'],
    errors: Float64Array,
    observed = data.values,
  ): SurrogateMetrics => ({
    descriptor,
    points,
    values: Object.fromEntries(names.map((name) => [name, METRICS.get(name)?.(errors, observed) ?? NaN])),
  });
  const found = metrics ? [on('build', residuals(approximation, data))] : [];
  if (metrics?.cross_validation) {
    const { split } = metrics.cross_validation;
    const folds = split?.kind === 'percent' ? Math.round(1 / split.value) : (split?.value ?? FOLDS);
    found.push(on('cross_validation', foldErrors(fitted, folds)));
  }
  if (metrics?.press)
    found.push(on('press', approximation.leaveOneOut?.() ?? foldErrors(fitted, data.values.length)));
  if (challenge) found.push(on('challenge', residuals(approximation, challenge), challenge.values));
  return found;
}

/** Cross-validates every response, and warns of those that the surrogate predicts poorly. */
export function judge(
  fits: readonly Fitted[],
  options: GlobalSurrogateOptions,
  challenge: Finished,
  warn: (message: string) => void,
): Omit<Quality, 'points'> {
  const errors = fits.map(heldOutErrors);
  const found = fits.map(({ descriptor, data }, k) => crossValidation(descriptor, errors[k], data.values));
  const poor = found
    .filter(({ relative_error }) => relative_error > POOR)
    .map(({ descriptor }) => descriptor);
  if (poor.length > 0) {
    warn(
      `the surrogate's cross-validation error for ${listed(poor)} is over ${100 * POOR} % of the response's standard deviation, and no interval allows for it. Build from more runs, or try another kind.`,
    );
  }
  return {
    cross_validation: found,
    held_out: fits.map(({ descriptor, data }, k) => {
      const rows = evenPositions(data.values.length, MOST_PLOTTED);
      return {
        descriptor,
        observed: rows.map((i) => data.values[i]),
        predicted: rows.map((i) => data.values[i] - errors[k][i]),
      };
    }),
    metrics: fits.flatMap((fitted, k) => {
      const values = columnOf(challenge.values, fits.length, k);
      const rows = rowsWhere(values, Number.isFinite);
      return measure(
        fitted,
        options,
        rows.length > 0 ? selectRows({ ...challenge, values }, rows) : undefined,
      );
    }),
  };
}
