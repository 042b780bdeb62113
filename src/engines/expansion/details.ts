// What is particular to an expansion in the results: its basis, its largest terms, covariances and slopes.
import { centreOf } from '../../numerics/distributions/distribution.js';
import { Polynomials } from '../../numerics/polynomials/orthogonal.js';
import { evaluator, type Series } from '../../numerics/polynomials/series.js';
import { range } from '../../numerics/vector.js';
import type { ExpansionDetails, ExpansionTerm } from '../../results/methods/expansion.js';
import type { Expansion } from './expansion.js';
import type { Analysis, Sample } from './sample.js';
import type { Summary } from './statistics.js';

const MOST_TERMS = 200;
const FULL_COVARIANCE_UP_TO = 10;

function largestTerms(
  names: readonly string[],
  series: Series,
  output: number,
  scales: readonly number[],
): ExpansionTerm[] {
  const row = series.coefficients[output];
  const variance = series.standardDeviation(output) ** 2;
  const share = (t: number): number => (t === 0 ? 0 : row[t] ** 2 / variance);
  const largest = range(row.length)
    .filter((t) => variance > 0 && share(t) > 1e-24)
    .sort((a, b) => share(b) - share(a));
  return [0, ...largest.slice(0, MOST_TERMS - 1)].map((t) => ({
    degrees: Object.fromEntries(
      series.terms[t].flatMap((degree, k) => (degree > 0 ? [[names[k], degree]] : [])),
    ),
    coefficient: row[t] / scales[t],
    share: share(t),
  }));
}

/** The gradients of all responses at the means of the random variables and the initial values of the rest. */
function localSensitivities({ model, space }: Analysis, series: Series): Float64Array {
  const centre = Float64Array.from(model.variables.list, ({ role, distribution, initial }) =>
    role === 'aleatory' && distribution ? centreOf(distribution) : initial,
  );
  const point = space.toGerm(centre);
  return space.gradientsToPhysical(point, evaluator(series).gradients(point));
}

export function describe(
  analysis: Analysis,
  { series, construction, points, history }: Expansion,
  {
    conditional,
    sample,
    scales,
    notes,
  }: Summary & { conditional: Series; sample: Sample; scales?: readonly number[] },
): ExpansionDetails {
  const { options, model, space, held } = analysis;
  const { list } = model.variables;
  const { descriptors } = model.responses;
  const names = list.map(({ descriptor }) => descriptor);
  const slopes = localSensitivities(analysis, series);
  const outputs = range(descriptors.length);
  const full = options.covariance
    ? options.covariance === 'full_covariance'
    : outputs.length <= FULL_COVARIANCE_UP_TO;
  return {
    kind: 'expansion',
    construction,
    points,
    terms: Math.max(1, series.used().length),
    samples: sample.count,
    variables: series.bases.map((basis, k) => ({
      descriptor: names[k],
      basis: basis instanceof Polynomials ? basis.family : 'piecewise',
      transformed: space.germs[k].transformed,
      held_at: held[k] === undefined ? undefined : list[k].initial,
    })),
    responses: descriptors.map((descriptor, output) => ({
      descriptor,
      ...notes[output],
      local_sensitivities: Object.fromEntries(
        names.map((name, k) => [name, slopes[output * names.length + k]]),
      ),
      terms: scales && largestTerms(names, series, output, scales),
    })),
    covariance: full ? outputs.map((i) => outputs.map((j) => conditional.covariance(i, j))) : undefined,
    refinement: history?.slice(),
  };
}
