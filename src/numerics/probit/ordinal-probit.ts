// Bayesian probit regression for nested events E_0 > E_1 > ..., by Laplace's method.
//
// P(E_c | d) = Phi(h_c), with h_c = a_c + sum_b profile[c][b] w_b . features(d). Each step from one event to
// the next is a Bernoulli trial with probability Phi(h_c) / Phi(h_(c-1)), so a sample that was drawn
// within an event simply starts its trials there. With one event this is plain probit regression.
import { cholesky, choleskySolve, logDeterminant, solveLowerTransposed } from '../matrix.js';
import { normalLogCdf, normalLogDensity } from '../standard-normal.js';
import { dot, rowOf } from '../vector.js';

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

/** Adds the Kronecker product of `blocks` and features features' to the weights' part of the information. */
function addOuterProduct(score: Score, blocks: Float64Array, sets: number, features: Float64Array): void {
  const { information } = score;
  const size = score.gradient.length;
  const width = features.length;
  const offset = size - sets * width;
  for (let b = 0; b < sets; b++) {
    for (let i = 0; i < width; i++) {
      const row = (offset + b * width + i) * size + offset;
      for (let other = 0; other <= b; other++) {
        const factor = blocks[b * sets + other] * features[i];
        const end = other === b ? i + 1 : width;
        for (let j = 0, at = row + other * width; j < end; j++) information[at + j] += factor * features[j];
      }
    }
  }
}

/** Undefined where the parameters make an event likelier than the one that contains it. */
function scoreAt(problem: ProbitProblem, parameters: Float64Array): Score | undefined {
  const { outcomes, profile } = problem;
  const [events, sets, size] = [profile.length, profile[0].length, parameters.length];
  const width = (size - events) / sets;
  const score = priorScore(problem, parameters);
  const { gradient, information } = score;
  const weights = profile[0].map((_, b) => rowOf(parameters.subarray(events), width, b));
  const [sums, slopes, blocks] = [sets, sets, sets * sets].map((length) => new Float64Array(length));
  for (let n = 0; n < outcomes.length; n++) {
    const { first, last, passedLast, weight } = outcomes[n];
    const features = rowOf(problem.features, width, n);
    for (let b = 0; b < sets; b++) sums[b] = dot(weights[b], features);
    blocks.fill(0);
    let outerLog = 0;
    let outerSlope = 0;
    for (let c = Math.max(0, first - 1); c <= last; c++) {
      const h = parameters[c] + dot(profile[c], sums);
      const log = normalLogCdf(h);
      const slope = Math.exp(normalLogDensity(h) - log);
      // Where an event is certain to within round-off, passing it says nothing.
      if (c >= first && (log < -1e-200 || (c === last && !passedLast))) {
        const failing = -Math.expm1(log - outerLog);
        if (!(failing > 0)) return undefined;
        const odds = (1 - failing) / failing;
        const passed = c < last || passedLast;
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
            blocks[b * sets + other] += curvature * slopes[b] * slopes[other];
          for (let j = 0, i = events + b * width; j < width; j++, i++) {
            const derivative = slopes[b] * features[j];
            gradient[i] += pull * derivative;
            information[i * size + c] += curvature * derivative * slope;
            information[i * size + outer] -= curvature * derivative * outerSlope;
          }
        }
      }
      outerLog = log;
      outerSlope = slope;
    }
    addOuterProduct(score, blocks, sets, features);
  }
  return score;
}

/** Fisher scoring, with steps halved until the posterior rises. */
export function fitProbit(problem: ProbitProblem): ProbitFit {
  const { outcomes, features, profile, intercepts } = problem;
  const size = intercepts.length + (profile[0].length * features.length) / outcomes.length;
  let mode = new Float64Array(size);
  mode.set(intercepts);
  let score = scoreAt(problem, mode)!;
  let factor = cholesky(score.information, size)!;
  let step = choleskySolve(factor, score.gradient);
  for (let length = 1, tries = 0; tries < 100 && length * dot(step, score.gradient) > 0.01; tries++) {
    const trial = mode.map((value, i) => value + length * step[i]);
    const found = scoreAt(problem, trial);
    const next = found && found.value > score.value ? cholesky(found.information, size) : undefined;
    if (found && next) {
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
