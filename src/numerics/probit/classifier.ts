// The probability of an event as a function of a design, by probit regression averaged over its hyperparameters.
import type { KernelName } from '../gaussian-process/kernels.js';
import type { Random } from '../random.js';
import { resample } from '../smc/weights.js';
import { dot, mean } from '../vector.js';
import { kernelCandidates, linearCandidate, precisionsAt, type Training } from './candidates.js';
import { drawWeights } from './probit-regression.js';

export interface Classifier {
  /** Posterior draws of the probit of the event's probability at a design. The k-th draws belong together. */
  probits(design: Float64Array): Float64Array;
  /** The kernel's lambda for each variable: the geometric mean of its posterior. */
  readonly precisions?: number[];
  /** The log of the odds on a kernel against this classifier. */
  readonly misfit: number;
}

export interface ClassifierSettings {
  /** A linear classifier uses the kernel only to test itself. */
  readonly linear: boolean;
  readonly kernel: KernelName;
}

const DRAWS = 1000;
/** The lattice points that a search may fit: more with more variables, though each fit is then dearer. */
const FITS = { least: 20, perVariable: 5, most: 60 };

/** `pause` is awaited between fits. */
export async function fitClassifier(
  training: Training,
  { linear, kernel }: ClassifierSettings,
  random: Random,
  pause: () => Promise<void>,
): Promise<Classifier> {
  const { design: first } = training.observations[0];
  const most = linear ? 0 : Math.min(FITS.most, FITS.least + FITS.perVariable * first.length);
  const kernels = await kernelCandidates(training, { kernel, most }, pause);
  const candidates = linear ? [linearCandidate(training)] : kernels;
  const chosen = resample(
    candidates.map(({ logPosterior }) => logPosterior),
    random,
    DRAWS / 2,
  );
  // Draws come in opposite pairs, which takes most of the noise out of the median.
  const draws = Array.from(random.permutation(chosen.length), (i) => candidates[chosen[i]]).flatMap(
    (candidate) => {
      const [normals, rest] = [random.normals(candidate.fit.mode.length), random.normal()];
      return [1, -1].map((sign) => ({
        candidate,
        weights: drawWeights(
          candidate.fit,
          normals.map((z) => sign * z),
        ),
        rest: sign * rest,
      }));
    },
  );
  const used = [...new Set(draws.map(({ candidate }) => candidate))];
  const logPrecision = (i: number): number =>
    mean(draws.map(({ candidate }) => Math.log(precisionsAt(candidate.node)[i])));
  return {
    probits(design) {
      const rows = new Map(used.map((candidate) => [candidate, candidate.features.at(design)]));
      return Float64Array.from(draws, ({ candidate, weights, rest }) => {
        const { values, neglected } = rows.get(candidate)!;
        return training.probit + dot(values, weights) + neglected * rest;
      });
    },
    misfit: kernels[0].logPosterior - candidates[0].logPosterior,
    precisions: linear ? undefined : Array.from(first, (_, i) => Math.exp(logPrecision(i))),
  };
}
