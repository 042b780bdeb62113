import type { ExtendedChaosOptions } from '../../../grammar/methods/epce.js';
import { activePositions } from '../../models/restrict.js';
import { extent, linspace } from '../../numerics/vector.js';
import type { Setup } from '../engine.js';
import { dataOptions } from '../experiments/experiment.js';
import { readExperiments } from '../experiments/read-experiments.js';
import type { ResponseDistribution } from './response-distribution.js';

/** One measurement of a response. */
export interface Observed {
  readonly value: number;
  /** The standard deviation of its error; zero if the data give none. */
  readonly error: number;
}

/** More measurements than this, of one error, have their log densities interpolated from so many points. */
const GRID = 48;
/** Times the standard deviation: the density that stands in for zero, beyond a polynomial's range. */
const LEAST_DENSITY = 1e-20;

/** For each response, its measurements. */
export function readObservations(options: ExtendedChaosOptions, setup: Setup): Observed[][] {
  const { model, check } = setup;
  const { terms, experiments, configurationPositions } = readExperiments(
    setup,
    activePositions(model.variables, 'aleatory'),
  );
  const refuse = (cause: string, remedy: string): Error => check.error(options, undefined, cause, remedy);
  if (configurationPositions.length > 0)
    throw refuse(
      'one expansion describes one configuration, and the data set configuration variables',
      'Run a study for each configuration.',
    );
  const block = dataOptions(model);
  if (block?.weights)
    throw check.error(
      block,
      'weights',
      "'extended_chaos' has no residuals to weigh",
      "Give the data an 'experiment_variance_type' instead.",
    );
  const observed = model.responses.descriptors.map((): Observed[] => []);
  for (const { observations } of experiments) {
    observations.forEach(({ values, variances, stencil }, k) => {
      if (stencil)
        throw refuse(
          'each value of a field has its own expansion, so data cannot be interpolated',
          "Give the data at the simulator's coordinates.",
        );
      values.forEach((value, i) =>
        observed[terms[k].start + i].push({ value, error: Math.sqrt(variances?.[i] ?? 0) }),
      );
    });
  }
  if (experiments.length > 0 && options.expansion_order === 1 && !options.update_mean)
    throw check.error(
      options,
      'expansion_order',
      'at order 1 only the mean term is random, so the data can change nothing',
      "Raise the order, or add 'update_mean'.",
    );
  return observed;
}

/** Equation 22, in logs. `deviation` is the response's standard deviation, roughly. */
export function logLikelihoodOf(
  observed: readonly Observed[],
  deviation: number,
): (distribution: ResponseDistribution) => number {
  const byError = new Map<number, number[]>(observed.map(({ error }) => [error, []]));
  for (const { value, error } of observed) byError.get(error)?.push(value);
  const nodes = [...byError].flatMap(([error, values]) => {
    const [low, high] = extent(values);
    if (values.length <= GRID || low === high) return values.map((value) => ({ value, error, weight: 1 }));
    // Each measurement shares its weight among the three nearest nodes, as in quadratic interpolation.
    const grid = linspace(low, high, GRID).map((value) => ({ value, error, weight: 0 }));
    for (const value of values) {
      const place = ((value - low) / (high - low)) * (GRID - 1);
      const middle = Math.min(GRID - 2, Math.max(1, Math.round(place)));
      const s = place - middle;
      [(s * (s - 1)) / 2, 1 - s * s, (s * (s + 1)) / 2].forEach(
        (share, k) => (grid[middle - 1 + k].weight += share),
      );
    }
    // Where data are sparse a weight can be negative, which would reward a density of zero.
    return grid
      .map((node) => ({ ...node, weight: Math.max(0, node.weight) }))
      .filter(({ weight }) => weight > 0);
  });
  return (distribution) =>
    nodes.reduce(
      (total, { value, error, weight }) =>
        total + weight * Math.log(distribution.density(value, error) + LEAST_DENSITY / deviation),
      0,
    );
}
