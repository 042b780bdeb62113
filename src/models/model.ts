import type { ResponsesOptions } from '../../grammar/blocks/responses.js';
import type { Variables } from './variables/variable.js';

export interface Field {
  readonly descriptor: string;
  /** The position of its first value among the responses. */
  readonly start: number;
  readonly length: number;
}

export interface Responses {
  /** One for each value: a field of length n has n. */
  readonly descriptors: readonly string[];
  readonly fields: readonly Field[];
  /** How many come before the constraints. */
  readonly primaryCount: number;
  readonly gradients: 'none' | 'analytic' | 'numerical' | 'mixed';
  readonly hessians: 'none' | 'analytic' | 'numerical' | 'quasi' | 'mixed';
  /** The block itself, for calibration data and for complaints. */
  readonly options: ResponsesOptions;
}

export interface Request {
  readonly gradients?: boolean;
  readonly hessians?: boolean;
  /** The variables to differentiate by, as positions in the model's list. Default: all continuous ones. */
  readonly withRespectTo?: readonly number[];
  /** A model with random numbers of its own uses the same at every point, as an optimiser needs. */
  readonly commonRandomNumbers?: boolean;
  /** The points will not be asked for again, as a chain's proposals are not, so the cache need not keep them. */
  readonly once?: boolean;
  /** The points lie where the simulator may well fail, and the method can do without them: a failure stops nothing. */
  readonly expendable?: boolean;
  /** Called as each point finishes, in any order, with the array that `Outputs.values` will be. */
  readonly onFinished?: (row: number, values: Float64Array) => void;
}

/** With m responses and d derivative variables, each point has m values, m * d gradient and m * d * d Hessian entries. */
export interface Outputs {
  /** NaN throughout a failed row. A simulator may also return NaN or an infinity itself. */
  readonly values: Float64Array;
  readonly gradients?: Float64Array;
  readonly hessians?: Float64Array;
  /** The rows left out under `failure_capture skip`, ascending. */
  readonly failed: readonly number[];
}

/** A map from variables to responses. Concurrency, cache, restart and failures all sit behind it. */
export interface Model {
  readonly variables: Variables;
  readonly responses: Responses;
  /** How many points can run at once. Results must not depend on it unless the docs of the method say so. */
  readonly concurrency: number;
  /** The deck's `solution_level_cost` of one run. */
  readonly cost?: number;
  /** Of an ensemble: its members, from the lowest fidelity to the truth. */
  readonly fidelities?: readonly Model[];
  /** Of a global surrogate: the model that it stands for, and the same kind of surrogate through other runs. */
  readonly approximation?: {
    readonly truth: Model;
    through(points: Float64Array, values: Float64Array): Model;
  };
  /** Evaluates a batch: one row for each point, one column for each of `variables.list`. Calls may overlap. */
  evaluate(points: Float64Array, request?: Request): Promise<Outputs>;
}

const continuousPositions = new WeakMap<Variables['list'], number[]>();

/** The positions of the variables that a request differentiates by. A chain asks once a step, so they are kept. */
export function derivativeVariables({ list }: Variables, request: Request): readonly number[] {
  const known = request.withRespectTo ?? continuousPositions.get(list);
  if (known) return known;
  const positions = list.flatMap(({ domain }, i) => (domain === 'continuous' ? [i] : []));
  continuousPositions.set(list, positions);
  return positions;
}

export function initialPoint({ list }: Variables): Float64Array {
  return Float64Array.from(list, ({ initial }) => initial);
}
