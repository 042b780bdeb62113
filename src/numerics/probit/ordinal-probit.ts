// Bayesian probit regression for nested events E_0 > E_1 > ..., by Laplace's method.
//
// P(E_c | d) = Phi(h_c), with h_c = a_c + sum_b profile[c][b] w_b . features(d). Each step from one event to
// the next is a Bernoulli trial with probability Phi(h_c) / Phi(h_(c-1)), so a sample that was drawn
// within an event simply starts its trials there. With one event this is plain probit regression.
import { cholesky, choleskySolve, logDeterminant, solveLowerTransposed } from '../matrix.js';
import { normalLogCdf, normalLogDensity } from '../standard-normal.js';
import { columnOf, dot, range, stack } from '../vector.js';

export interface Outcome {
  /** The first event that the sample was not bound to be in. */
  readonly first: number;
  /** The last event that it was tried for. It was in all before that one. */
  readonly last: number;
  readonly passedLast: boolean;
  /** How many independent samples it is worth. */
  readonly weight: number;
}

export interface ProbitProblem {
  readonly outcomes: readonly Outcome[];
  /** A row for each outcome, scaled so that the weights have standard normal priors. */
  readonly features: Float64Array;
  /** For each event, the factor of each set of weights. */
  readonly profile: readonly (readonly number[])[];
  /** Descending first guesses at the intercepts, on which their vague priors are centred. */
  readonly intercepts: readonly number[];
}

/** A normal approximation to the posterior of the intercepts, followed by each set of weights. */
export interface ProbitFit {
  readonly mode: Float64Array;
  /** The Cholesky factor of the precision. */
  readonly factor: Float64Array;
  /** Up to a constant that depends on the number of events alone. */
  readonly logEvidence: number;
}

const INTERCEPT_PRECISION = 0.01;
const CERTAIN = 6;
const SMALL_GAIN = 5;

/** The log posterior with its gradient and, in the lower triangle, its expected information. */
interface Score {
  value: number;
  readonly gradient: Float64Array;
  readonly information: Float64Array;
}

function priorScore({ intercepts }: ProbitProblem, parameters: Float64Array): Score {
  const size = parameters.length;
  const score = { value: 0, gradient: new Float64Array(size), information: new Float64Array(size * size) };
  parameters.forEach((parameter, i) => {
    const precision = i < intercepts.length ? INTERCEPT_PRECISION : 1;
    const offset = parameter - (intercepts[i] ?? 0);
    score.value -= 0.5 * precision * offset * offset;
    score.gradient[i] = -precision * offset;
    score.information[i * size + i] = precision;
  });
  return score;
}

/** The sum of scale * f f' over the outcomes, from the features column by column. This loop is most of a fit. */
function weightedGram(columns: readonly Float64Array[], scales: Float64Array): Float64Array {
  const width = columns.length;
  const gram = new Float64Array(width * width);
  const scaled = new Float64Array(scales.length);
  for (let i = 0; i < width; i++) {
    for (let n = 0; n < scaled.length; n++) scaled[n] = scales[n] * columns[i][n];
    for (let j = 0; j <= i; j += 2) {
      const next = Math.min(i, j + 1);
      const left = columns[j];
      const right = columns[next];
      let first = 0;
      let second = 0;
      for (let n = 0; n < scaled.length; n++) {
        first += scaled[n] * left[n];
        second += scaled[n] * right[n];
      }
      gram[i * width + j] = gram[j * width + i] = first;
      gram[i * width + next] = gram[next * width + i] = second;
    }
  }
  return gram;
}

/** The trials' information about the weights, gathered so that it can be added in few passes. */
interface Gathered {
  /** For each event, a row of its intercept's information with each weight. */
  readonly mixed: Float64Array;
  /** For each pair of sets, the factor of each outcome's features features'. */
  readonly scales: Float64Array[][];
}

/** The Cholesky factor of the information, once the gathered parts are in it. */
function factorise(
  { information, mixed, scales }: Score & Gathered,
  { features, outcomes, profile }: ProbitProblem,
): Float64Array | undefined {
  const [events, width] = [profile.length, features.length / outcomes.length];
  const weights = mixed.length / events;
  const size = events + weights;
  const columns = range(width).map((j) => columnOf(features, width, j));
  mixed.forEach(
    (value, k) => (information[(events + (k % weights)) * size + Math.floor(k / weights)] = value),
  );
  scales.forEach((row, b) =>
    row.forEach((scale, other) => {
      const corner = (events + b * width) * size + events + other * width;
      weightedGram(columns, scale).forEach(
        (value, k) => (information[corner + Math.floor(k / width) * size + (k % width)] += value),
      );
    }),
  );
  return cholesky(information, size);
}

