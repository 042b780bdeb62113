import { KdTree } from '../../../numerics/kd-tree.js';
import type { Random } from '../../../numerics/random.js';
import { eachRow, mean, rowOf, stack } from '../../../numerics/vector.js';
import type { ActiveLevel } from '../../../results/methods/adaptive.js';
import type { Run } from '../../engine.js';
import type { Coordinates } from '../coordinates.js';
import {
  boundsOf,
  doubtsOf,
  FINAL_POPULATION,
  inTail,
  locateEvent,
  marginsOf,
  separatingThreshold,
  type Bounds,
  type Correction,
  type Event,
  type Question,
} from '../event.js';
import type { Beliefs } from '../limit-surrogate.js';
import { drawPopulation, drawRows, type Population } from '../population.js';
import type { Runs } from '../runs.js';
import { LEAST_PROBABILITY } from '../surrogate-tail.js';
import { Audit } from './audit.js';
import { affordableTrends, chooseSurrogate, refitSurrogate, type Choice } from './choose-surrogate.js';
import { probeAllowance, probePoints } from './probes.js';
import { selectPoints } from './select-points.js';

export interface Shared {
  readonly runs: Runs;
  readonly run: Run;
  readonly physical?: Coordinates;
  readonly tolerance: number;
}

/** What is known after some number of runs. */
export interface State {
  readonly choice: Choice;
  readonly event: Event;
  readonly population: Population;
  /** The numbers of runs at which the form was last chosen, and the population last drawn. */
  readonly chosenAt: number;
  readonly drawnAt: number;
}

interface Assessment {
  readonly state: State;
  readonly beliefs: Beliefs;
  readonly bounds: Bounds;
  /** The population, weighted by how much a run could teach. */
  readonly doubtful: Population;
  /** Whether the bounds are as narrow as runs can make them, or as they need to be. */
  readonly calm: boolean;
}

/** The growth in the number of runs after which lengths and population are renewed, and the form too. */
const RENEWAL = 1.05;
const RECHOICE = 1.2;
const POPULATION = 2000;
/** Rounds in a row with narrow bounds: each tests the surrogate on a new run. */
const CALM_ROUNDS = 3;
/** Runs drawn from the predicted event, to see that the surrogate has not made part of it up. */
const SPOT_CHECKS = 4;
/** An audit of bounds that are wider than this many times the probability would take too many runs. */
const AUDITABLE = 2;
const AUDIT_BATCH = 10;

/** The runs that one level may spend on refinement before an audit is considered. */
function patience(dimension: number): number {
  return Math.min(50 + 12 * dimension, 90 + 2 * dimension);
}

/** Picks the runs for one level, and judges when it has had enough. */
export class Learner {
  readonly history: ActiveLevel['history'] = [];
  probes = 0;
  /** `blocked`: the doubt that remains lies where the simulator gives no value. */
  status: 'learning' | 'converged' | 'blocked' = 'learning';
  audit?: Audit;
  private state?: State;
  private spent = 0;
  private calmRounds = 0;
  private spotChecked = false;
  private checksUnpaid = false;

  constructor(
    readonly question: Question,
    private readonly shared: Shared,
    private readonly random: Random,
  ) {}

  /** Brings the surrogate up to date: by extending its factors, unless it is time to fit it again. */
  async update(thorough: boolean): Promise<State> {
    const { runs, run, physical } = this.shared;
    const { state, question } = this;
    const { count, dimension } = runs;
    if (state && (state.chosenAt === count || this.audit)) return state;
    const sample = runs.usable(question.response);
    const trends = (runCount: number): number => affordableTrends(runCount, dimension).length;
    const rechoose =
      !state || thorough || trends(count) > trends(state.chosenAt) || count >= RECHOICE * state.chosenAt;
    if (!rechoose && count < RENEWAL * state.drawnAt) {
      const choice = { ...state.choice, surrogate: state.choice.surrogate.extendedTo(sample) };
      return (this.state = { ...state, choice });
    }
    const threshold =
      question.level.kind === 'response'
        ? separatingThreshold(question.level.value, sample.values)
        : (state?.event.threshold ?? mean(sample.values));
    const problem = { sample, threshold, physical };
    const choice = rechoose ? chooseSurrogate(problem, state?.choice) : refitSurrogate(problem, state.choice);
    const random = this.random.stream(count);
    const event = await locateEvent(choice.surrogate, question, run, random.stream('event'));
    const earlier = state?.event.side === event.side ? state.population : undefined;
    const margins = marginsOf(choice.surrogate, event);
    const population = await drawPopulation(
      margins,
      { dimension, size: POPULATION, earlier, nearEarlier: !rechoose },
      random,
    );
    return (this.state = {
      choice,
      event,
      population,
      chosenAt: rechoose ? count : state.chosenAt,
      drawnAt: count,
    });
  }

  /** The next runs, about `width` of them and at most `room`; none once this level needs no more. */
  async propose(width: number, room: number): Promise<Float64Array> {
    const points = this.audit ? this.examine(this.audit, width, room) : await this.refine(width, room);
    this.spent += points.length / this.shared.runs.dimension;
    return points;
  }

