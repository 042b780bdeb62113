// Bayesian probit regression by Laplace's method: P(event) = Phi(offset + w . features), with w standard normal
// a priori. The log posterior is concave, so Newton's method finds its one mode.
import { cholesky, choleskySolve, logDeterminant, solveLowerTransposed } from '../matrix.js';
import { normalLogCdf, normalLogDensity } from '../standard-normal.js';
import { addScaled, dot, inner, plus } from '../vector.js';

/** A sample inside or outside the event, worth `weight` independent ones; or the probit itself, with its error. */
export type Observation =
  | { readonly inside: boolean; readonly weight: number }
  | { readonly probit: number; readonly deviation: number };

export interface ProbitProblem {
  readonly observations: readonly Observation[];
  /** Each feature, at all the observations. */
  readonly columns: readonly Float64Array[];
  readonly offset: number;
}

/** A normal approximation to the posterior of the weights. */
export interface ProbitFit {
  readonly mode: Float64Array;
  /** The Cholesky factor of the precision. */
  readonly factor: Float64Array;
  /** The probit at each observation. */
  readonly probits: Float64Array;
  /** Up to a constant that depends on the observations alone. */
  readonly logEvidence: number;
}

/** The gain in log posterior below which Newton's method stops. */
const TOLERANCE = 0.01;
const MOST_STEPS = 100;

/** The log likelihood, and for each observation its slope and minus its curvature in the probit. */
interface Expansion {
  readonly probits: Float64Array;
  readonly value: number;
  readonly slopes: Float64Array;
  readonly curvatures: Float64Array;
}

function expand(observations: readonly Observation[], probits: Float64Array): Expansion {
  const [slopes, curvatures] = [probits.slice(), probits.slice()];
  let value = 0;
  observations.forEach((observation, n) => {
    if ('probit' in observation) {
      curvatures[n] = observation.deviation ** -2;
      slopes[n] = (observation.probit - probits[n]) * curvatures[n];
      value -= slopes[n] ** 2 / curvatures[n] / 2;
      return;
    }
    const sign = observation.inside ? 1 : -1;
    const log = normalLogCdf(sign * probits[n]);
    const hazard = Math.exp(normalLogDensity(probits[n]) - log);
    value += observation.weight * log;
    slopes[n] = observation.weight * sign * hazard;
    curvatures[n] = observation.weight * hazard * (hazard + sign * probits[n]);
  });
  return { probits, value, slopes, curvatures };
}

/** The mode of the posterior, were the likelihood quadratic about the given probits. */
function newtonStep(
  { columns, offset }: ProbitProblem,
  { probits, slopes, curvatures }: Expansion,
): Pick<ProbitFit, 'mode' | 'factor'> {
  const size = columns.length;
  const precision = new Float64Array(size * size);
  const scaled = new Float64Array(probits.length);
  columns.forEach((column, i) => {
    for (let n = 0; n < scaled.length; n++) scaled[n] = column[n] * curvatures[n];
    for (let j = 0; j <= i; j++) precision[i * size + j] = inner(scaled, columns[j]) + Number(i === j);
  });
  const pulls = slopes.map((slope, n) => slope + curvatures[n] * (probits[n] - offset));
  const factor = cholesky(precision, size)!;
  return {
    factor,
    mode: choleskySolve(
      factor,
      columns.map((column) => inner(column, pulls)),
    ),
  };
}

/** `guess` holds the probits of a like fit, from which the search is much shorter. */
export function fitProbit(problem: ProbitProblem, guess?: Float64Array): ProbitFit {
  const { observations, columns, offset } = problem;
  const at = (mode: Float64Array): Expansion & { mode: Float64Array; logPosterior: number } => {
    const probits = new Float64Array(observations.length).fill(offset);
    columns.forEach((column, j) => addScaled(probits, mode[j], column));
    const expansion = expand(observations, probits);
    return { ...expansion, mode, logPosterior: expansion.value - dot(mode, mode) / 2 };
  };
  let best = at(
    guess ? newtonStep(problem, expand(observations, guess)).mode : new Float64Array(columns.length),
  );
  for (let steps = 1; ; steps++) {
    const { mode, factor } = newtonStep(problem, best);
    let next = at(mode);
    for (let share = 0.5; !(next.logPosterior >= best.logPosterior) && share > 1e-6; share /= 2)
      next = at(plus(best.mode, share, plus(mode, -1, best.mode)));
    const gain = next.logPosterior - best.logPosterior;
    if (gain > 0) best = next;
    if (gain > TOLERANCE && steps < MOST_STEPS) continue;
    const logEvidence = best.logPosterior - logDeterminant(factor, columns.length) / 2;
    return { mode: best.mode, factor, probits: best.probits, logEvidence };
  }
}

/** The posterior draw that a vector of standard normal numbers stands for. */
export function drawWeights({ mode, factor }: ProbitFit, normals: Float64Array): Float64Array {
  return solveLowerTransposed(factor, normals.slice()).map((offset, i) => mode[i] + offset);
}