/** Undefined where the parameters make an event likelier than the one that contains it. */
function scoreAt(problem: ProbitProblem, parameters: Float64Array): (Score & Gathered) | undefined {
  const { outcomes, profile, features } = problem;
  const [events, sets, size] = [profile.length, profile[0].length, parameters.length];
  const width = ((size - events) / sets) | 0;
  const score = priorScore(problem, parameters);
  const { gradient, information } = score;
  const mixed = new Float64Array(events * sets * width);
  const scales = range(sets).map((b) => range(b + 1).map(() => new Float64Array(outcomes.length)));
  const [sums, slopes] = [new Float64Array(sets), new Float64Array(sets)];
  for (let n = 0; n < outcomes.length; n++) {
    const { first, last, passedLast, weight } = outcomes[n];
    sums.fill(0);
    for (let b = 0; b < sets; b++)
      for (let j = 0; j < width; j++) sums[b] += parameters[events + b * width + j] * features[n * width + j];
    let outerLog = 0;
    let outerSlope = 0;
    for (let c = Math.max(0, first - 1); c <= last; c++) {
      let h = parameters[c];
      for (let b = 0; b < sets; b++) h += profile[c][b] * sums[b];
      const log = normalLogCdf(h);
      const slope = Math.exp(normalLogDensity(h) - log);
      const passed = c < last || passedLast;
      // Where an event is all but certain, passing it says nothing.
      if (c >= first && !(passed && h > CERTAIN)) {
        const failing = -Math.expm1(log - outerLog);
        if (!(failing > 0)) return undefined;
        const odds = (1 - failing) / failing;
        score.value += weight * (passed ? log - outerLog : Math.log(failing));
        const pull = weight * (passed ? 1 : -odds);
        const curvature = weight * odds;
        const outer = Math.max(0, c - 1);
        gradient[c] += pull * slope;
        gradient[outer] -= pull * outerSlope;
        information[c * size + c] += curvature * slope * slope;
        information[c * size + outer] -= curvature * slope * outerSlope;
        information[outer * size + outer] += curvature * outerSlope * outerSlope;
        for (let b = 0; b < sets; b++) {
          slopes[b] = slope * profile[c][b] - outerSlope * profile[outer][b];
          for (let other = 0; other <= b; other++)
            scales[b][other][n] += curvature * slopes[b] * slopes[other];
          for (let j = 0, i = b * width; j < width; j++, i++) {
            const derivative = slopes[b] * features[n * width + j];
            gradient[events + i] += pull * derivative;
            mixed[c * sets * width + i] += curvature * slope * derivative;
            mixed[outer * sets * width + i] -= curvature * outerSlope * derivative;
          }
        }
      }
      outerLog = log;
      outerSlope = slope;
    }
  }
  return { ...score, mixed, scales };
}

/** Fisher scoring, with steps halved until the posterior rises. A `guess` is used if it is feasible. */
export function fitProbit(problem: ProbitProblem, guess?: Float64Array): ProbitFit {
  const { outcomes, features, profile, intercepts } = problem;
  const size = intercepts.length + (profile[0].length * features.length) / outcomes.length;
  const warm = guess && scoreAt(problem, guess);
  let mode = warm ? guess : stack([intercepts, new Float64Array(size - intercepts.length)]);
  let score = warm ?? scoreAt(problem, mode)!;
  let factor = factorise(score, problem)!;
  let step = choleskySolve(factor, score.gradient);
  for (let length = 1, tries = 0; tries < 100 && length * dot(step, score.gradient) > 0.05; tries++) {
    const trial = mode.map((value, i) => value + length * step[i]);
    const found = scoreAt(problem, trial);
    const gain = found ? found.value - score.value : 0;
    // The information is dear, and hardly changes over a small step.
    const next = found && gain > SMALL_GAIN ? factorise(found, problem) : factor;
    if (found && next && gain > 0) {
      [mode, score, factor, length] = [trial, found, next, Math.min(1, 2 * length)];
      step = choleskySolve(factor, score.gradient);
    } else length /= 2;
  }
  return { mode, factor, logEvidence: score.value - logDeterminant(factor, size) / 2 };
}

/** The posterior draw that a vector of standard normal numbers stands for. */
export function drawParameters({ mode, factor }: ProbitFit, normals: Float64Array): Float64Array {
  return solveLowerTransposed(factor, normals.slice()).map((offset, i) => mode[i] + offset);
}
