import type { Model, Request } from '../../models/model.js';
import type { Random } from '../../numerics/random.js';
import type { LimitState } from '../../numerics/rare-event.js';
import { columnOf, eachRow, stack } from '../../numerics/vector.js';
import type { SurrogateUse } from '../../results/methods/mmc.js';
import type { Grid } from './grid.js';

/** A point of standard normal space and its response: NaN if it has none. */
export interface State {
  readonly point: Float64Array;
  readonly value: number;
  /** The standard deviation of a predicted value; 0 for a simulated one. */
  readonly deviation: number;
}

/** Where the chains get their responses. */
export interface Oracle {
  /** How many points to gather before running them. */
  readonly batchSize: number;
  readonly use?: SurrogateUse;
  /** Whether a step has needed a run that could not be afforded. */
  readonly exhausted?: boolean;
  /** The response at any points, by the cheapest means. */
  readonly estimate: LimitState;
  /** The simulator's response at points so far out that it may fail there. */
  readonly probe: LimitState;
  /** The state at a proposed point, or undefined if that needs a run. */
  guess(point: Float64Array, grid: Grid, random: Random): State | undefined;
  /** Runs as many of the points as the budget allows. */
  run(points: readonly Float64Array[], grid: Grid): Promise<State[]>;
  /** A chain's state in the light of the runs since it was predicted. */
  review(state: State, grid: Grid): State;
}

/** One response of a model in standard normal space, with a budget of runs. */
export class Simulator {
  runs = 0;
  /** Runs that failed or gave NaN, probes apart. */
  failures = 0;
  /** Whether the budget has ever turned a point away. */
  capped = false;
  readonly dimension: number;

  constructor(
    private readonly model: Model,
    private readonly response: number,
    readonly budget: number,
  ) {
    this.dimension = model.variables.list.length;
  }

  async run(wanted: readonly Float64Array[], request: Request = {}): Promise<State[]> {
    const points = wanted.slice(0, this.budget - this.runs);
    this.capped ||= points.length < wanted.length;
    if (points.length === 0) return [];
    this.runs += points.length;
    const outputs = await this.model.evaluate(stack(points), request);
    const values = columnOf(outputs.values, this.model.responses.descriptors.length, this.response);
    for (const value of values) if (Number.isNaN(value) && !request.expendable) this.failures++;
    return points.map((point, i) => ({ point, value: values[i], deviation: 0 }));
  }
}

/** A function of flat batches, from one that may leave out the last points. Those have no value. */
export function asLimitState(
  dimension: number,
  run: (points: Float64Array[]) => Promise<State[]>,
): LimitState {
  return async (batch) => {
    const points = eachRow(batch, dimension);
    const states = await run(points);
    return Float64Array.from(points, (_, i) => states[i]?.value ?? NaN);
  };
}

/** Runs the simulator at every step. */
export function exactOracle(simulator: Simulator): Oracle {
  return {
    batchSize: Infinity,
    estimate: asLimitState(simulator.dimension, (points) => simulator.run(points)),
    probe: asLimitState(simulator.dimension, (points) => simulator.run(points, { expendable: true })),
    guess: () => undefined,
    run: (points) => simulator.run(points),
    review: (state) => state,
  };
}
