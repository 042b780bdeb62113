// What the estimate says of a response. Errors add the sampling error and, in quadrature, the effect of
// shifting the response by the surrogate's own standard deviation. At a level that was audited, the
// measured error takes the place of that.
import type { LevelRequests } from '../../models/requested-levels.js';
import { oddsInterval } from '../../numerics/statistics/confidence.js';
import { countAtMost, dot } from '../../numerics/vector.js';
import type { DensityBin, Interval, Level, Moments, ResponseFindings, Tail } from '../../results/findings.js';
import type { SurrogateAudit } from '../../results/methods/mmc.js';
import { mapLevel, type Estimate } from '../levels.js';
import type { Distribution, Estimated } from './estimate.js';
import { binOf, byReportedBin, widthOf, type Grid } from './grid.js';

/** Between two points of a tail, in logs where it can: tails are nearer to exponential than to straight. */
function scaleFor(a: number, b: number): [to: (p: number) => number, from: (y: number) => number] {
  return a > 0 && b > 0 ? [Math.log, Math.exp] : [Number, Number];
}

/** NaN where the response lies beyond all the cells. */
function probabilityAt({ cellEdges }: Grid, tail: Float64Array, response: number): number {
  const i = countAtMost(cellEdges, response) - 1;
  if (cellEdges[i] === response) return tail[i];
  if (i < 0 || i === cellEdges.length - 1) return NaN;
  const [to, from] = scaleFor(tail[i], tail[i + 1]);
  const share = (response - cellEdges[i]) / (cellEdges[i + 1] - cellEdges[i]);
  return from(to(tail[i]) + share * (to(tail[i + 1]) - to(tail[i])));
}

/** NaN where the probability lies beyond all the cells. */
function responseAt({ cellEdges }: Grid, tail: Float64Array, probability: number): number {
  const i = tail.findIndex((p, k) => k > 0 && p < probability !== tail[k - 1] < probability);
  if (i < 0) return NaN;
  const [to] = scaleFor(tail[i - 1], tail[i]);
  const share = (to(probability) - to(tail[i - 1])) / (to(tail[i]) - to(tail[i - 1]));
  return cellEdges[i - 1] + share * (cellEdges[i] - cellEdges[i - 1]);
}

/** Multiplies whichever is less of a probability and its complement. */
function scaleRarer(probability: number, factor: number): number {
  if (factor === 1) return probability;
  return probability <= 0.5 ? Math.min(1, factor * probability) : Math.max(0, 1 - factor * (1 - probability));
}

export function tailProbability(
  grid: Grid,
  estimated: Estimated,
  tail: Tail,
  response: number,
  audit?: SurrogateAudit,
): { probability: number; probability_interval: Interval; coefficient_of_variation: number } {
  const at = ({ tails }: Distribution): number => probabilityAt(grid, tails[tail], response);
  const counted = at(estimated);
  const factor = audit?.factor ?? 1;
  const probability = scaleRarer(counted, factor);
  const bin = binOf(grid.edges, response);
  const error = Math.hypot(
    factor * estimated.standardError(at),
    audit
      ? audit.coefficient_of_variation * Math.min(probability, 1 - probability)
      : (estimated.bins[bin] * estimated.doubts[bin]) / widthOf(grid, bin),
  );
  const beyond = estimated.tails.complementary.findLast((p) => p > 0) ?? 1;
  const before = estimated.tails.cumulative.find((p) => p > 0) ?? 1;
  // Past the last state seen, all that is known is that the tail is smaller than it was there.
  const [least, rest] = tail === 'cumulative' ? [before, beyond] : [beyond, before];
  const interval: Interval =
    probability === 0
      ? [0, least]
      : probability >= 1 - 1e-14
        ? [1 - rest, 1]
        : oddsInterval(probability, estimated.factor * error);
  return { probability, probability_interval: interval, coefficient_of_variation: error / probability };
}

function levelEstimate(
  grid: Grid,
  estimated: Estimated,
  tail: Tail,
  moments: Moments,
  audit?: SurrogateAudit,
): Estimate {
  const other = tail === 'cumulative' ? 'complementary' : 'cumulative';
  const quantile = ({ tails }: Distribution, p: number): number =>
    p <= 0.5 ? responseAt(grid, tails[tail], p) : responseAt(grid, tails[other], 1 - p);
  return {
    moments,
    probability: (response) => tailProbability(grid, estimated, tail, response, audit),
    response(wanted) {
      const probability = scaleRarer(wanted, 1 / (audit?.factor ?? 1));
      const resolved = probability >= estimated.finest[tail] && 1 - probability >= estimated.finest[other];
      const response = resolved ? quantile(estimated, probability) : NaN;
      const surrogateError = audit
        ? quantile(estimated, scaleRarer(probability, 1 + Math.min(1, audit.coefficient_of_variation))) -
          response
        : estimated.doubts[binOf(grid.edges, response)];
      const samplingError = estimated.standardError((distribution) => quantile(distribution, probability));
      const half = estimated.factor * Math.hypot(samplingError, surrogateError);
      return { response, response_interval: [response - half, response + half] };
    },
  };
}

function momentsOf(estimated: Estimated): Moments {
  const { mean, centralMoments, factor, standardError } = estimated;
  const [second, third, fourth] = centralMoments;
  const doubt = dot(estimated.bins, estimated.doubts);
  const around = (statistic: (distribution: Distribution) => number): Interval => {
    const half = factor * Math.hypot(standardError(statistic), doubt);
    return [statistic(estimated) - half, statistic(estimated) + half];
  };
  return {
    mean,
    std_dev: Math.sqrt(second),
    skewness: third / second ** 1.5,
    kurtosis: fourth / second ** 2 - 3,
    mean_interval: around((distribution) => distribution.mean),
    std_dev_interval: around((distribution) => Math.sqrt(distribution.centralMoments[0])),
    central_moments: centralMoments,
  };
}

function densityOf(grid: Grid, { bins, doubts, standardErrors }: Estimated): DensityBin[] {
  const errors = standardErrors((other) => byReportedBin(grid, other.bins));
  const shifts = byReportedBin(
    grid,
    bins.map((p, bin) => p * doubts[bin]),
  );
  return byReportedBin(grid, bins).map((probability, i) => {
    const [lower, upper] = grid.reported.slice(i);
    const error = Math.hypot(errors[i], shifts[i] / (upper - lower));
    return {
      lower,
      upper,
      density: probability / (upper - lower),
      standard_error: probability > 0 ? error / (upper - lower) : NaN,
    };
  });
}

export function responseFindings(
  descriptor: string,
  response: number,
  grid: Grid,
  estimated: Estimated,
  levels: LevelRequests,
  audits: readonly (SurrogateAudit | undefined)[] = [],
): ResponseFindings {
  const moments = momentsOf(estimated);
  const rows = levels.byResponse[response].map((level, i) =>
    mapLevel(level, levels.tail, levelEstimate(grid, estimated, levels.tail, moments, audits[i])),
  );
  // No chain on one side of a level leaves only a bound.
  const isOpen = ({ response, probability }: Level): boolean =>
    !(probability > 0 && probability < 1 - 1e-14) || Number.isNaN(response);
  return {
    descriptor,
    ...moments,
    levels: rows.map((row) => (isOpen(row) ? { ...row, converged: false } : row)),
    density: densityOf(grid, estimated),
    curve: Array.from(grid.edges, (edge) => {
      const { probability, probability_interval } = tailProbability(grid, estimated, levels.tail, edge);
      return { response: edge, probability, probability_interval };
    }),
  };
}
