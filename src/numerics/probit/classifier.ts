// A probit classifier averaged over its hyperparameters: the kernel's widths and amplitude, and how much the
// weights drift from event to event. They lie on a lattice, which is explored outwards from the best point.
import type { Random } from '../random.js';
import { resample } from '../smc/weights.js';
import { dot, mean, range, stack, sum } from '../vector.js';
import { kernelFeatures, linearFeatures, type Features } from './features.js';
import { drawParameters, fitProbit, type Outcome, type ProbitFit } from './ordinal-probit.js';

export type ClassifierKind = 'linear' | 'kernel';

export interface Training {
  /** In the unit cube; one for each outcome. */
  readonly designs: readonly Float64Array[];
  readonly outcomes: readonly Outcome[];
  /** The probit of each event's probability over all designs together, descending. */
  readonly probits: readonly number[];
}

export interface Classifier {
  /** Posterior draws of the probit of an event's probability at a design. The k-th draws belong together. */
  probits(event: number, design: Float64Array): Float64Array;
  /** The kernel's lambda for each variable: the geometric mean of its posterior. */
  readonly precisions?: number[];
  /** The log of the odds on a kernel against this classifier. */
  readonly misfit: number;
}

interface Candidate {
  /** A position on each axis of the lattice. */
  readonly node: readonly number[];
  readonly features: Features;
  readonly profile: number[][];
  readonly fit: ProbitFit;
  readonly logPosterior: number;
}

const DRAWS = 1000;
const MOST_FITS = 60;
const DRIFTS = [0.02, 0.06, 0.2, 0.6];
const AMPLITUDES = [0.1, 0.3, 1, 3, 9];
const PRECISIONS = [0.1, 0.4, 1.6, 6, 25, 100, 400, 1600];
/** Neighbours of points this far below the best log posterior are not explored. */
const NEGLIGIBLE = 1.5;

/**
 * Weights that are constant plus a drift in proportion to the intercept. The first set moves the response with
 * the design and the second widens it, on whatever scale makes the response normal.
 */
function driftProfile(probits: readonly number[], drift: number): number[][] {
  if (probits.length === 1) return [[1]];
  const middle = (probits[0] + probits[probits.length - 1]) / 2;
  return probits.map((probit) => [1, drift * (middle - probit)]);
}

/**
 * The density of log lambda under lambda ~ Gamma(1, s) and s ~ Exponential(1), the hierarchical prior of
 * Koutsourelakis (2007), with s integrated out. All variables share s.
 */
function logPrecisionPrior(precisions: readonly number[]): number {
  return sum(precisions.map(Math.log)) - (precisions.length + 1) * Math.log1p(sum(precisions));
}

function precisionsAt(node: readonly number[]): number[] {
  return node.slice(2).map((position) => PRECISIONS[position]);
}

function fitCandidate({ designs, outcomes, probits }: Training, node: readonly number[]): Candidate {
  const precisions = precisionsAt(node);
  const features =
    node.length > 1 ? kernelFeatures(designs, precisions, AMPLITUDES[node[1]]) : linearFeatures;
  const profile = driftProfile(probits, DRIFTS[node[0]]);
  const fit = fitProbit({ outcomes, features: stack(designs.map(features)), profile, intercepts: probits });
  return { node, features, profile, fit, logPosterior: fit.logEvidence + logPrecisionPrior(precisions) };
}

/** A narrow peak gives a wide kernel no hint of itself, so each variable is tried with a narrow one too. */
function kernelStarts({ designs }: Training): number[][] {
  const variables = range(designs[0].length);
  return [-1, ...variables].map((narrow) => [0, 1, ...variables.map((i) => (i === narrow ? 5 : 2))]);
}

function neighbours(node: readonly number[], drifts: number): number[][] {
  const sizes = [drifts, AMPLITUDES.length];
  return node.flatMap((position, axis) =>
    [position + 1, position - 1]
      .filter((next) => next >= 0 && next < (sizes[axis] ?? PRECISIONS.length))
      .map((next) => node.with(axis, next)),
  );
}

