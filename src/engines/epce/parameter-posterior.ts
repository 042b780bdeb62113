// The posterior of a variable's parameters, as a function of standard normal germs. Its prior is flat in locations
// and in the logs of scales, which gives a normal variable Student's t for the next specimen and chi-square for
// its variance, and any other location-scale family intervals of exact coverage.
import { InputError } from '../../errors.js';
import { covarianceFactor } from '../../numerics/mcmc/proposal.js';
import { normalQuantile } from '../../numerics/standard-normal.js';
import { clamp, countAtMost, dot, extent, linspace, logSumExp, range, rowOf } from '../../numerics/vector.js';
import { logLikelihood, type Estimated } from './estimation.js';
import { tryParameters, type Family } from './family.js';

/** With more measurements than this, the posterior is normal to within a per cent or two. */
const MOST_MEASUREMENTS = 200;
/** Cells along each parameter, by the number of parameters. */
const CELLS = [80, 80, 32];

/** The edges of the cells, in standard errors: fine in the middle, and out to 55 for the tails of Student's t. */
function cellEdges(parameters: number): number[] {
  return linspace(-4, 4, 1 + (CELLS[parameters - 1] ?? 16)).map((s) => 2 * Math.sinh(s));
}

/** The value at a normal score, from the log masses of cells. Between edges it is linear in the score. */
function quantileFunction(edges: readonly number[], logMasses: readonly number[]): (score: number) => number {
  const total = logSumExp(logMasses);
  const knots = edges
    .map((edge, i) => {
      const [below, above] = [logMasses.slice(0, i), logMasses.slice(i)].map(
        (part) => Math.exp(logSumExp(part) - total) || 0,
      );
      return { edge, score: below < above ? normalQuantile(below) : -normalQuantile(above) };
    })
    .filter(({ score }) => Number.isFinite(score));
  const scores = knots.map(({ score }) => score);
  return (score) => {
    if (knots.length < 2) return knots.at(0)?.edge ?? 0;
    const i = clamp(countAtMost(scores, score), 1, knots.length - 1);
    const share = clamp((score - scores[i - 1]) / (scores[i] - scores[i - 1]) || 0, 0, 1);
    return knots[i - 1].edge + share * (knots[i].edge - knots[i - 1].edge);
  };
}

/**
 * Rosenblatt's transform, for the parameters in the given order: each germ sets one, given those before it. The
 * result is their shifts from the estimate, in logs where it is logarithmic, for as many as there are germs.
 */
export function parameterPosterior(
  family: Family,
  data: Float64Array,
  { keywords, values, logarithmic, covariance }: Estimated,
  order: readonly number[],
): (germs: readonly number[]) => number[] {
  const size = order.length;
  const factor = covarianceFactor(
    Float64Array.from(order.flatMap((i) => order.map((j) => covariance[i * size + j]))),
  );
  const shifts = (errors: readonly number[]): number[] =>
    errors.map((_, i) => dot(errors, rowOf(factor, size, i)));
  if (data.length > MOST_MEASUREMENTS) return shifts;
  const edges = cellEdges(size);

  function logDensity(errors: readonly number[]): number {
    const changes = shifts(errors).map((shift, i) => {
      const value = values[keywords[order[i]]];
      return [keywords[order[i]], logarithmic[order[i]] ? value * Math.exp(shift) : value + shift] as const;
    });
    const distribution = tryParameters(family, Object.fromEntries(changes));
    if (distribution instanceof InputError) return -Infinity;
    // Where two bounds set the scale, the prior's flatness in its log takes a factor of its own.
    const logPrior = size > 1 && !logarithmic.includes(true) ? -Math.log(distribution.standardDeviation) : 0;
    const total = logLikelihood(distribution, data) + logPrior;
    return total < Infinity ? total : -Infinity;
  }

  /** The log mass of each cell of the next parameter, with the later ones integrated out. */
  function logMasses(given: readonly number[]): number[] {
    return range(edges.length - 1).map((i) => {
      const errors = [...given, (edges[i] + edges[i + 1]) / 2];
      const rest = errors.length === size ? logDensity(errors) : logSumExp(logMasses(errors));
      return Number.isNaN(rest) ? -Infinity : rest + Math.log(edges[i + 1] - edges[i]);
    });
  }

  const first = quantileFunction(edges, logMasses([]));
  let latest = { key: '', shifts: [] as number[] };
  return (germs) => {
    // Each of the variable's parameters asks in turn.
    if (String(germs) === latest.key) return latest.shifts;
    const errors = [first(germs[0])];
    for (const germ of germs.slice(1)) {
      const masses = logMasses(errors);
      errors.push(extent(masses)[1] > -Infinity ? quantileFunction(edges, masses)(germ) : 0);
    }
    latest = { key: String(germs), shifts: shifts(errors) };
    return latest.shifts;
  };
}
