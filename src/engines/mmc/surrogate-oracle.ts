// Algorithm 1 of Wu and Li (2016): a step is predicted by a local Gaussian process, and run instead either at
// random or when its bin is in doubt.
import type { LocalProcessOptions } from '../../../grammar/methods/mmc.js';
import { MethodError } from '../../errors.js';
import { normalHypercube } from '../../numerics/designs/latin-hypercube.js';
import type { Prediction } from '../../numerics/gaussian-process/gaussian-process.js';
import { KdTree } from '../../numerics/kd-tree.js';
import { defaultNeighbours } from '../../numerics/local-process/geometry.js';
import { LocalGaussianProcess } from '../../numerics/local-process/local-process.js';
import { smoothProcess } from '../../numerics/local-process/smoother.js';
import type { Random } from '../../numerics/random.js';
import type { LimitState } from '../../numerics/rare-event.js';
import { normalCdf } from '../../numerics/standard-normal.js';
import { eachRow, norm } from '../../numerics/vector.js';
import { binOf, widthOf, type Grid } from './grid.js';
import { asLimitState, type Oracle, type Simulator, type State } from './oracle.js';

/** The chains spend most of their time in the tails, so the first runs are spread wider than the inputs. */
const SPREAD = 1.5;
/** Beyond this many deviations from both edges, a bin is certain. */
const CERTAIN = 8;
/** No chain goes this much further from the origin than a typical point, so runs there would only distort the fit. */
const FARTHEST = 6;

/** Whether a state is at most so much further from the origin than a typical point. */
function isWithin({ point }: State, margin: number): boolean {
  return norm(point) < Math.sqrt(point.length) + margin;
}

/** How many runs there may be in all when refinement ends, and when the smoother's last fit is made. */
interface Budget {
  readonly refining: number;
  readonly fitting: number;
}

export class SurrogateOracle implements Oracle {
  readonly batchSize: number;
  readonly use = {
    calls: 0,
    initial_runs: 0,
    exploring_runs: 0,
    random_runs: 0,
    random_misassigned: 0,
    doubtful_runs: 0,
  };
  private readonly process: LocalGaussianProcess;
  /** Every run, in the order of `tree`. */
  private readonly states: State[] = [];
  private readonly tree: KdTree;
  exhausted = false;
  private smoother?: (point: Float64Array) => Prediction;
  private gaps = 0;
  /** The bins that hold a run. */
  private confirmed?: Set<number>;
  /** The points that are to be run at random, each with its prediction if that was confident. */
  private readonly audits = new Map<Float64Array, State | undefined>();

  private constructor(
    private readonly options: LocalProcessOptions,
    private readonly simulator: Simulator,
    readonly budget: Budget,
    initial: readonly State[],
  ) {
    const dimension = initial[0].point.length;
    const finite = initial.filter(({ value }) => Number.isFinite(value));
    if (finite.length < 3) {
      throw new MethodError(
        `only ${finite.length} of the ${initial.length} initial samples gave a finite value`,
      );
    }
    this.batchSize = options.batch_size;
    this.use.initial_runs = initial.length;
    this.tree = new KdTree(dimension);
    this.process = new LocalGaussianProcess(
      finite.map(({ point }) => point),
      finite.map(({ value }) => value),
      options.kernel_exponent === 1 ? 'exponential' : 'gaussian',
      options.neighbours ?? defaultNeighbours(dimension),
    );
    for (const state of initial) this.remember(state);
  }

  static async start(
    options: LocalProcessOptions,
    simulator: Simulator,
    { count, budget }: { count: number; budget: Budget },
    random: Random,
  ): Promise<SurrogateOracle> {
    const { dimension } = simulator;
    const design = normalHypercube(count, dimension, random).map((z) => SPREAD * z);
    return new SurrogateOracle(options, simulator, budget, await simulator.run(eachRow(design, dimension)));
  }

  readonly estimate: LimitState = async (points) =>
    Float64Array.from(eachRow(points, this.simulator.dimension), (point) => this.predict(point).value);

  /** The process learns from these runs. */
  readonly probe: LimitState = (batch) => {
    const { simulator, use } = this;
    return asLimitState(simulator.dimension, async (points) => {
      const limit = this.smoother ? this.budget.fitting : this.budget.refining;
      const states = await simulator.run(points.slice(0, Math.max(0, limit - simulator.runs)), {
        expendable: true,
      });
      use.exploring_runs += states.length;
      for (const state of states) if (isWithin(state, FARTHEST)) this.learn(state);
      return states;
    })(batch);
  };

