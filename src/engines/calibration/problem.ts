import type { Model } from '../../models/model.js';
import { activePositions, restrict } from '../../models/restrict.js';
import type { Role, Variable, Variables, View } from '../../models/variables/variable.js';
import type { Nataf } from '../../numerics/nataf.js';
import { range } from '../../numerics/vector.js';
import { listed } from '../../text.js';
import { activeModel, requireContinuous } from '../active-model.js';
import type { Setup } from '../engine.js';
import type { CalibrationData, Term } from '../experiments/experiment.js';
import { requireNataf } from '../standard-space.js';

export type Configuration = readonly number[];

/** A map from rows of parameters, each followed by a configuration, to the responses. */
export type Predictor = Pick<Model, 'evaluate'>;

/** What is to be calibrated, apart from the data. */
export interface Problem {
  /** The model over all its variables. */
  readonly whole: Model;
  /** Where the parameters and then the configuration variables stand in it. */
  readonly positions: readonly number[];
  /** The model over those alone. */
  readonly simulator: Model;
  readonly parameters: Variables;
  readonly prior: Nataf;
  readonly terms: readonly Term[];
  /** How many responses the model has. */
  readonly width: number;
}

/** The uncertain variables are calibrated or, if there are none, the design variables. */
function viewOf({ variables: { list } }: Model): View {
  const has = (...roles: Role[]): boolean => list.some(({ role }) => roles.includes(role));
  return has('design') && !has('aleatory', 'epistemic') ? 'design' : 'uncertain';
}

export function parameterPositions(model: Model): number[] {
  return activePositions(model.variables, viewOf(model));
}

export function readProblem(
  options: object,
  setup: Setup,
  data: Omit<CalibrationData, 'experiments'>,
): Problem {
  const { model: whole, check } = setup;
  const active = activeModel(options, setup, viewOf(whole));
  requireContinuous(options, setup, active);
  const prior = requireNataf(options, setup, active);
  const fixed = active.variables.list.filter((_, i) => prior.marginals[i].standardDeviation === 0);
  if (fixed.length > 0) {
    const names = listed(fixed.map(({ descriptor }) => descriptor));
    throw check.error(
      options,
      undefined,
      `the prior of ${names} has no spread`,
      'Widen it, or use a state variable.',
    );
  }
  const { descriptors, primaryCount } = whole.responses;
  if (primaryCount < descriptors.length)
    check.warning(options, undefined, 'the constraints are reported, but do not restrict the posterior');
  const positions = [...parameterPositions(whole), ...data.configurationPositions];
  const joint = restrict(whole, positions);
  // Configuration variables are never among those to differentiate by, which a driver sees even in a plain run.
  const plain = { withRespectTo: range(prior.dimension) };
  const simulator: Model = {
    ...joint,
    evaluate: (points, request = plain) => joint.evaluate(points, request),
  };
  return {
    whole,
    positions,
    simulator,
    parameters: active.variables,
    prior,
    terms: data.terms,
    width: descriptors.length,
  };
}

/** Each point, cut to its first `dimension` values, with each configuration in turn. */
export function crossed(
  points: readonly ArrayLike<number>[],
  dimension: number,
  configurations: readonly Configuration[],
): Float64Array {
  const rows = new Float64Array(
    points.length * configurations.length * (dimension + configurations[0].length),
  );
  let next = 0;
  for (const point of points) {
    for (const configuration of configurations) {
      for (let i = 0; i < dimension; i++) rows[next++] = point[i];
      for (const value of configuration) rows[next++] = value;
    }
  }
  return rows;
}

/** The distinct configurations, and which of them each of those given is. */
export function distinct(all: readonly Configuration[]): {
  configurations: Configuration[];
  which: number[];
} {
  const seen = new Map<string, number>();
  const configurations: Configuration[] = [];
  const which = all.map((configuration) => {
    const key = configuration.join();
    const index = seen.get(key) ?? configurations.push(configuration) - 1;
    seen.set(key, index);
    return index;
  });
  return { configurations, which };
}

/** The configuration variables. */
export function settingsOf({ simulator, prior }: Problem): Variable[] {
  return simulator.variables.list.slice(prior.dimension);
}
