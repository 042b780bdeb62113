// The form of one response's regression, as the pairs so far choose it: the response's scale, and its predictors.
import type { SmcRegressionOptions } from '../../../grammar/methods/smc-regression.js';
import type { LevelRequests } from '../../models/requested-levels.js';
import { chooseWarp, NO_WARP } from '../../numerics/choose-warp.js';
import { leastSquares } from '../../numerics/regression/least-squares.js';
import { extent } from '../../numerics/vector.js';
import type { Warp } from '../../numerics/warp.js';
import type { Interval } from '../../results/findings.js';
import type { ApproximateSample } from './approximate-sample.js';
import { chooseInputTrend, trendAt, type InputTrend } from './input-trend.js';
import type { ResponseScale } from './predictive.js';
import { PredictorSpace, type Pair } from './predictor-space.js';
import type { Solvers } from './solvers.js';

export interface Form {
  readonly space: PredictorSpace;
  readonly scale: ResponseScale;
  /** Of the polynomial that the kernels are added to. */
  readonly degree: number;
}

interface Problem {
  readonly options: SmcRegressionOptions;
  readonly solvers: Solvers;
  readonly levels: LevelRequests;
}

interface Runs {
  readonly sample: ApproximateSample;
  readonly pairs: readonly Pair[];
}

/** A cubic must cut the leave-one-out variance of a straight line to this share. Kernels see to lesser bends. */
const CUBIC_GAIN = 0.7;

export function spaceOf(
  { options, solvers }: Problem,
  { sample, pairs }: Runs,
  response: number,
  trend: InputTrend,
): PredictorSpace {
  return new PredictorSpace(solvers.predictors[response], trend, sample, pairs, options.warp === 'fitted');
}

/** The `current` form itself, unless the pairs clearly call for another. */
export function chooseForm(problem: Problem, runs: Runs, response: number, current?: Form): Form {
  const { options, solvers, levels } = problem;
  const space = current?.space ?? spaceOf(problem, runs, response, []);
  const pairs = runs.pairs.filter(({ exact }) => Number.isFinite(exact[response]));
  const values = Float64Array.from(pairs, ({ exact }) => exact[response]);
  // A response is taken to keep its sign if it and its predictors have, and no level says otherwise.
  const asked = levels.byResponse[response]
    .filter(({ kind }) => kind === 'response')
    .map(({ value }) => value);
  const reach = extent([...values, ...asked, ...(space.oneSigned ? [] : [0])]);
  const bounds: Interval = [reach[0] > 0 ? 0 : -Infinity, reach[1] < 0 ? 0 : Infinity];
  if (pairs.length < 3) return current ?? { space, scale: { warp: NO_WARP, bounds }, degree: 0 };

  const base = space.polynomialColumns(pairs);
  const sameBounds = String(bounds) === String(current?.scale.bounds);
  const earlier = { warp: sameBounds ? current?.scale.warp : undefined, trend: space.trend };
  const columnsOf = (trend: InputTrend): Float64Array[] =>
    trend.length > 0 ? [Float64Array.from(pairs, ({ approximate }) => trendAt(trend, approximate))] : [];
  const warpGiven = (trend: InputTrend): Warp =>
    options.warp === 'fitted'
      ? chooseWarp(values, [...base, ...columnsOf(trend)], { current: earlier.warp, reach })
      : NO_WARP;
  const trendGiven = (warp: Warp): InputTrend =>
    chooseInputTrend(
      pairs,
      values.map((value) => warp.apply(value)),
      base,
      solvers.inputs,
      earlier.trend,
    );
  // A skewed input's effect can pass for a warp, so the warp is chosen again once the trend is known.
  const warp = warpGiven(trendGiven(warpGiven(earlier.trend)));
  const trend = trendGiven(warp);

  const [straight, bent] = [base.slice(0, 1 + space.predictors.length), base].map(
    (columns) =>
      leastSquares([...columns, ...columnsOf(trend)])(values.map((value) => warp.apply(value))).leaveOneOut,
  );
  const fitted = bent < (current?.degree === 3 ? 1 : CUBIC_GAIN) * straight ? 3 : 1;
  const degree = { constant: 0, linear: 1, fitted }[options.trend];
  if (current && sameBounds && warp === earlier.warp && trend === earlier.trend && degree === current.degree)
    return current;
  return {
    space: trend === space.trend ? space : spaceOf(problem, runs, response, trend),
    scale: { warp, bounds },
    degree,
  };
}
