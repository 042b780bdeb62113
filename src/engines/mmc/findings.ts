// What the estimate says of a response. Errors add the sampling error and, in quadrature, the effect of
// shifting the response by the surrogate's own standard deviation.
import type { LevelRequests } from '../../models/requested-levels.js';
import { oddsInterval } from '../../numerics/statistics/confidence.js';
import { clamp, countAtMost, dot, range } from '../../numerics/vector.js';
import type { DensityBin, Interval, Moments, ResponseFindings, Tail } from '../../results/findings.js';
import { mapLevels, type Estimate } from '../levels.js';
import type { Distribution, Estimated } from './estimate.js';
import { binOf, type Grid } from './grid.js';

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

export function tailProbability(
  grid: Grid,
  estimated: Estimated,
  tail: Tail,
  response: number,
): { probability: number; probability_interval: Interval; coefficient_of_variation: number } {
  const at = ({ tails }: Distribution): number => probabilityAt(grid, tails[tail], response);
  const probability = at(estimated);
  const bin = binOf(grid.edges, response);
  const inside = clamp(bin, grid.first, grid.end - 1);
  const error = Math.hypot(
    estimated.standardError(at),
    (estimated.bins[inside] * estimated.doubts[bin]) / grid.width,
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

function levelEstimate(grid: Grid, estimated: Estimated, tail: Tail, moments: Moments): Estimate {
  return {
    moments,
    probability: (response) => tailProbability(grid, estimated, tail, response),
    response(probability) {
      const other = tail === 'cumulative' ? 'complementary' : 'cumulative';
      const at = ({ tails }: Distribution): number =>
        probability <= 0.5
          ? responseAt(grid, tails[tail], probability)
          : responseAt(grid, tails[other], 1 - probability);
      const resolved = probability >= estimated.finest[tail] && 1 - probability >= estimated.finest[other];
      const response = resolved ? at(estimated) : NaN;
      const half =
        estimated.factor *
        Math.hypot(estimated.standardError(at), estimated.doubts[binOf(grid.edges, response)]);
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

function densityOf(
  { edges, first, end, width }: Grid,
  { bins, doubts, standardError }: Estimated,
): DensityBin[] {
  return range(end - first).map((i) => {
    const bin = first + i;
    const error = Math.hypot(
      standardError((other) => other.bins[bin]),
      (bins[bin] * doubts[bin]) / width,
    );
    return {
      lower: edges[bin - 1],
      upper: edges[bin],
      density: bins[bin] / width,
      standard_error: bins[bin] > 0 ? error / width : NaN,
    };
  });
}

export function responseFindings(
  descriptor: string,
  response: number,
  grid: Grid,
  estimated: Estimated,
  levels: LevelRequests,
): ResponseFindings {
  const moments = momentsOf(estimated);
  const rows = mapLevels(levels, response, levelEstimate(grid, estimated, levels.tail, moments));
  return {
    descriptor,
    ...moments,
    levels: rows.map((row) =>
      Number.isNaN(row.response + row.probability) ? { ...row, converged: false } : row,
    ),
    density: densityOf(grid, estimated),
    curve: Array.from(grid.edges, (edge) => {
      const { probability, probability_interval } = tailProbability(grid, estimated, levels.tail, edge);
      return { response: edge, probability, probability_interval };
    }),
  };
}
