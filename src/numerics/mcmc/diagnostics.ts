// Each function takes the draws of one quantity from one or more chains of equal length.
import { mean, variance } from '../vector.js';

type Chains = readonly Float64Array[];

/** Longer halves are averaged in blocks first, which bounds the cost of a chain that barely mixes. */
const MOST_LAGS = 200;

/** Halves of each chain, so that a drift within one shows as a difference between two. */
function split(chains: Chains): Float64Array[] {
  const half = chains[0].length >> 1;
  return chains.flatMap((chain) => [chain.subarray(0, half), chain.subarray(chain.length - half)]);
}

/** The mean variance within chains, and the estimate of the target's variance that adds their spread. */
function variances(chains: Chains): { within: number; pooled: number } {
  const within = mean(chains.map(variance));
  return { within, pooled: within * (1 - 1 / chains[0].length) + variance(chains.map(mean)) };
}

function neverMoved(chains: Chains): boolean {
  return chains.every((chain) => chain.every((value) => value === chains[0][0]));
}

/** Gelman and Rubin's potential scale reduction, on half chains. NaN if nothing ever moved. */
export function splitRHat(chains: Chains): number {
  if (chains[0].length < 4 || neverMoved(chains)) return NaN;
  const { within, pooled } = variances(split(chains));
  return Math.sqrt(pooled / within);
}

function blockMeans(chain: Float64Array, size: number): Float64Array {
  return Float64Array.from({ length: Math.floor(chain.length / size) }, (_, k) =>
    mean(chain.subarray(k * size, (k + 1) * size)),
  );
}

function autocovariance(centred: Chains, lag: number): number {
  let total = 0;
  for (const x of centred) for (let i = lag; i < x.length; i++) total += x[i] * x[i - lag];
  return total / (centred.length * centred[0].length);
}

/** The variance of the overall mean, by Geyer's initial monotone sequence of paired autocorrelations. */
function varianceOfMean(halves: Chains): number {
  const length = halves[0].length;
  const { within, pooled } = variances(halves);
  const centred = halves.map((half) => {
    const centre = mean(half);
    return half.map((value) => value - centre);
  });
  const correlation = (lag: number): number =>
    lag === 0 ? 1 : 1 - (within - autocovariance(centred, lag)) / pooled;
  let time = -1;
  let pair = Infinity;
  for (let lag = 0; lag + 1 < length; lag += 2) {
    if (lag === MOST_LAGS) return varianceOfMean(halves.map((half) => blockMeans(half, 8)));
    pair = Math.min(pair, correlation(lag) + correlation(lag + 1));
    if (!(pair > 0)) break;
    time += 2 * pair;
  }
  return (pooled * Math.max(1, time)) / (halves.length * length);
}

/** How many independent draws would give the mean as precisely; 1 if the chains are too short or never moved. */
export function chainEffectiveSize(chains: Chains): number {
  if (chains[0].length < 4 || neverMoved(chains)) return 1;
  const halves = split(chains);
  return Math.min(chains.length * chains[0].length, variances(halves).pooled / varianceOfMean(halves));
}

/** The standard error of the mean from batches of about the square root of all the draws, and its freedom. */
export function batchMeans(chains: Chains): { mean: number; standardError: number; freedom: number } {
  const length = chains[0].length;
  const size = Math.min(length, Math.floor(Math.sqrt(length * chains.length)));
  const batches = chains.flatMap((chain) => Array.from(blockMeans(chain, size)));
  return {
    mean: mean(chains.map(mean)),
    standardError: Math.sqrt((variance(batches) * size) / (length * chains.length)),
    freedom: batches.length - 1,
  };
}
