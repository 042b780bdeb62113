// What the levels of a subset simulation over designs and uncertainties together say of one event, as data for a
// classifier. The points of the levels are designs in the unit cube.
import type { Training } from '../../numerics/probit/candidates.js';
import { normalDensity, normalQuantile } from '../../numerics/standard-normal.js';
import type { SubsetLevel } from '../../numerics/subset-simulation.js';
import { correlationFactors, designEffect, levelOf, subsetTail } from '../../numerics/subset-tail.js';
import { addScaled, columnOf, countAtMost, eachRow, mean, range, sum } from '../../numerics/vector.js';

interface Weighted {
  readonly design: Float64Array;
  readonly inside: boolean;
  readonly weight: number;
}

/** Samples are merged in about this many cells, and in more where a side would otherwise be too coarse. */
const CELLS = { count: 512, leastSide: 8, mostSide: 128 };

function merged(samples: readonly Weighted[]): Weighted[] {
  const width = samples[0].design.length;
  const side = Math.min(CELLS.mostSide, Math.max(CELLS.leastSide, Math.ceil(CELLS.count ** (1 / width))));
  const cells = new Map<string, { design: Float64Array; inside: boolean; weight: number }>();
  for (const { design, inside, weight } of samples) {
    const key = `${inside} ${design.map((d) => Math.floor(side * d)).join(' ')}`;
    const cell = cells.get(key) ?? { design: new Float64Array(width), inside, weight: 0 };
    addScaled(cell.design, weight, design);
    cell.weight += weight;
    cells.set(key, cell);
  }
  return [...cells.values()].map((cell) => ({ ...cell, design: cell.design.map((d) => d / cell.weight) }));
}

function samplesOf(
  { points, values }: SubsetLevel,
  threshold: number,
  weightOf: (value: number) => number,
): Weighted[] {
  return eachRow(points, points.length / values.length).map((design, i) => ({
    design,
    inside: values[i] <= threshold,
    weight: weightOf(values[i]),
  }));
}

/** How many of a level's samples in the event are worth one independent sample of where its designs lie. */
function correlationOf(levels: readonly SubsetLevel[], k: number, threshold: number): number {
  const { points, values } = levels[k];
  const width = points.length / values.length;
  const effects = range(width).map((j) => {
    const column = columnOf(points, width, j);
    const centre = mean(column.filter((_, i) => values[i] <= threshold));
    return designEffect(
      levels,
      k,
      column.map((d, i) => (values[i] <= threshold ? d - centre : 0)),
    );
  });
  return Math.max(correlationFactors(levels)[k], mean(effects) || 1);
}

/**
 * All levels down to the event's own, each sample weighted by the inverse of the density with which they
 * together cover it. That makes them one sample of the joint distribution, in which the event has its true odds.
 */
export function pooledTraining(levels: readonly SubsetLevel[], threshold: number): Training {
  const k = levelOf(levels, threshold);
  const used = levels.slice(0, k + 1);
  const coverage = (value: number): number =>
    sum(
      used.map(({ bound, values, probability }, j) =>
        j === 0 || value < bound ? values.length / probability : 0,
      ),
    );
  const { probability, coefficientOfVariation } = subsetTail(levels).probability(threshold);
  const { values } = levels[k];
  const effective = countAtMost(values.toSorted(), threshold) / correlationOf(levels, k, threshold);
  const samples = used.flatMap((level) =>
    samplesOf(level, threshold, (value) => effective / probability / coverage(value)),
  );
  const probit = normalQuantile(Math.min(probability, 1 - 0.5 / values.length));
  // The error of the earlier levels scales the probability of every design alike.
  const inherited = Math.sqrt(Math.max(0, coefficientOfVariation ** 2 - (1 - probability) / effective));
  return {
    observations: merged(samples),
    probit,
    sharedError: (inherited * probability) / normalDensity(probit),
  };
}

/** One level alone, for a factor of Koutsourelakis's equation 25. */
export function levelTraining(levels: readonly SubsetLevel[], k: number, threshold: number): Training {
  const weight = 1 / correlationFactors(levels)[k];
  const { values } = levels[k];
  return {
    observations: merged(samplesOf(levels[k], threshold, () => weight)),
    probit: normalQuantile((countAtMost(values.toSorted(), threshold) + 0.5) / (values.length + 1)),
    sharedError: 0,
  };
}
