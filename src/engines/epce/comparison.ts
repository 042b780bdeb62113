// What the report shows of a calibration: the smoothed posterior of the coefficients (equation 24), and beside
// the families of densities those of standard Bayesian inference (figure 7).
import { jointLogDensity } from '../../numerics/statistics/joint-density.js';
import { kernelDensity } from '../../numerics/statistics/kernel-density.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { extent, linspace, mean, range, sum, variance } from '../../numerics/vector.js';
import type { ChaosStage, SmoothedPosterior, StandardInference } from '../../results/methods/epce.js';
import type { Observed } from './observations.js';
import { deviationAt } from './random-chaos.js';
import type { Subject } from './stage.js';

/** The coefficients that vary most are shown, on grids of this side. */
const SHOWN = { coefficients: 4, side: 25 };
const DENSITY_POINTS = 161;
/** Draws with a correlation nearer to 1 than this lie on a line, and have no joint density. */
const LEAST_SCATTER = 1e-6;

export function smoothedPosterior(
  draws: readonly Float64Array[],
  { coefficients }: ChaosStage,
): SmoothedPosterior {
  const columns = coefficients
    .map(({ term, std_dev }, j) => ({ term, std_dev, values: Float64Array.from(draws, (draw) => draw[j]) }))
    .filter(({ values }) => !isConstant(extent(values)))
    .sort((a, b) => b.std_dev - a.std_dev)
    .slice(0, SHOWN.coefficients)
    .map((column) => ({ ...column, grid: linspace(...extent(column.values), SHOWN.side) }));
  const pairs = columns.flatMap((a, i) => columns.slice(i + 1).map((b) => [a, b]));
  const scattered = ([a, b]: typeof columns): boolean => {
    const [u, v] = [a, b].map(({ values }) => values.map((value) => value / Math.sqrt(variance(values))));
    return [1, -1].every((sign) => variance(u.map((value, i) => value + sign * v[i])) > LEAST_SCATTER);
  };
  return {
    marginals: columns.map(({ term, values, grid }) => ({
      term,
      values: grid,
      densities: grid.map(kernelDensity(values).density),
    })),
    joints: pairs.filter(scattered).map(([a, b]) => {
      const logDensity = jointLogDensity(
        range(draws.length).map((i) => Float64Array.of(a.values[i], b.values[i])),
      );
      return {
        terms: [a.term, b.term],
        densities: b.grid.map((y) => a.grid.map((x) => Math.exp(logDensity(Float64Array.of(x, y))))),
      };
    }),
  };
}

/**
 * The inputs as unknown constants, with the nominal distributions as their prior (section 5.1). The likelihood
 * depends on them through the response alone, so its posterior is its prior density times the likelihood.
 * Where the data give no error, their own scatter stands for it. Undefined if they have neither.
 */
export function standardInference(
  { chaos, lines }: Subject,
  observed: readonly Observed[],
  span: readonly number[],
): StandardInference | undefined {
  const scatter = Math.sqrt(variance(observed.map(({ value }) => value)));
  const precisions = observed.map(({ error }) => (error || scatter) ** -2);
  const precision = sum(precisions);
  if (!Number.isFinite(precision)) return undefined;
  const centre = sum(observed.map(({ value }, i) => value * precisions[i])) / precision;
  const [low, high] = extent(span);
  const near = linspace(-4, 4, DENSITY_POINTS >> 2).map((z) => centre + z / Math.sqrt(precision));
  const edges = Float64Array.from(new Set([...linspace(low, high, DENSITY_POINTS), ...near])).sort();
  const nominal = lines.distribution(Float64Array.from(chaos.moments.means.slice(0, chaos.randomCount)));
  const responses = range(edges.length - 1).map((i) => (edges[i] + edges[i + 1]) / 2);
  // A window of a tenth of a standard deviation evens out the lines' own noise.
  const half = deviationAt(chaos, []) / 20;
  const prior = responses.map((y) => {
    const tail = y < chaos.moments.means[0] ? 'cumulative' : 'complementary';
    return Math.abs(nominal.probability(y + half, tail) - nominal.probability(y - half, tail)) / (2 * half);
  });
  const joint = prior.map(
    (density, i) => density * Math.exp((-precision * (responses[i] - centre) ** 2) / 2),
  );
  const evidence = sum(joint.map((density, i) => density * (edges[i + 1] - edges[i])));
  if (!(evidence > 0)) return undefined;
  return {
    error: mean(precisions) ** -0.5,
    responses,
    prior,
    posterior: joint.map((density) => density / evidence),
  };
}
