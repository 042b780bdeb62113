// The mean value method: moments of the Taylor series about the means.
import type { Variables } from '../../models/variables/variable.js';
import type { Expansion } from '../../numerics/design-point/curvature.js';
import { normalCdf, normalQuantile } from '../../numerics/standard-normal.js';
import { range, sum } from '../../numerics/vector.js';
import type { Moments, Tail } from '../../results/findings.js';
import type { MeanValueFactors } from '../../results/methods/reliability.js';
import { signOf, type Estimate } from '../levels.js';

function correlatedPairs({ list, correlation }: Variables): { i: number; j: number; coefficient: number }[] {
  if (!correlation) return [];
  return range(list.length).flatMap((i) =>
    range(i).flatMap((j) => {
      const coefficient = correlation[i * list.length + j];
      return coefficient === 0 ? [] : [{ i, j, coefficient }];
    }),
  );
}

/** The variance is of first order. The mean is of second order where there is a Hessian. */
export function meanValue(
  variables: Variables,
  { value, gradient, hessian }: Expansion,
): { moments: Moments; factors: MeanValueFactors } {
  const { list } = variables;
  const deviations = list.map(({ distribution }) => distribution!.standardDeviation);
  const pairs = correlatedPairs(variables);
  const effects = deviations.map((deviation, i) => deviation * gradient[i]);
  const joint = pairs.map(({ i, j, coefficient }) => 2 * coefficient * effects[i] * effects[j]);
  const variance = Math.max(0, sum(effects.map((effect) => effect * effect)) + sum(joint));
  const bend = (i: number, j: number): number =>
    hessian ? hessian[i * list.length + j] * deviations[i] * deviations[j] : 0;
  const shift =
    sum(list.map((_, i) => bend(i, i))) / 2 +
    sum(pairs.map(({ i, j, coefficient }) => coefficient * bend(i, j)));
  const moments = { mean: value + shift, std_dev: Math.sqrt(variance) };
  if (!(variance > 0 && variance < Infinity)) return { moments, factors: {} };
  const pairFactors = pairs.map(({ i, j }, k) => ({
    variables: [list[j].descriptor, list[i].descriptor] as [string, string],
    factor: joint[k] / variance,
  }));
  return {
    moments,
    factors: {
      importance_factors: effects.map((effect) => (effect * effect) / variance),
      pair_factors: pairs.length > 0 ? pairFactors : undefined,
    },
  };
}

/** The response as a normal variable with the given moments. */
export function normalEstimate(moments: Moments, tail: Tail): Estimate {
  const { mean, std_dev } = moments;
  const sign = signOf(tail);
  return {
    moments,
    probability(response) {
      if (std_dev === 0) return { probability: mean <= response === sign > 0 ? 1 : 0 };
      return { probability: normalCdf((sign * (response - mean)) / std_dev) };
    },
    response: (probability) => ({
      response: std_dev === 0 ? mean : mean + sign * std_dev * normalQuantile(probability),
    }),
  };
}
