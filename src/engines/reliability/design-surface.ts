// From the levels of a subset simulation over designs and uncertainties together, the probability of an
// event as a function of the design (Koutsourelakis, 2007, section 3.2).
import type { Training } from '../../numerics/probit/candidates.js';
import type { Classifier } from '../../numerics/probit/classifier.js';
import type { Outcome } from '../../numerics/probit/ordinal-probit.js';
import { rowsWhere } from '../../numerics/rare-event.js';
import { normalCdf, normalQuantile } from '../../numerics/standard-normal.js';
import type { SubsetLevel } from '../../numerics/subset-simulation.js';
import { correlationFactors } from '../../numerics/subset-tail.js';
import { countAtMost, rowOf } from '../../numerics/vector.js';

/** The step from the previous threshold to this one, and the event of the classifier that describes it. */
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

/** The points of `levels` are the designs, in standard normal space. Some samples lie on each side of a threshold. */
export type SurfaceFit = (
  levels: readonly SubsetLevel[],
  thresholds: readonly number[],
  fit: (training: Training) => Promise<Classifier>,
) => Promise<Surface[]>;

interface Distinct {
  readonly design: Float64Array;
  readonly value: number;
  weight: number;
}

/** Where each level is cut into further events, as the share of its samples below the cut. */
const SHARES = [0.8, 0.6, 0.4, 0.25, 0.15, 0.08, 0.04];

/** Each level's samples without the repeats of refused moves, weighted down for the correlation of the chains. */
function distinctSamples(levels: readonly SubsetLevel[]): Distinct[][] {
  return correlationFactors(levels).map((factor, k) => {
    const { points, values } = levels[k];
    const found = new Map<string, Distinct>();
    values.forEach((value, i) => {
      const point = rowOf(points, points.length / values.length, i);
      const key = `${value} ${point.join(' ')}`;
      if (!found.has(key)) found.set(key, { design: point.map(normalCdf), value, weight: 0 });
      found.get(key)!.weight += 1 / factor;
    });
    return [...found.values()];
  });
}

function levelOf(levels: readonly SubsetLevel[], threshold: number): number {
  return levels.findLastIndex(({ bound }) => threshold < bound);
}

/**
 * The events within one level, down to the bound of the next. Each is named by the greatest sampled value in
 * it, so that no two hold the same samples.
 */
function cutsOf(
  { values, probability }: SubsetLevel,
  nextBound: number,
  thresholds: readonly number[],
): { cut: number; probit: number }[] {
  const sorted = values.toSorted();
  const seeds = rowsWhere(values, (value) => value < nextBound).length;
  const wanted = [...SHARES.map((share) => sorted[Math.floor(share * sorted.length)]), ...thresholds];
  return [...new Set([...wanted.map((cut) => countAtMost(sorted, cut)), seeds])]
    .filter((count) => count >= Math.max(seeds, 1) && count < sorted.length)
    .sort((a, b) => b - a)
    .map((count) => ({
      cut: sorted[count - 1],
      probit: normalQuantile((probability * count) / sorted.length),
    }));
}

/** One classifier whose weights drift from level to level, trained on how far each sample got. */
export const pooledSurfaces: SurfaceFit = async (levels, thresholds, fit) => {
  const events = levels.flatMap((level, k) =>
    cutsOf(level, levels[k + 1]?.bound ?? -Infinity, thresholds).map((event) => ({ ...event, level: k })),
  );
  const lastOf = (k: number): number => events.findLastIndex(({ level }) => level <= k);
  const designs: Float64Array[] = [];
  const outcomes: Outcome[] = [];
  distinctSamples(levels).forEach((samples, k) => {
    const [first, last] = [lastOf(k - 1) + 1, lastOf(k)];
    for (const { design, value, weight } of first <= last ? samples : []) {
      const missed = events.findIndex(({ level, cut }) => level === k && value > cut);
      designs.push(design);
      outcomes.push({ first, last: missed < 0 ? last : missed, passedLast: missed < 0, weight });
    }
  });
  const classifier = await fit({ designs, outcomes, probits: events.map(({ probit }) => probit) });
  return thresholds.map((threshold) => {
    const k = levelOf(levels, threshold);
    const whole = levels[k].values.every((value) => value <= threshold);
    const event = whole
      ? lastOf(k - 1)
      : events.findIndex(({ level, cut }) => level === k && cut <= threshold);
    const above = levels
      .slice(1, k + 1)
      .map(({ bound }, i) => ({ threshold: bound, classifier, event: lastOf(i) }));
    return {
      steps: [...above, { threshold, classifier, event }],
      probabilities: (design) => classifier.probits(event, design).map(normalCdf),
    };
  });
};

/** The product of equation 25, each factor a classifier of its own that sees only who passed its level. */
export const independentSurfaces: SurfaceFit = async (levels, thresholds, fit) => {
  const samples = distinctSamples(levels);

  async function fitStep(k: number, threshold: number, inside: (value: number) => boolean): Promise<Step> {
    const { values } = levels[k];
    const classifier = await fit({
      designs: samples[k].map(({ design }) => design),
      outcomes: samples[k].map(({ value, weight }) => ({
        first: 0,
        last: 0,
        passedLast: inside(value),
        weight,
      })),
      probits: [normalQuantile((rowsWhere(values, inside).length + 0.5) / (values.length + 1))],
    });
    return { threshold, classifier, event: 0 };
  }

  const shared: Step[] = [];
  for (const [k, { bound }] of levels.slice(1).entries())
    shared.push(await fitStep(k, bound, (value) => value < bound));
  const surfaces: Surface[] = [];
  for (const threshold of thresholds) {
    const k = levelOf(levels, threshold);
    const steps = [...shared.slice(0, k), await fitStep(k, threshold, (value) => value <= threshold)];
    const probabilities = (design: Float64Array): Float64Array =>
      steps
        .map(({ classifier }) => classifier.probits(0, design).map(normalCdf))
        .reduce((product, factors) => product.map((value, i) => value * factors[i]));
    surfaces.push({ steps, probabilities });
  }
  return surfaces;
};
