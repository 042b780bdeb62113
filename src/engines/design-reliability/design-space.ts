// The design variables of `design_reliability`, and the designs at which it reports.
import type { DesignReliabilityOptions } from '../../../grammar/methods/reliability.js';
import type { Model } from '../../models/model.js';
import { restrict } from '../../models/restrict.js';
import type { Variable } from '../../models/variables/variable.js';
import { beta } from '../../numerics/distributions/beta.js';
import type { Distribution } from '../../numerics/distributions/distribution.js';
import { uniform } from '../../numerics/distributions/elementary.js';
import { linspace, range, sum } from '../../numerics/vector.js';
import { counted, listed } from '../../text.js';
import { requireContinuous, requireDistributions } from '../active-model.js';
import type { Setup } from '../engine.js';

export interface Design {
  readonly point: number[];
  /** The same in the unit cube. */
  readonly unit: Float64Array;
  /** How many times more densely than by a uniform density the designs are sampled here. */
  readonly density: number;
}

export interface DesignSpace {
  /** Over the design variables, then the uncertain ones. */
  readonly model: Model;
  readonly variables: readonly Variable[];
  /** How each variable is sampled, on the unit interval. */
  readonly densities: readonly Distribution[];
  readonly designs: readonly Design[];
  /** The values along each variable, where the points are a grid. */
  readonly grid?: number[][];
}

const MOST_VARIABLES = 50;
/** Points along each variable of the default grid, by the number of variables. */
const GRID_SIDES = [41, 21, 9, 5, 3, 3];

function defaultDesigns(variables: readonly Variable[]): { points: number[][]; grid?: number[][] } {
  const side = GRID_SIDES.at(variables.length - 1);
  const grid = variables.map(({ lower, upper }) => linspace(lower, upper, side ?? 5));
  if (side) {
    const pointAt = (k: number): number[] =>
      grid.map((values, i) => values[Math.floor(k / side ** i) % side]);
    return { grid, points: range(side ** grid.length).map(pointAt) };
  }
  const centre = grid.map((values) => values[2]);
  return {
    points: [
      centre,
      ...grid.flatMap((values, i) => values.toSpliced(2, 1).map((value) => centre.with(i, value))),
    ],
  };
}

function givenDesigns(
  options: DesignReliabilityOptions,
  { check }: Setup,
  variables: readonly Variable[],
): number[][] {
  const values = options.design_points ?? [];
  const width = variables.length;
  if (values.length % width !== 0) {
    const cause = `${values.length} values do not make whole designs of ${width} variables`;
    throw check.error(
      options,
      'design_points',
      cause,
      `Give each design in turn: ${listed(variables.map(({ descriptor }) => descriptor))}.`,
    );
  }
  values.forEach((value, k) => {
    const { descriptor, lower, upper } = variables[k % width];
    if (value >= lower && value <= upper) return;
    const cause = `design ${Math.floor(k / width) + 1} has '${descriptor}' = ${value}, outside its bounds, ${lower} to ${upper}`;
    throw check.error(options, 'design_points', cause, 'Widen the bounds: no runs are made beyond them.');
  });
  return range(values.length / width).map((k) => values.slice(k * width, (k + 1) * width));
}

/** The paper's artificial density (section 3.1), as a function of a variable's position and its two ends. */
function readDensity(
  { design_density: given }: DesignReliabilityOptions,
  { check }: Setup,
  count: number,
): (i: number, lower: number, upper: number) => Distribution {
  if (!given) return (_, lower, upper) => uniform(lower, upper);
  for (const keyword of ['alphas', 'betas'] as const) {
    if (given[keyword].length === count) continue;
    const cause = `'${keyword}' has ${counted(given[keyword].length, 'value')}, for ${counted(count, 'design variable')}`;
    throw check.error(given, keyword, cause, 'Give one for each; 1 and 1 make a variable uniform.');
  }
  return (i, lower, upper) => beta(given.alphas[i], given.betas[i], lower, upper);
}

export function readDesignSpace(options: DesignReliabilityOptions, setup: Setup): DesignSpace {
  const { check } = setup;
  const { list, view } = setup.model.variables;
  const positions = range(list.length);
  const design = positions.filter((i) => list[i].role === 'design');
  const uncertain = positions.filter((i) =>
    view === 'all' ? list[i].role !== 'design' : list[i].role === 'aleatory',
  );
  if (view && view !== 'all') {
    const cause = `this method varies design and uncertain variables together, but the variables block has 'active ${view}'`;
    throw check.error(options, undefined, cause, "Remove 'active'.");
  }
  if (design.length === 0)
    throw check.error(
      options,
      undefined,
      'the model has no design variables',
      "Declare 'continuous_design' with bounds, or use 'subset_simulation'.",
    );
  if (uncertain.length === 0)
    throw check.error(
      options,
      undefined,
      'the model has no aleatory variables',
      "Declare some, or use 'multidim_parameter_study'.",
    );
  if (design.length > MOST_VARIABLES) {
    const cause = `the model has ${design.length} design variables; the limit is ${MOST_VARIABLES}`;
    throw check.error(options, undefined, cause, "Declare the fixed ones as 'continuous_state'.");
  }
  const designed = restrict(setup.model, design);
  requireContinuous(options, setup, designed);
  requireDistributions(options, setup, designed);
  const variables = designed.variables.list;
  const fixed = variables.filter(({ lower, upper }) => lower === upper).map(({ descriptor }) => descriptor);
  if (fixed.length > 0)
    throw check.error(
      options,
      undefined,
      `these design variables have equal bounds: ${listed(fixed)}`,
      "Declare a constant as 'continuous_state'.",
    );
  const densityOf = readDensity(options, setup, variables.length);
  const densities = variables.map((_, i) => densityOf(i, 0, 1));
  const model = restrict(setup.model, [...design, ...uncertain]);
  const sampled = model.variables.list.map((variable, i) =>
    i < design.length
      ? { ...variable, distribution: densityOf(i, variable.lower, variable.upper) }
      : variable,
  );
  const { points, grid } = options.design_points
    ? { points: givenDesigns(options, setup, variables), grid: undefined }
    : defaultDesigns(variables);
  return {
    model: { ...model, variables: { ...model.variables, list: sampled } },
    variables,
    densities,
    grid,
    designs: points.map((point) => {
      const unit = Float64Array.from(
        variables,
        ({ lower, upper }, i) => (point[i] - lower) / (upper - lower),
      );
      return {
        point,
        unit,
        density: Math.exp(sum(densities.map((density, i) => density.logDensity(unit[i])))),
      };
    }),
  };
}
