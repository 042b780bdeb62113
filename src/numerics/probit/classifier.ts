// A probit classifier for nested events, averaged over its hyperparameters.
import type { Random } from '../random.js';
import { resample } from '../smc/weights.js';
import { dot, mean, range, stack } from '../vector.js';
import {
  candidatesFor,
  precisionsAt,
  type Candidate,
  type ClassifierKind,
  type Training,
} from './candidates.js';
import { drawParameters } from './ordinal-probit.js';

export interface Classifier {
  /** Posterior draws of the probit of an event's probability at a design. The k-th draws belong together. */
  probits(event: number, design: Float64Array): Float64Array;
  /** The kernel's lambda for each variable: the geometric mean of its posterior. */
  readonly precisions?: number[];
  /** The log of the odds on a kernel against this classifier. */
  readonly misfit: number;
}

const DRAWS = 1000;

/** `pause` is awaited between fits. */
export async function fitClassifier(
  training: Training,
  kind: ClassifierKind,
  random: Random,
  pause: () => Promise<void>,
): Promise<Classifier> {
  const { candidates, misfit } = await candidatesFor(training, kind, pause);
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
    const values = features.at(design);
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
    misfit,
    precisions:
      kind === 'kernel' ? Array.from(training.designs[0], (_, i) => Math.exp(logPrecision(i))) : undefined,
  };
}
