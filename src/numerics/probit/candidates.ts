// The hyperparameters of a probit classifier: the kernel's amplitude and widths. They lie on a lattice, which is
// explored outwards from the best point.
import type { KernelName } from '../gaussian-process/kernels.js';
import { range, sum } from '../vector.js';
import { kernelFeatures, LINEAR_FEATURES, type Features } from './features.js';
import { fitProbit, type Observation, type ProbitFit } from './probit-regression.js';

export interface Training {
  /** Each at a design in the unit cube. Observations of the probit itself come first. */
  readonly observations: readonly (Observation & { readonly design: Float64Array })[];
  /** The probit of the event's probability over all designs together, on which the prior is centred. */
  readonly probit: number;
  /** The deviation of an error in the probit that all the samples share. */
  readonly sharedError: number;
}

export interface Candidate {
  /** A position on each axis of the lattice; empty for the linear classifier. */
  readonly node: readonly number[];
  readonly features: Features;
  /** Its weights are those of the features, and then that of the shared error. */
  readonly fit: ProbitFit;
  readonly logPosterior: number;
}

const AMPLITUDES = [0.1, 0.3, 1, 3, 9];
/** The amplitude's prior falls off exponentially beyond this: indices of interest span only a few units. */
const MEAN_AMPLITUDE = 1;
const PRECISIONS = [0.1, 0.4, 1.6, 6, 25, 100, 400, 1600];
/** Neighbours of points this far below the best log posterior are not explored. */
const NEGLIGIBLE = 2.5;

/**
 * The density of log lambda under lambda ~ Gamma(1, s) and s ~ Exponential(1), the hierarchical prior of
 * Koutsourelakis (2007), with s integrated out. All variables share s.
 */
function logPrecisionPrior(precisions: readonly number[]): number {
  return sum(precisions.map(Math.log)) - (precisions.length + 1) * Math.log1p(sum(precisions));
}

export function precisionsAt(node: readonly number[]): number[] {
  return node.slice(1).map((position) => PRECISIONS[position]);
}

function fitCandidate(
  { observations, probit, sharedError }: Training,
  features: Features,
  node: readonly number[],
  parent?: Candidate,
): Candidate {
  const rows = observations.map(({ design }) => features.at(design).values);
  const column = (entry: (n: number) => number): Float64Array =>
    new Float64Array(rows.length).map((_, n) => entry(n));
  const columns = [
    ...range(rows[0].length).map((j) => column((n) => rows[n][j])),
    column((n) => ('inside' in observations[n] ? sharedError : 0)),
  ];
  const fit = fitProbit({ observations, columns, offset: probit }, parent?.fit.probits);
  const logPrior = logPrecisionPrior(precisionsAt(node)) - (AMPLITUDES[node[0]] ?? 0) / MEAN_AMPLITUDE;
  return { node, features, fit, logPosterior: fit.logEvidence + logPrior };
}

export function linearCandidate(training: Training): Candidate {
  return fitCandidate(training, LINEAR_FEATURES, []);
}

/** A narrow peak gives a wide kernel no hint of itself, so each variable is tried with a narrow one too. */
function starts(variables: number): number[][] {
  return [-1, ...range(variables)].map((narrow) => [
    1,
    ...range(variables).map((i) => (i === narrow ? 5 : 2)),
  ]);
}

function neighbours(node: readonly number[]): number[][] {
  return node.flatMap((position, axis) =>
    [position + 1, position - 1]
      .filter((next) => next >= 0 && next < (axis === 0 ? AMPLITUDES : PRECISIONS).length)
      .map((next) => node.with(axis, next)),
  );
}

/** Fits the starts, then the neighbours of the best point that has not had its turn, up to `most` fits. Best first. */
export async function kernelCandidates(
  training: Training,
  { kernel, most }: { kernel: KernelName; most: number },
  pause: () => Promise<void>,
): Promise<Candidate[]> {
  const designs = training.observations.map(({ design }) => design);
  const required = training.observations.filter((observation) => 'probit' in observation).length;
  const ranked: Candidate[] = [];
  const expanded = new Set<Candidate>();
  for (let nodes = starts(designs[0].length), toBeat = Infinity; ;) {
    for (const node of nodes) {
      if (ranked.some((fitted) => String(fitted.node) === String(node))) continue;
      const settings = { name: kernel, precisions: precisionsAt(node), amplitude: AMPLITUDES[node[0]] };
      ranked.push(fitCandidate(training, kernelFeatures(designs, required, settings), node, ranked[0]));
      await pause();
      if (ranked[ranked.length - 1].logPosterior > toBeat) break;
    }
    ranked.sort((a, b) => b.logPosterior - a.logPosterior);
    const parent = ranked.find((candidate) => !expanded.has(candidate));
    if (ranked.length >= most || !parent || parent.logPosterior < ranked[0].logPosterior - NEGLIGIBLE)
      return ranked;
    expanded.add(parent);
    // Far from the top, the first clear gain is worth more than the other neighbours.
    toBeat = ranked[0].logPosterior + NEGLIGIBLE;
    nodes = neighbours(parent.node);
  }
}
