// From the levels of a subset simulation over designs and uncertainties together, the probability of an
// event as a function of the design (Koutsourelakis, 2007, section 3.2).
import {
  fitClassifier,
  type Classifier,
  type ClassifierKind,
  type Training,
} from '../../numerics/probit/classifier.js';
import type { Outcome } from '../../numerics/probit/ordinal-probit.js';
import type { Random } from '../../numerics/random.js';
import { normalCdf, normalLogCdf, normalQuantile } from '../../numerics/standard-normal.js';
import type { SubsetLevel } from '../../numerics/subset-simulation.js';
import { correlationFactors } from '../../numerics/subset-tail.js';
import { rowOf } from '../../numerics/vector.js';

/** One factor of the product: the step from the previous threshold to this one. */
export interface Step {
  readonly threshold: number;
  readonly classifier: Classifier;
  readonly event: number;
}

export interface Surface {
  /** The level bounds that lie above the threshold, then the threshold. */
  readonly steps: readonly Step[];
  /** Posterior draws of the probability at a design in the unit cube. */
  probabilities(design: Float64Array): Float64Array;
}

/** Where each level is cut into further events, as the share of its samples below the cut. */
const SHARES = [0.8, 0.6, 0.4, 0.25, 0.15, 0.08, 0.04];

/** The distinct samples of a level. A chain repeats a sample whenever a move is refused. */
function distinctSamples({
  points,
  values,
}: SubsetLevel): { design: Float64Array; value: number; count: number }[] {
  const width = points.length / values.length;
  const found = new Map<string, { design: Float64Array; value: number; count: number }>();
  values.forEach((value, i) => {
    const point = rowOf(points, width, i);
    const key = `${value} ${point.join(' ')}`;
    if (!found.has(key)) found.set(key, { design: point.map(normalCdf), value, count: 0 });
    found.get(key)!.count++;
  });
  return [...found.values()];
}

function countWhere(values: Float64Array, test: (value: number) => boolean): number {
  return values.reduce((count, value) => count + (test(value) ? 1 : 0), 0);
}

/** One classifier for all levels, trained on every threshold that the samples can tell apart. */
export function pooledSurfaces(
  levels: readonly SubsetLevel[],
  thresholds: readonly number[],
  kind: ClassifierKind,
  random: Random,
): Surface[] {
  const factors = correlationFactors(levels);
  const designs: Float64Array[] = [];
  const outcomes: Outcome[] = [];
  // Events are named by the greatest sampled value in them, so that no two hold the same samples.
  const cuts: number[] = [];
  const probits: number[] = [];
  const sorted = levels.map(({ values }) => values.toSorted());
  const boundEvents: number[] = [];
  levels.forEach((level, k) => {
    const size = level.values.length;
    const seeds = countWhere(level.values, (value) => value < (levels[k + 1]?.bound ?? -Infinity));
    const wanted = [...SHARES.map((share) => sorted[k][Math.floor(share * size)]), ...thresholds];
    const counts = wanted.map((cut) => countWhere(level.values, (value) => value <= cut));
    const first = cuts.length;
    for (const count of [...new Set([...counts, seeds])].sort((a, b) => b - a)) {
      if (count < Math.max(seeds, 1) || count === size) continue;
      cuts.push(sorted[k][count - 1]);
      probits.push(normalQuantile((level.probability * count) / size));
    }
    boundEvents.push(cuts.length - 1);
    if (cuts.length === first) return;
    for (const { design, value, count } of distinctSamples(level)) {
      const failed = cuts.findIndex((cut, c) => c >= first && value > cut);
      designs.push(design);
      outcomes.push({
        first,
        last: failed < 0 ? cuts.length - 1 : failed,
        passedLast: failed < 0,
        weight: count / factors[k],
      });
    }
  });
  const classifier = fitClassifier({ designs, outcomes, probits }, kind, random);
  return thresholds.map((threshold) => {
    const k = levels.findLastIndex(({ bound }) => threshold < bound);
    const own = cuts.findIndex((cut, c) => c > (boundEvents[k - 1] ?? -1) && cut <= threshold);
    const event = sorted[k].at(-1)! <= threshold ? boundEvents[k - 1] : own;
    const steps = levels
      .slice(1, k + 1)
      .map(({ bound }, i) => ({ threshold: bound, classifier, event: boundEvents[i] }));
    return {
      steps: [...steps, { threshold, classifier, event }],
      probabilities: (design) => classifier.probits(event, design).map(normalCdf),
    };
  });
}

/** The product of equation 25, each factor a classifier of its own that sees only who passed its level. */
export function independentSurfaces(
  levels: readonly SubsetLevel[],
  thresholds: readonly number[],
  kind: ClassifierKind,
  random: Random,
): Surface[] {
  const factors = correlationFactors(levels);

  function fitStep(k: number, threshold: number, inside: (value: number) => boolean): Step {
    const samples = distinctSamples(levels[k]);
    const share = (countWhere(levels[k].values, inside) + 0.5) / (levels[k].values.length + 1);
    const training: Training = {
      designs: samples.map(({ design }) => design),
      outcomes: samples.map(({ value, count }) => ({
        first: 0,
        last: 0,
        passedLast: inside(value),
        weight: count / factors[k],
      })),
      probits: [normalQuantile(share)],
    };
    return {
      threshold,
      event: 0,
      classifier: fitClassifier(training, kind, random.stream(`${k}/${threshold}`)),
    };
  }

  const shared = levels.slice(1).map(({ bound }, k) => fitStep(k, bound, (value) => value < bound));
  return thresholds.map((threshold) => {
    const k = levels.findLastIndex(({ bound }) => threshold < bound);
    const steps = [...shared.slice(0, k), fitStep(k, threshold, (value) => value <= threshold)];
    return {
      steps,
      probabilities: (design) =>
        steps
          .map(({ classifier }) => classifier.probits(0, design).map(normalLogCdf))
          .reduce((total, logs) => total.map((value, i) => value + logs[i]))
          .map(Math.exp),
    };
  });
}
