import type { Model } from '../../models/model.js';
import type { Random } from '../../numerics/random.js';
import { columnOf, stack } from '../../numerics/vector.js';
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
  /** A sample of the inputs' own distribution, from which to lay out the bins and start the chains. */
  pilot(points: readonly Float64Array[]): Promise<State[]>;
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
  /** Runs that failed or gave NaN. */
  failures = 0;
  /** Whether the budget has ever turned a point away. */
  capped = false;

  constructor(
    private readonly model: Model,
    private readonly response: number,
    readonly budget: number,
  ) {}

  async run(wanted: readonly Float64Array[]): Promise<State[]> {
    const points = wanted.slice(0, this.budget - this.runs);
    this.capped ||= points.length < wanted.length;
    if (points.length === 0) return [];
    this.runs += points.length;
    const outputs = await this.model.evaluate(stack(points));
    const values = columnOf(outputs.values, this.model.responses.descriptors.length, this.response);
    for (const value of values) if (Number.isNaN(value)) this.failures++;
    return points.map((point, i) => ({ point, value: values[i], deviation: 0 }));
  }
}

/** Runs the simulator at every step. */
export function exactOracle(simulator: Simulator): Oracle {
  return {
    batchSize: Infinity,
    pilot: (points) => simulator.run(points),
    guess: () => undefined,
    run: (points) => simulator.run(points),
    review: (state) => state,
  };
}
