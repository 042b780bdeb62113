// Iteration k samples the inputs' density divided by theta[k] of the response's bin (Wu and Li, 2016, 2.7).
import { extent, range, sum } from '../../numerics/vector.js';

const TOLERANCE = 1e-7;
const MOST_SWEEPS = 2000;
/** Keeps ratios of weights within the range of a double. */
const LEAST_THETA = 1e-280;
/** Weights count as right if they would give the bins numbers of visits within this ratio. */
const SETTLED = 5;
/** Bins over which the fall of a tail is measured. */
const SLOPE_BINS = 3;

function totalVisits(visits: readonly Float64Array[]): Float64Array {
  return visits[0].map((_, bin) => sum(visits.map((histogram) => histogram[bin])));
}

/**
 * The probabilities of the bins that make all the histograms likeliest (weighted histogram analysis):
 * P[i] = sum_k H[k][i] / sum_k (N[k] / (theta[k][i] Z[k])), where Z[k] = sum_i P[i] / theta[k][i].
 */
export function poolHistograms(
  visits: readonly Float64Array[],
  thetas: readonly Float64Array[],
  start: Float64Array,
): Float64Array {
  const totals = totalVisits(visits);
  const sizes = visits.map(sum);
  let probabilities = start.map((p, bin) => (totals[bin] > 0 ? p : 0));
  for (let sweep = 0, change = Infinity; sweep < MOST_SWEEPS && change > TOLERANCE; sweep++) {
    const exposure = new Float64Array(totals.length);
    thetas.forEach((theta, k) => {
      let normaliser = 0;
      for (let i = 0; i < theta.length; i++) normaliser += probabilities[i] / theta[i];
      for (let i = 0; i < theta.length; i++) exposure[i] += sizes[k] / (theta[i] * normaliser);
    });
    const next = totals.map((count, i) => count / exposure[i]);
    const mass = sum(next);
    const previous = probabilities;
    probabilities = next.map((p) => p / mass);
    change = probabilities.reduce(
      (most, p, i) => (p > 0 ? Math.max(most, Math.abs(previous[i] / p - 1)) : most),
      0,
    );
  }
  return probabilities;
}

/**
 * The next theta: the probability of each bin. One that was never reached borrows from the nearest that
 * was, and beyond the outermost the tail is carried on at half its slope, by at most the factor `reach`.
 */
export function nextTheta(probabilities: Float64Array, reach: number): Float64Array {
  const reached = range(probabilities.length).filter((bin) => probabilities[bin] > 0);
  const [lowest, highest] = [reached[0], reached[reached.length - 1]];
  const fall = (edge: number, inner = edge): number =>
    edge === inner
      ? 1
      : Math.min(1, probabilities[edge] / probabilities[inner]) ** (0.5 / Math.abs(edge - inner));
  const theta = probabilities.map((p, bin) => {
    if (p > 0) return Math.max(p, LEAST_THETA);
    const nearest = reached.reduce((a, b) => (Math.abs(b - bin) < Math.abs(a - bin) ? b : a));
    const ratio =
      bin < lowest
        ? fall(lowest, reached[SLOPE_BINS])
        : bin > highest
          ? fall(highest, reached.at(-1 - SLOPE_BINS))
          : 1;
    return Math.max(
      probabilities[nearest] * Math.max(ratio ** Math.abs(bin - nearest), 1 / reach),
      LEAST_THETA,
    );
  });
  // Beyond the range there may be only a sliver, which a chain would seldom find and then never leave.
  const last = theta.length - 1;
  [theta[0], theta[last]] = [Math.max(theta[0], theta[1]), Math.max(theta[last], theta[last - 1])];
  return theta;
}

/**
 * The first iteration worth pooling. Chains lag behind weights that are far from the truth, which biases their
 * visits towards those weights. So the later half is pooled, with the iterations before it whose weights were right.
 */
export function firstSettled(visits: readonly Float64Array[], thetas: readonly Float64Array[]): number {
  let first = visits.length >> 1;
  const probabilities = poolHistograms(visits.slice(first), thetas.slice(first), thetas[thetas.length - 1]);
  const reached = range(probabilities.length - 1).filter((bin) => bin > 0 && probabilities[bin] > 0);
  for (; first > 0; first--) {
    const [least, most] = extent(reached.map((bin) => probabilities[bin] / thetas[first - 1][bin]));
    if (most > SETTLED * least) break;
  }
  return first;
}
