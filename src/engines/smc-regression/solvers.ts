import type { SmcRegressionOptions } from '../../../grammar/methods/smc-regression.js';
import { initialPoint, type Model } from '../../models/model.js';
import { activePositions, embed } from '../../models/restrict.js';
import { range, rowOf, sum } from '../../numerics/vector.js';
import { activeModel } from '../active-model.js';
import type { Setup } from '../engine.js';
import { requireNataf } from '../standard-space.js';

/** The exact model and its approximations. Points are over all the variables of the exact model. */
export interface Solvers {
  readonly exact: Model;
  /** How many variables are uncertain. */
  readonly dimension: number;
  /** The outputs of all approximate models, each named `model.response`. */
  readonly outputs: readonly string[];
  /** For each exact response, the outputs that predict it. */
  readonly predictors: readonly (readonly number[])[];
  /** The cost of running every approximate model once, in exact runs; NaN if a cost is not given. */
  readonly relativeCost: number;
  /** The points behind standard normal ones. */
  physical(u: Float64Array): Float64Array;
  /** The `outputs`, row by row. */
  approximate(points: Float64Array): Promise<Float64Array>;
}

/** For each variable of an approximate model, the exact model's variable of that name, or -1. */
function matchVariables(options: SmcRegressionOptions, setup: Setup, id: string): number[] {
  const places = new Map(setup.model.variables.list.map(({ descriptor }, i) => [descriptor, i]));
  const { list } = setup.modelById(id).variables;
  const sources = list.map(({ descriptor }) => places.get(descriptor) ?? -1);
  const stray = list.find(({ role }, i) => role === 'aleatory' && sources[i] < 0);
  const active = new Set(activePositions(setup.model.variables, 'aleatory'));
  if (!stray && sources.some((source) => active.has(source))) return sources;
  throw setup.check.error(
    options,
    'approximate_model_pointers',
    stray
      ? `model '${id}' has the uncertain variable '${stray.descriptor}', which the exact model lacks`
      : `model '${id}' shares no uncertain variable with the exact model`,
    'Point both at one variables block, or give the variables that they share the same descriptors.',
  );
}

function translate(
  points: Float64Array,
  width: number,
  model: Model,
  sources: readonly number[],
): Float64Array {
  if (sources.length === width && sources.every((source, i) => source === i)) return points;
  const initial = initialPoint(model.variables);
  const translated = new Float64Array((points.length / width) * sources.length);
  for (let start = 0, next = 0; start < points.length; start += width)
    for (let i = 0; i < sources.length; i++)
      translated[next++] = sources[i] < 0 ? initial[i] : points[start + sources[i]];
  return translated;
}

export function readSolvers(options: SmcRegressionOptions, setup: Setup): Solvers {
  const exact = setup.model;
  const ids = options.approximate_model_pointers;
  if (options.truth_model_pointer !== undefined && setup.modelById(options.truth_model_pointer) !== exact) {
    const cause = "'model_pointer' names another model than 'truth_model_pointer'";
    throw setup.check.error(options, 'truth_model_pointer', cause, 'Give only one of them.');
  }
  const repeated = ids.find((id, i) => ids.indexOf(id) < i || setup.modelById(id) === exact);
  if (repeated !== undefined) {
    const remedy = 'Name each approximate model once, and not the exact one.';
    throw setup.check.error(
      options,
      'approximate_model_pointers',
      `model '${repeated}' is used twice`,
      remedy,
    );
  }
  const nataf = requireNataf(options, setup, activeModel(options, setup, 'aleatory'));
  const positions = activePositions(exact.variables, 'aleatory');
  const width = exact.variables.list.length;
  const models = ids.map((id) => setup.modelById(id));
  const sources = ids.map((id) => matchVariables(options, setup, id));
  const sizes = models.map(({ responses }) => responses.descriptors.length);
  const starts = sizes.map((_, m) => sum(sizes.slice(0, m)));
  const outputs = models.flatMap(({ responses }, m) =>
    responses.descriptors.map((name) => `${ids[m]}.${name}`),
  );
  const count = exact.responses.descriptors.length;
  return {
    exact,
    dimension: nataf.dimension,
    outputs,
    predictors: range(count).map((response) =>
      sizes.flatMap((size, m) => (size === count ? [response] : range(size)).map((i) => starts[m] + i)),
    ),
    relativeCost: sum(models.map(({ cost }) => cost ?? NaN)) / (exact.cost ?? NaN),
    physical: (u) => embed(exact.variables, positions, nataf.toPhysical(u)),
    async approximate(points) {
      const rows = points.length / width;
      const joined = new Float64Array(rows * outputs.length);
      for (const [m, model] of models.entries()) {
        const { values } = await model.evaluate(translate(points, width, model, sources[m]));
        for (let i = 0; i < rows; i++) joined.set(rowOf(values, sizes[m], i), i * outputs.length + starts[m]);
      }
      return joined;
    },
  };
}
