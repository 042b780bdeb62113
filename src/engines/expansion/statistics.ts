// The findings for each response: moments and Sobol indices from the coefficients, levels from samples.
import { exactShape, finestShare, varianceShares } from '../../numerics/polynomials/analysis.js';
import type { Series } from '../../numerics/polynomials/series.js';
import { studentFactor } from '../../numerics/statistics/confidence.js';
import { centralMoments } from '../../numerics/statistics/moments.js';
import { sortWithOrder } from '../../numerics/statistics/sort.js';
import { columnOf, range } from '../../numerics/vector.js';
import type { Findings, Moments, ResponseFindings, SobolIndices } from '../../results/findings.js';
import type { ExpansionError, ExpansionResponse } from '../../results/methods/expansion.js';
import { listed } from '../../text.js';
import type { Run } from '../engine.js';
import { mapLevels, systemProbabilities } from '../levels.js';
import { empiricalEstimate, summariseSorted } from '../summarise-sample.js';
import type { Expansion } from './expansion.js';
import { refineLevels } from './refine-levels.js';
import type { Analysis, Sample } from './sample.js';

export interface Summary {
  readonly findings: Findings;
  readonly notes: Pick<ExpansionResponse, 'error' | 'higher_moments'>[];
}

/** Shares of the variance beyond which the user is warned. */
const POOR_FIT = 0.05;
const COARSE_GRID = 0.3;
const MOST_INTERACTIONS = 1000;

function sobolIndices({ options, model }: Analysis, series: Series, output: number): SobolIndices {
  const { main, total, interactions } = varianceShares(series, output);
  const names = model.variables.list.map(({ descriptor }) => descriptor);
  const asked = options.variance_based_decomp;
  const least = asked?.drop_tolerance ?? -Infinity;
  const kept = range(names.length).filter((k) => !(total[k] < least));
  return {
    main: Object.fromEntries(kept.map((k) => [names[k], main[k]])),
    total: Object.fromEntries(kept.map((k) => [names[k], total[k]])),
    interactions:
      asked &&
      interactions
        .filter(
          ({ variables, share }) =>
            variables.length <= (asked.interaction_order ?? Infinity) && share >= Math.max(least, 1e-20),
        )
        .slice(0, MOST_INTERACTIONS)
        .map(({ variables, share }) => ({ variables: variables.map((k) => names[k]), index: share })),
  };
}

function errorOf({ errors, series, points }: Expansion, output: number): ExpansionError | undefined {
  if (errors || points === 0) return errors?.[output];
  const relative = series.terms.length === 1 ? NaN : finestShare(series, output);
  return {
    kind: 'finest_terms',
    relative,
    root_mean_square: Math.sqrt(relative) * series.standardDeviation(output),
  };
}

/**
 * The residual of a fit acts as noise: each coefficient is off by about its size over the root of the points,
 * and the variance may lack the residual's own, or hold as much again from the errors of the coefficients.
 */
function fitIntervals(
  { mean, std_dev: deviation }: Moments,
  { root_mean_square: error }: ExpansionError,
  points: number,
): Partial<Moments> {
  if (!(error >= 0) || points < 2) return {};
  const noise = (studentFactor(points - 1) * error) / Math.sqrt(points);
  const lowest = Math.sqrt(Math.max(0, deviation ** 2 - error ** 2)) - noise;
  return {
    mean_interval: [mean - noise, mean + noise],
    std_dev_interval: [Math.max(0, lowest), Math.hypot(deviation, error) + noise],
  };
}

function warnOfErrors(
  { model, options }: Analysis,
  expansion: Expansion,
  { notes }: Summary,
  run: Run,
): void {
  const { descriptors } = model.responses;
  const warn = (test: (output: number) => boolean, message: (names: string) => string): void => {
    const names = descriptors.filter((_, output) => test(output));
    if (names.length > 0) run.warn(message(listed(names)));
  };
  const beyond = (output: number, most: number): boolean => {
    const { error } = notes[output];
    return error !== undefined && !(error.relative <= most);
  };
  if (expansion.errors) {
    warn(
      (output) => beyond(output, POOR_FIT),
      (names) =>
        `the expansion predicts ${names} poorly: its error on runs left out of the fit is over ${100 * POOR_FIT} % of the variance. Add points, change the order, or try 'cross_validation'.`,
    );
  } else if (!expansion.history) {
    warn(
      (output) => beyond(output, COARSE_GRID),
      (names) =>
        `much of the variance of ${names} is in the finest terms, so nothing shows that the expansion has converged. Compare with a finer design, or add refinement.`,
    );
  }
  warn(
    (output) =>
      options.variance_based_decomp !== undefined && expansion.series.standardDeviation(output) === 0,
    (names) => `the Sobol indices of ${names} are undefined, because the expansion is constant.`,
  );
}

export async function summarise(
  analysis: Analysis,
  expansion: Expansion,
  conditional: Series,
  sample: Sample,
  run: Run,
): Promise<Summary> {
  const { options, setup, model, levels: requests } = analysis;
  const { descriptors } = model.responses;
  const responses: ResponseFindings[] = [];
  const notes: Summary['notes'] = [];
  for (const output of range(descriptors.length)) {
    const [mean, deviation] = [conditional.mean(output), conditional.standardDeviation(output)];
    const column = columnOf(sample.values, descriptors.length, output);

    const { sorted } = sortWithOrder(deviation === 0 ? column.fill(mean) : column);
    const sampled = summariseSorted(sorted, sample.count, output, {
      descriptors,
      levels: requests,
      warn: run.warn,
    });
    const exact =
      setup.inner || options.final_moments === 'none' ? undefined : exactShape(conditional, output);
    const { skewness = NaN, kurtosis = NaN } = exact ?? sampled;
    const moments: Moments = { mean, std_dev: deviation, skewness, kurtosis };
    if (options.final_moments === 'central') {
      moments.central_moments = centralMoments(deviation, skewness, kurtosis);
    }
    const error = setup.inner && !expansion.errors ? undefined : errorOf(expansion, output);
    const intervals =
      expansion.errors && error && conditional === expansion.series
        ? fitIntervals(moments, error, expansion.points)
        : {};
    const levels = mapLevels(requests, output, empiricalEstimate(sorted, requests.tail, moments));
    responses.push({
      descriptor: descriptors[output],
      ...(options.final_moments !== 'none' && { ...moments, ...intervals }),
      levels: await refineLevels(analysis, conditional, output, levels, run),
      density: sampled.density,
      histogram: sampled.histogram,
      curve: sampled.curve,
      sobol: setup.inner ? undefined : sobolIndices(analysis, expansion.series, output),
    });
    notes.push({ error, higher_moments: exact ? 'exact' : 'sampled' });
    await run.breathe();
  }
  const summary = {
    findings: { responses, distribution: requests.tail, system: systemProbabilities(requests, responses) },
    notes,
  };
  warnOfErrors(analysis, expansion, summary, run);
  return summary;
}
