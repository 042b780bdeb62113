// Entropy and mutual information from nearest neighbours, in nats. No two points of a sample may coincide.
import digamma from '@stdlib/math-base-special-digamma';
import { KdTree } from '../kd-tree.js';
import { logDeterminant, solveLower } from '../matrix.js';
import { covarianceFactor } from '../mcmc/proposal.js';
import { RunningCovariance } from '../mcmc/running-covariance.js';
import type { Random } from '../random.js';
import { mean, range, squaredDistance, variance } from '../vector.js';

export const NEIGHBOURS = 6;
const REFERENCE_SAMPLES = 3;

type Points = readonly Float64Array[];

/** The points with zero mean and unit covariance, and the Cholesky factor of the covariance they had. */
export function whiten(points: Points): {
  points: Float64Array[];
  centre: Float64Array;
  factor: Float64Array;
} {
  const moments = new RunningCovariance(points[0].length);
  for (const point of points) moments.add(point);
  const [centre, factor] = [moments.mean, covarianceFactor(moments.covariance())];
  const whitened = points.map((point) =>
    solveLower(
      factor,
      point.map((x, i) => x - centre[i]),
    ),
  );
  return { points: whitened, centre, factor };
}

/** For each point, the log of the volume out to its k-th neighbour, up to a constant. */
function logVolumes(points: Points): number[] {
  const dimension = points[0].length;
  const tree = KdTree.of(points);
  return points.map(
    (point) => (dimension / 2) * Math.log(tree.nearest(point, NEIGHBOURS + 1).squaredDistances[NEIGHBOURS]),
  );
}

/**
 * How far the entropy falls short of that of a Gaussian with the same covariance. Kozachenko and Leonenko's
 * estimate is biased in many dimensions, so the same estimate on Gaussian samples is subtracted from it.
 */
export function negentropy(points: Points, random: Random): { value: number; standardError: number } {
  const own = logVolumes(whiten(points).points);
  const references = range(REFERENCE_SAMPLES).map(() =>
    mean(logVolumes(whiten(points.map(({ length }) => random.normals(length))).points)),
  );
  return { value: mean(references) - mean(own), standardError: Math.sqrt(variance(own) / own.length) };
}

export function gaussianEntropy(factor: Float64Array): number {
  const size = Math.sqrt(factor.length);
  return (size * Math.log(2 * Math.PI * Math.E) + logDeterminant(factor, size)) / 2;
}

/** The squared distance between every two whitened points, row by row. */
export function distanceTable(sample: Points): Float64Array {
  const { points } = whiten(sample);
  const count = points.length;
  const table = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < i; j++)
      table[i * count + j] = table[j * count + i] = squaredDistance(points[i], points[j]);
  }
  return table;
}

/** The positions in row `i` of the nearest points, by the greater of the two distances. */
function jointNeighbours(x: Float64Array, y: Float64Array, count: number, i: number): number[] {
  const nearest: { at: number; distance: number }[] = [];
  let reach = Infinity;
  for (let at = i * count; at < (i + 1) * count; at++) {
    const distance = x[at] > y[at] ? x[at] : y[at];
    if (distance >= reach || at === i * count + i) continue;
    nearest.push({ at, distance });
    nearest.sort((a, b) => a.distance - b.distance).splice(NEIGHBOURS);
    if (nearest.length === NEIGHBOURS) reach = nearest[NEIGHBOURS - 1].distance;
  }
  return nearest.map(({ at }) => at);
}

/**
 * Kraskov, Stögbauer and Grassberger's (2004) first or second estimate, from the distance tables of paired
 * samples. A table can serve many estimates, and counting in one is quicker than in a tree at these sizes.
 */
export function mutualInformation(x: Float64Array, y: Float64Array, second: boolean): number {
  const count = Math.sqrt(x.length);
  const terms = range(count).map((i) => {
    const nearest = jointNeighbours(x, y, count, i);
    const [reachX, reachY] = [x, y].map((table) => Math.max(...nearest.map((at) => table[at])));
    const joint = Math.max(reachX, reachY);
    // Both counts take in the point itself, which is the 1 that the first estimate adds.
    let [withinX, withinY] = [0, 0];
    for (let at = i * count; at < (i + 1) * count; at++) {
      if (second ? x[at] <= reachX : x[at] < joint) withinX++;
      if (second ? y[at] <= reachY : y[at] < joint) withinY++;
    }
    return second ? digamma(withinX - 1) + digamma(withinY - 1) : digamma(withinX) + digamma(withinY);
  });
  return digamma(NEIGHBOURS) + digamma(count) - mean(terms) - (second ? 1 / NEIGHBOURS : 0);
}
