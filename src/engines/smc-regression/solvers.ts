import type { SmcRegressionOptions } from '../../../grammar/methods/smc-regression.js';
import { initialPoint, type Model } from '../../models/model.js';
import { activePositions, embed } from '../../models/restrict.js';
import { eachRow, range, rowOf, sum } from '../../numerics/vector.js';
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
  /** The inputs that may serve as predictors too. Their values follow the outputs. */
  readonly inputs: readonly {
    readonly descriptor: string;
    readonly place: number;
    readonly positive: boolean;
  }[];
  /** For each exact response, the outputs that predict it. */
  readonly predictors: readonly (readonly number[])[];
  /** The cost of running every approximate model once, in exact runs; NaN if a cost is not given. */
  readonly relativeCost: number;
  /** The points behind standard normal ones. */
  physical(u: Float64Array): Float64Array;
  /** For each point, the `outputs` and then the `inputs`. */
  approximate(points: Float64Array): Promise<Float64Array[]>;
}

/** Among more inputs than this, tens of pairs cannot pick out those that matter. */
const MOST_INPUTS = 50;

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
  const offered =
    options.input_trend === 'fitted' && !options.import_pairs_file && positions.length <= MOST_INPUTS
      ? positions
      : [];
  const inputs = offered.map((position, i) => {
    const { descriptor, distribution } = exact.variables.list[position];
    return { descriptor, place: outputs.length + i, positive: (distribution?.quantile(1e-300) ?? 0) > 0 };
  });
  return {
    exact,
    inputs,
    dimension: nataf.dimension,
    outputs,
    predictors: range(count).map((response) =>
      sizes.flatMap((size, m) => (size === count ? [response] : range(size)).map((i) => starts[m] + i)),
    ),
    relativeCost: sum(models.map(({ cost }) => cost ?? NaN)) / (exact.cost ?? NaN),
    physical: (u) => embed(exact.variables, positions, nataf.toPhysical(u)),
    async approximate(points) {
      const rows = points.length / width;
      const stride = outputs.length + inputs.length;
      const joined = eachRow(new Float64Array(rows * stride), stride);
      joined.forEach((row, i) =>
        row.set(
          offered.map((position) => points[i * width + position]),
          outputs.length,
        ),
      );
      for (const [m, model] of models.entries()) {
        const { values } = await model.evaluate(translate(points, width, model, sources[m]));
        joined.forEach((row, i) => row.set(rowOf(values, sizes[m], i), starts[m]));
      }
      return joined;
    },
  };
}