  correction(): Correction | undefined {
    return this.audit?.correction(this.shared.runs.response(this.question.response));
  }

  private examine(audit: Audit, width: number, room: number): Float64Array {
    const { runs, tolerance } = this.shared;
    const precise = (this.correction()?.relativeError ?? Infinity) <= tolerance;
    this.status = precise ? 'converged' : 'learning';
    const count = precise ? 0 : Math.min(room, width * Math.ceil(AUDIT_BATCH / width));
    return audit.draw(count, runs.count, this.random.stream(`audit ${runs.count}`));
  }

  private async startAudit({ choice, event, population: earlier }: State): Promise<Audit> {
    const margins = marginsOf(choice.surrogate, event);
    const sizes = { dimension: this.shared.runs.dimension, size: 2 * FINAL_POPULATION, earlier };
    const population = await drawPopulation(margins, sizes, this.random.stream('audit'));
    return (this.audit = new Audit(event, population, margins(population.points)));
  }

  private async refine(width: number, room: number): Promise<Float64Array> {
    const { runs } = this.shared;
    let view = this.assess(await this.update(false));
    // Only a fresh look may end the search.
    if (view.calm && view.state.drawnAt < runs.count) view = this.assess(await this.update(true));
    const { state, bounds, calm } = view;
    if (this.history.at(-1)?.runs !== runs.count) {
      this.history.push({ runs: runs.count, ...inTail(state.event, this.question.tail, bounds) });
      this.calmRounds = calm ? this.calmRounds + 1 : 0;
    }

    const random = this.random.stream(`pick ${runs.count}`);
    const overdue = this.spent / patience(runs.dimension);
    const checks = calm || overdue > 0.6 ? this.checks(view, room, random) : new Float64Array();
    const auditable = bounds.upper - bounds.lower < AUDITABLE * overdue ** 2 * bounds.probability;
    if (!calm && overdue >= 1 && auditable && checks.length === 0 && !this.checksUnpaid)
      return this.examine(await this.startAudit(state), width, room);
    const done = calm && checks.length === 0 && this.calmRounds >= CALM_ROUNDS;
    const wanted = done ? 0 : width - checks.length / runs.dimension;
    const picked = wanted > 0 ? selectPoints(state.choice.surrogate, view.doubtful, wanted, random) : [];
    const points = stack([checks, picked]);
    this.checksUnpaid ||= checks.length > room * runs.dimension;
    this.status =
      points.length > 0 || this.checksUnpaid ? 'learning' : this.isNarrow(bounds) ? 'converged' : 'blocked';
    return points.subarray(0, room * runs.dimension);
  }

  private isNarrow({ lower, probability, upper }: Bounds): boolean {
    return upper - lower <= 2 * this.shared.tolerance * probability + LEAST_PROBABILITY;
  }

  private assess(state: State): Assessment {
    const { population, choice, event } = state;
    const beliefs = marginsOf(choice.surrogate, event)(population.points);
    const bounds = boundsOf(population, beliefs);
    const weights = this.withinReach(population);
    const open = boundsOf({ ...population, weights }, beliefs);
    const doubts = doubtsOf(beliefs);
    const doubtful = { ...population, weights: weights.map((weight, i) => weight * doubts[i]) };
    const calm = this.isNarrow({ ...open, probability: bounds.probability });
    return { state, beliefs, bounds, doubtful, calm };
  }

  /** The weights, less those of points whose nearest run gave no value: another run there would give none. */
  private withinReach({ points, weights }: Population): Float64Array {
    const { runs } = this.shared;
    const values = runs.response(this.question.response);
    if (!values.some(Number.isNaN)) return weights;
    const tree = KdTree.of(eachRow(runs.points, runs.dimension));
    const nearest = (i: number): number => tree.nearest(rowOf(points, runs.dimension, i), 1).indices[0];
    return weights.map((weight, i) => (Number.isNaN(values[nearest(i)]) ? 0 : weight));
  }

  /** Runs that test the surrogate where it is sure of itself. */
  private checks({ state, beliefs, bounds }: Assessment, room: number, random: Random): Float64Array {
    const { points, dimension } = this.shared.runs;
    const margins = marginsOf(state.choice.surrogate, state.event);
    const probes = probePoints(
      {
        points,
        dimension,
        probability: Math.max(bounds.probability || bounds.upper, LEAST_PROBABILITY),
        margins: (at) => margins(at).means,
      },
      probeAllowance(dimension) - this.probes,
      this.random.stream('probes'),
    );
    this.probes += Math.min(room, probes.length / dimension);
    if (this.spotChecked) return probes;
    const weights = state.population.weights.map((weight, i) => (beliefs.means[i] <= 0 ? weight : 0));
    const spots = drawRows({ ...state.population, weights }, SPOT_CHECKS, random);
    this.spotChecked = spots.length > 0;
    return stack([probes, spots]);
  }
}
