// The hyperparameters of a probit classifier: the kernel's widths and amplitude, and how much the weights
// drift from event to event. They lie on a lattice, which is explored outwards from the best point.
import { dot, range, rowOf, stack, sum } from '../vector.js';
import { kernelFeatures, LINEAR_FEATURES, type Features } from './features.js';
import { fitProbit, type Outcome, type ProbitFit } from './ordinal-probit.js';

export type ClassifierKind = 'linear' | 'kernel';

export interface Training {
  /** In the unit cube; one for each outcome. */
  readonly designs: readonly Float64Array[];
  readonly outcomes: readonly Outcome[];
  /** The probit of each event's probability over all designs together, descending. */
  readonly probits: readonly number[];
}

export interface Candidate {
  /** A position on each axis of the lattice. */
  readonly node: readonly number[];
  readonly features: Features;
  readonly profile: number[][];
  readonly fit: ProbitFit;
  readonly logPosterior: number;
}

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

export function precisionsAt(node: readonly number[]): number[] {
  return node.slice(2).map((position) => PRECISIONS[position]);
}

/** The parameters with which other features and another drift come close to a fitted candidate. */
function imitation(
  parent: Candidate,
  features: Features,
  profile: readonly number[][],
  variables: number,
): Float64Array {
  const events = profile.length;
  const weights = parent.fit.mode.subarray(events);
  const sets = profile[0].map((factor, b) => {
    const set = rowOf(weights, weights.length / profile[0].length, b).map(
      (weight) => (weight * parent.profile[0][b]) / factor,
    );
    const kernels = (design: Float64Array): number =>
      dot(parent.features.at(design).subarray(variables), set.subarray(variables));
    return stack([set.subarray(0, variables), features.interpolate(kernels)]);
  });
  return stack([parent.fit.mode.subarray(0, events), ...sets]);
}

function fitCandidate(
  { designs, outcomes, probits }: Training,
  node: readonly number[],
  parent?: Candidate,
): Candidate {
  const precisions = precisionsAt(node);
  const features =
    node.length > 1 ? kernelFeatures(designs, precisions, AMPLITUDES[node[1]]) : LINEAR_FEATURES;
  const profile = driftProfile(probits, DRIFTS[node[0]]);
  const problem = { outcomes, features: stack(designs.map(features.at)), profile, intercepts: probits };
  const fit = fitProbit(problem, parent && imitation(parent, features, profile, designs[0].length));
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

/** Fits the starts, then the neighbours of the best point that has not had its turn, and so on. Best first. */
async function explore(
  training: Training,
  starts: readonly number[][],
  { most, guide }: { most: number; guide?: Candidate },
  pause: () => Promise<void>,
): Promise<Candidate[]> {
  const ranked: Candidate[] = [];
  const expanded = new Set<Candidate>();
  for (let nodes = starts, parent = guide, toBeat = Infinity; ;) {
    for (const node of nodes) {
      if (ranked.some((fitted) => String(fitted.node) === String(node))) continue;
      ranked.push(fitCandidate(training, node, parent ?? ranked[0]));
      await pause();
      if (ranked[ranked.length - 1].logPosterior > toBeat) break;
    }
    ranked.sort((a, b) => b.logPosterior - a.logPosterior);
    parent = ranked.find((candidate) => !expanded.has(candidate));
    if (ranked.length >= most || !parent || parent.logPosterior < ranked[0].logPosterior - NEGLIGIBLE)
      return ranked;
    expanded.add(parent);
    // Far from the top, the first clear gain is worth more than the other neighbours.
    toBeat = ranked[0].logPosterior + 2 * NEGLIGIBLE;
    nodes = neighbours(parent.node, driftCount(training));
  }
}

function driftCount({ probits }: Training): number {
  return probits.length > 1 ? DRIFTS.length : 1;
}

/** The candidates of the given kind, and the log of the odds on a kernel against them. */
export async function candidatesFor(
  given: Training,
  kind: ClassifierKind,
  pause: () => Promise<void>,
): Promise<{ candidates: Candidate[]; misfit: number }> {
  const starts = kernelStarts(given);
  const [guide] = await explore(given, kind === 'kernel' ? starts : [[0]], { most: 0 }, pause);
  // The probits over all designs are blurred by the designs' own effect. The first fit gives those of one design.
  const probits = Array.from(guide.fit.mode.subarray(0, given.probits.length));
  const training = probits.every((probit, c) => c === 0 || probit < probits[c - 1])
    ? { ...given, probits }
    : given;
  if (kind === 'kernel') {
    const most = Math.min(MOST_FITS, 20 + 5 * given.designs[0].length);
    return { candidates: await explore(training, [[...guide.node]], { most, guide }, pause), misfit: 0 };
  }
  const drifts = range(driftCount(given)).map((drift) => [drift]);
  const candidates = await explore(training, drifts, { most: 0, guide }, pause);
  const rivals = starts.map((node) => node.with(0, candidates[0].node[0]));
  const [rival] = await explore(training, rivals, { most: 0, guide: candidates[0] }, pause);
  return { candidates, misfit: rival.logPosterior - candidates[0].logPosterior };
}
