// The distribution function that the levels of a subset simulation give, with its error.
//
// To first order, the error of log P is a sum over the samples of all levels. Samples with a common ancestor
// are correlated, along a chain and from one level to the next, so the terms are added up family by family
// before they are squared. Families are traced only a few levels back: further, they are too few to give a
// variance, and the chains have forgotten them.
import { tailInterval, type TailEstimate } from './rare-event.js';
import { CONFIDENCE } from './statistics/confidence.js';
import type { SubsetLevel } from './subset-simulation.js';
import { countAtMost, dot, extent, mean, sortedQuantile } from './vector.js';

export interface SubsetTail {
  /** P(g <= threshold). */
  probability(threshold: number): TailEstimate;
  /** NaN beyond the last sample. */
  quantile(probability: number): number;
}

const GENERATIONS = 3;

/** For each sample of a level, its ancestor among the chains of an earlier or the same level. */
function ancestors(levels: readonly SubsetLevel[], level: number, earlier: number): Uint32Array {
  let rows = levels[level].parents;
  for (let k = level - 1; k >= earlier; k--) rows = rows.map((row) => levels[k].parents[row]);
  return rows;
}

/**
 * Adds each sample's term in the relative error of the share that passes `test` to its family's total. A large
 * family pulls the share towards its own, and so hides part of its error: its terms are scaled up, as in a jackknife.
 */
function addErrors(
  totals: Float64Array,
  families: Uint32Array,
  values: Float64Array,
  test: (value: number) => boolean,
): Float64Array {
  const sizes = new Uint32Array(totals.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    sizes[families[i]]++;
    if (test(values[i])) count++;
  }
  for (let i = 0; i < values.length; i++) {
    const others = Math.max(0.5, 1 - sizes[families[i]] / values.length);
    totals[families[i]] += ((test(values[i]) ? 1 / count : 0) - 1 / values.length) / others;
  }
  return totals;
}

/** The function that gives what one level adds to the variance of log P, for an event within that level. */
function levelVariance(
  levels: readonly SubsetLevel[],
  level: number,
): (test: (value: number) => boolean) => number {
  const size = Math.max(levels[0].values.length, levels[level].values.length);
  const { values, parents } = levels[level];
  const root = Math.max(0, level - GENERATIONS);
  const families = ancestors(levels, level, root);
  const before = new Float64Array(size);
  for (let k = root; k < level; k++)
    addErrors(before, ancestors(levels, k, root), levels[k].values, (value) => value < levels[k + 1].bound);
  return (test) => {
    const byFamily = addErrors(new Float64Array(size), families, values, test);
    const byChain = addErrors(new Float64Array(size), parents, values, test);
    // Correlation between chains only adds, so an estimate below that for independent chains is noise.
    return Math.max(dot(byChain, byChain), dot(byFamily, byFamily) + 2 * dot(byFamily, before));
  };
}

/** The deepest level whose samples lie on both sides of a threshold, if any does. */
export function levelOf(levels: readonly SubsetLevel[], threshold: number): number {
  return levels.findLastIndex(({ bound }, i) => i === 0 || threshold < bound);
}

export function subsetTail(levels: readonly SubsetLevel[]): SubsetTail {
  const sorted = levels.map(({ values }) => values.toSorted());
  const variances = levels.map((_, k) => levelVariance(levels, k));
  const inherited = [0];
  for (let k = 1; k < levels.length; k++)
    inherited.push(inherited[k - 1] + variances[k - 1]((value) => value < levels[k].bound));
  return {
    probability(threshold) {
      const k = levelOf(levels, threshold);
      const count = countAtMost(sorted[k], threshold);
      if (count === 0) return { probability: 0, coefficientOfVariation: Infinity };
      return {
        probability: (levels[k].probability * count) / sorted[k].length,
        coefficientOfVariation: Math.sqrt(inherited[k] + variances[k]((value) => value <= threshold)),
      };
    },
    quantile(probability) {
      const k = levels.findLastIndex((level, i) => i === 0 || probability < level.probability);
      const share = probability / levels[k].probability;
      return share * sorted[k].length < 1 ? NaN : sortedQuantile(sorted[k], Math.min(1, share));
    },
  };
}

/** Where all or none of a level's samples pass a threshold, there is no variance: the bound is binomial. */
export function subsetInterval(
  levels: readonly SubsetLevel[],
  tail: SubsetTail,
  estimate: TailEstimate,
  confidence = CONFIDENCE,
): [low: number, high: number] {
  const logRisk = Math.log((1 - confidence) / 2);
  if (estimate.probability === 1) return [Math.exp(logRisk / levels[0].values.length), 1];
  if (estimate.probability > 0) return tailInterval(estimate, confidence);
  const { values } = levels[levels.length - 1];
  const whole = tail.probability(extent(values)[1]);
  const independent = values.length / correlationFactors(levels)[levels.length - 1];
  return [
    0,
    (whole.probability < 1 ? tailInterval(whole, confidence)[1] : 1) * -Math.expm1(logRisk / independent),
  ];
}

/** The variance of a sum of centred terms, one for each sample of a level, over what it would be for independent samples. */
export function designEffect(levels: readonly SubsetLevel[], level: number, terms: Float64Array): number {
  const totals = new Map<number, number>();
  ancestors(levels, level, Math.max(0, level - GENERATIONS)).forEach((family, i) =>
    totals.set(family, (totals.get(family) ?? 0) + terms[i]),
  );
  const sums = [...totals.values()];
  return dot(sums, sums) / dot(terms, terms);
}

/** For each level, how many of its samples are worth one independent sample. */
export function correlationFactors(levels: readonly SubsetLevel[]): number[] {
  return levels.map(({ values }, k) => {
    const sorted = values.toSorted();
    const varianceOf = levelVariance(levels, k);
    // One threshold alone gives a noisy ratio, so it is averaged over several.
    const ratios = [0.1, 0.2, 0.4].flatMap((share) => {
      const threshold = sorted[Math.floor(share * sorted.length)];
      const binomial = 1 / countAtMost(sorted, threshold) - 1 / sorted.length;
      return binomial > 0 ? [varianceOf((value) => value <= threshold) / binomial] : [];
    });
    return ratios.length > 0 ? Math.max(1, mean(ratios)) : 1;
  });
}
