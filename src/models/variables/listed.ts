// The variable types that lists define: sets, histograms and intervals. Each function gets one variable's share.
import {
  histogram,
  intervalMixture,
  pointMasses,
  rangeMixture,
} from '../../numerics/distributions/tabulated.js';
import { countAtMost, extent, range, sum } from '../../numerics/vector.js';
import { rounded } from '../../text.js';
import { demand, demandFinite, demandOrdered, ParameterFault } from './parameter-fault.js';
import { roundDown } from './parametric.js';
import type { Support } from './variable.js';

type Numbers = readonly number[];
export type Values = Numbers | readonly string[];

function checkWeights(keyword: string, weights: Numbers): void {
  for (const weight of weights) demand(keyword, weight, demandFinite(keyword, weight) >= 0, 'at least 0');
  if (!(sum(weights) > 0)) throw new ParameterFault(keyword, `has only zeros in '${keyword}'`);
}

/** Basic probabilities that add up to one: equal if the deck gives none. */
export function basicProbabilities(
  keyword: string,
  given: Numbers | undefined,
  count: number,
  warn: (keyword: string, message: string) => void,
): Numbers {
  if (!given) return range(count).map(() => 1 / count);
  checkWeights(keyword, given);
  const total = sum(given);
  if (Math.abs(total - 1) > 1e-9) {
    warn(
      keyword,
      `has basic probabilities that add up to ${rounded(total, 10)}; they are scaled to add up to 1`,
    );
  }
  return given.map((probability) => probability / total);
}

/** Values in ascending order with their weights. Strings are sorted too, and then stand for their positions. */
function sorted(
  keyword: string,
  values: Values,
  weights: Numbers,
): Support & { elements: Numbers; masses: Numbers } {
  const order = range(values.length).sort((a, b) =>
    values[a] < values[b] ? -1 : values[a] > values[b] ? 1 : 0,
  );
  const ascending = order.map((i) => values[i]);
  const repeated = ascending.find((value, i) => value === ascending[i + 1]);
  if (repeated !== undefined)
    throw new ParameterFault(keyword, `has ${show(repeated)} twice in '${keyword}'`);
  const elements = ascending.map((value, i) =>
    typeof value === 'string' ? i : demandFinite(keyword, value),
  );
  const masses = order.map((i) => weights[i]);
  return {
    lower: elements[0],
    upper: elements[elements.length - 1],
    initial: elements[(elements.length - 1) >> 1],
    distribution: pointMasses(elements, masses),
    elements,
    labels: typeof values[0] === 'string' ? ascending.map(String) : undefined,
    masses,
  };
}

export function show(value: number | string): string {
  return typeof value === 'string' ? `'${value}'` : String(value);
}

/** A set starts at its middle element. Only an epistemic one has `probabilities`. */
export function set(values: Values, probabilities?: Numbers): Support {
  const { masses, ...support } = sorted('elements', values, probabilities ?? values.map(() => 1));
  if (!probabilities) return support;
  const focalElements = support.elements.map((x, i) => ({ lower: x, upper: x, probability: masses[i] }));
  return { ...support, focalElements };
}

/** It starts at the last value that is not above the mean. */
export function pointHistogram(values: Values, counts: Numbers): Support {
  checkWeights('counts', counts);
  const { lower, upper, distribution, elements, labels } = sorted('abscissas', values, counts);
  const initial = elements[Math.max(0, countAtMost(elements, distribution?.mean ?? lower) - 1)];
  return { lower, upper, distribution, elements, labels, initial };
}

export function binHistogram(edges: Numbers, keyword: 'counts' | 'ordinates', heights: Numbers): Support {
  const last = edges.length - 1;
  if (last < 1) throw new ParameterFault('abscissas', 'has one abscissa, and a bin needs two');
  edges.forEach((edge, i) => {
    demandFinite('abscissas', edge);
    demand('abscissas', edge, i === 0 || edge > edges[i - 1], `above the one before it, ${edges[i - 1]}`);
  });
  demand(keyword, heights[last], heights[last] === 0, '0, as the last abscissa only closes the last bin');
  checkWeights(keyword, heights);
  const distribution = histogram(
    range(last).map((i) => ({
      lower: edges[i],
      upper: edges[i + 1],
      probability: keyword === 'counts' ? heights[i] : heights[i] * (edges[i + 1] - edges[i]),
    })),
  );
  return { lower: edges[0], upper: edges[last], initial: distribution.mean, distribution };
}

export function intervals(starts: Numbers, ends: Numbers, probabilities: Numbers, whole: boolean): Support {
  const focalElements = probabilities.map((probability, i) => {
    const lower = demandFinite('lower_bounds', starts[i]);
    const upper = demandFinite('upper_bounds', ends[i]);
    demandOrdered(lower, upper);
    return { lower, upper, probability };
  });
  const distribution = (whole ? rangeMixture : intervalMixture)(focalElements);
  const initial = whole ? roundDown(distribution.mean) : distribution.mean;
  return { lower: extent(starts)[0], upper: extent(ends)[1], initial, distribution, focalElements };
}