  /** The runs that chains might have made, which leaves out most probes. */
  typicalRuns(): State[] {
    return this.states.filter((state) => isWithin(state, FARTHEST / 2));
  }

  /** Ends the refinement: from now on, steps are predicted by a smoother through the runs so far. */
  smooth(): void {
    const finite = this.states.filter(({ value }) => Number.isFinite(value));
    this.smoother = smoothProcess(
      finite.map(({ point }) => point),
      finite.map(({ value }) => value),
    );
    this.simulator.capped = true;
    this.exhausted = false;
  }

  guess(point: Float64Array, grid: Grid, random: Random): State | undefined {
    const { options, simulator, use } = this;
    const state = this.predict(point);
    if (!this.smoother) {
      const doubtful =
        this.isUnseen(state, grid) || this.misassignment(state, grid) > options.max_misassignment;
      const audited = random.uniform() < options.refinement_probability;
      if ((doubtful || audited) && simulator.runs < this.budget.refining) {
        if (audited) this.audits.set(point, doubtful ? undefined : state);
        return undefined;
      }
      this.exhausted ||= doubtful;
    }
    use.calls++;
    return state;
  }

  async run(points: readonly Float64Array[], grid: Grid): Promise<State[]> {
    const states = await this.simulator.run(points);
    for (const state of states) {
      this.use[this.audits.has(state.point) ? 'random_runs' : 'doubtful_runs']++;
      const predicted = this.audits.get(state.point);
      if (predicted && this.isWrong(predicted.value, state.value, grid)) this.use.random_misassigned++;
      if (!Number.isNaN(state.value)) this.binsWithRuns(grid).add(binOf(grid.edges, state.value));
      this.learn(state);
    }
    this.audits.clear();
    return [...states, ...points.slice(states.length).map((point) => ({ point, value: NaN, deviation: 0 }))];
  }

  review(state: State, grid: Grid): State {
    if (this.smoother) return state;
    const latest = this.predict(state.point);
    return Number.isNaN(latest.value) || this.isUnseen(latest, grid) ? state : latest;
  }

  private learn(state: State): void {
    if (Number.isFinite(state.value) && !this.smoother) this.process.add(state.point, state.value);
    this.remember(state);
  }

  private remember(state: State): void {
    this.states.push(state);
    this.tree.insert(state.point);
    if (!Number.isFinite(state.value)) this.gaps++;
  }

  private binsWithRuns({ edges }: Grid): Set<number> {
    return (this.confirmed ??= new Set(
      this.states.flatMap(({ value }) => (Number.isNaN(value) ? [] : binOf(edges, value))),
    ));
  }

  private isUnseen({ value }: State, grid: Grid): boolean {
    return !Number.isNaN(value) && !this.binsWithRuns(grid).has(binOf(grid.edges, value));
  }

  /** A point nearest to a run with no finite value is taken to share its fate. */
  private predict(point: Float64Array): State {
    const nearest = this.gaps > 0 ? this.states[this.tree.nearest(point, 1).indices[0]].value : 0;
    if (!Number.isFinite(nearest)) return { point, value: nearest, deviation: 0 };
    const { mean, variance } = this.smoother?.(point) ?? this.process.predict(point);
    return { point, value: mean, deviation: Math.sqrt(variance) };
  }

  /** The ends of a value's bin, moved out by the tolerance. */
  private limits(value: number, grid: Grid): [number, number] {
    const { edges } = grid;
    const bin = binOf(edges, value);
    const [lower, upper] = [bin > 0 ? edges[bin - 1] : -Infinity, bin < edges.length ? edges[bin] : Infinity];
    const slack = this.options.bin_tolerance * widthOf(grid, bin);
    return [lower - slack, upper + slack];
  }

  /** Equation 3.4. */
  private misassignment({ value, deviation }: State, grid: Grid): number {
    const [lower, upper] = this.limits(value, grid);
    if (!(Math.min(value - lower, upper - value) < CERTAIN * deviation)) return 0;
    return normalCdf((lower - value) / deviation) + normalCdf((value - upper) / deviation);
  }

  private isWrong(predicted: number, actual: number, grid: Grid): boolean {
    if (Number.isNaN(predicted) || Number.isNaN(actual)) return !Object.is(predicted, actual);
    const [lower, upper] = this.limits(predicted, grid);
    return actual < lower || actual > upper;
  }
}