/** Fits the starts, then the neighbours of the best point that has not had its turn, and so on. */
async function explore(
  training: Training,
  starts: readonly number[][],
  most: number,
  pause: () => Promise<void>,
): Promise<Candidate[]> {
  const fitted = new Map<string, Candidate>();
  const expanded = new Set<Candidate>();
  for (let nodes = starts, toBeat = Infinity; ;) {
    for (const node of nodes.filter((node) => !fitted.has(String(node)))) {
      const candidate = fitCandidate(training, node);
      fitted.set(String(node), candidate);
      await pause();
      if (candidate.logPosterior > toBeat) break;
    }
    const ranked = [...fitted.values()].sort((a, b) => b.logPosterior - a.logPosterior);
    const next = ranked.find((candidate) => !expanded.has(candidate));
    if (fitted.size >= most || !next || next.logPosterior < ranked[0].logPosterior - NEGLIGIBLE)
      return ranked;
    expanded.add(next);
    // Far from the top, the first clear gain is worth more than the other neighbours.
    toBeat = ranked[0].logPosterior + 2 * NEGLIGIBLE;
    nodes = neighbours(next.node, driftCount(training));
  }
}

function driftCount({ probits }: Training): number {
  return probits.length > 1 ? DRIFTS.length : 1;
}

/** The probits over all designs are blurred by the designs' own effect. A first fit gives those of one design. */
async function withFittedIntercepts(
  training: Training,
  kind: ClassifierKind,
  pause: () => Promise<void>,
): Promise<Training> {
  const starts = kind === 'kernel' ? kernelStarts(training) : [[0]];
  const [{ fit }] = await explore(training, starts, 0, pause);
  const probits = Array.from(fit.mode.subarray(0, training.probits.length));
  return probits.every((probit, c) => c === 0 || probit < probits[c - 1])
    ? { ...training, probits }
    : training;
}

/** `pause` is awaited between fits. */
export async function fitClassifier(
  given: Training,
  kind: ClassifierKind,
  random: Random,
  pause: () => Promise<void>,
): Promise<Classifier> {
  const training = await withFittedIntercepts(given, kind, pause);
  const budget = kind === 'kernel' ? Math.min(MOST_FITS, 20 + 5 * training.designs[0].length) : 0;
  const kernels = await explore(training, kernelStarts(training), budget, pause);
  const linearNodes = range(driftCount(training)).map((drift) => [drift]);
  const candidates = kind === 'kernel' ? kernels : await explore(training, linearNodes, 0, pause);
  const logWeights = Float64Array.from(candidates, ({ logPosterior }) => logPosterior);
  const chosen = resample(logWeights, random, DRAWS / 2);
  // Draws come in opposite pairs, which takes most of the noise out of the median.
  const draws = Array.from(random.permutation(chosen.length), (i) => candidates[chosen[i]]).flatMap(
    (candidate) => {
      const normals = random.normals(candidate.fit.mode.length);
      return [normals, normals.map((z) => -z)].map((z) => ({
        candidate,
        parameters: drawParameters(candidate.fit, z),
      }));
    },
  );
  const used = [...new Set(draws.map(({ candidate }) => candidate))];
  const events = training.probits.length;

  /** The factor of each parameter in the probit. */
  function coefficients({ features, profile }: Candidate, event: number, design: Float64Array): Float64Array {
    const values = features(design);
    const intercepts = range(events).map((c) => (c === event ? 1 : 0));
    return stack([intercepts, ...profile[event].map((factor) => values.map((value) => factor * value))]);
  }

  const logPrecision = (i: number): number =>
    mean(draws.map(({ candidate }) => Math.log(precisionsAt(candidate.node)[i])));
  return {
    probits(event, design) {
      const rows = new Map(used.map((candidate) => [candidate, coefficients(candidate, event, design)]));
      return Float64Array.from(draws, ({ candidate, parameters }) => dot(rows.get(candidate)!, parameters));
    },
    misfit: kernels[0].logPosterior - candidates[0].logPosterior,
    precisions:
      kind === 'kernel' ? Array.from(training.designs[0], (_, i) => Math.exp(logPrecision(i))) : undefined,
  };
}
