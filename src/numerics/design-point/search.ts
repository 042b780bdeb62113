// The search for a design point: the likeliest point of the surface g(u) = threshold or, inversely, the
// extreme of g on a sphere. P(g <= threshold) is then about Phi(-index).
import { dot, norm, plus, squaredDistance, withLength } from '../vector.js';
import { isDefined, type Approximation } from './approximations.js';
import { Curvature, type Expansion } from './curvature.js';
import { newtonStep, type Aim } from './newton-step.js';
import { indexForGeneralised, principalCurvatures } from './second-order.js';

/** With `secondOrder`, the index is a generalised one. */
export type Goal =
  { readonly threshold: number } | { readonly index: number; readonly secondOrder?: boolean };

/** `flat`: no gradient. `stalled`: no step helps. `noise`: close, but the gradients are too rough to get closer. */
export type Stop = 'converged' | 'max_iterations' | 'flat' | 'stalled' | 'noise';

export interface Found<P extends Expansion> {
  readonly point: Float64Array;
  readonly value: number;
  readonly index: number;
  /** The nearest evaluated point. */
  readonly visited: P;
  readonly residual: number;
  readonly iterations: number;
  readonly stop: Stop;
}

export interface Landscape<P extends Expansion> {
  evaluate(u: Float64Array): Promise<P>;
  /** Where Hessians cost further runs but are needed at the design point: the same point with its Hessian. */
  complete?(point: P): Promise<P>;
  /** The Hessian to integrate with, where it is not the one that guides the steps. */
  hessianOf?(point: P): Float64Array | undefined;
  /** A stand-in built from the points so far, whose own design point is the next to try. */
  approximate?(path: readonly P[]): Approximation;
}

export interface Limits {
  /** On the distance from the design point, in standard deviations. */
  readonly tolerance: number;
  readonly maxIterations: number;
}

const LONGEST_STEP = 5;
/** Further out, probabilities underflow. */
const FURTHEST = 38;
/** Below this step, the error of a differenced gradient outweighs the change that a merit function sees. */
const SHORT_STEP = 0.01;
const PATIENCE = 6;

/** A function that the step from `from` to `to` should lower. */
function meritFor(from: Expansion, to: Float64Array, aim: Aim): (point: Expansion) => number {
  const slope = norm(from.gradient);
  if ('index' in aim) {
    const offSphere = ({ at }: Expansion): number => Math.abs(norm(at) - Math.abs(aim.index));
    // Values on different spheres do not compare, so getting onto the right one comes first.
    if (offSphere(from) > 0.1 * Math.sqrt(squaredDistance(from.at, to))) return offSphere;
    return (point) => (Math.sign(aim.index) * point.value) / slope + 2 * offSphere(point);
  }
  const penalty = (2 * Math.max(norm(from.at), norm(to))) / slope;
  return ({ at, value }) => dot(at, at) / 2 + penalty * Math.abs(value - aim.threshold);
}

/** Part of the way from one point to another; in an inverse search, round the sphere rather than through it. */
function partWay(from: Float64Array, to: Float64Array, share: number, aim: Aim): Float64Array {
  const point = plus(from, share, plus(to, -1, from));
  return 'index' in aim ? withLength(point, norm(from) + share * (norm(to) - norm(from))) : point;
}

/** A search that keeps its place and what it has learnt, so that each goal starts warm from the last. */
export class DesignPointSearch<P extends Expansion> {
  private readonly path: P[];
  private curvature: Curvature;
  private iterations = 0;

  constructor(
    private readonly landscape: Landscape<P>,
    start: P,
    private readonly limits: Limits,
  ) {
    this.path = [start];
    this.curvature = new Curvature(start.hessian);
  }

  private get current(): P {
    return this.path[this.path.length - 1];
  }

  private hessianOf(point: P): Float64Array | undefined {
    return this.landscape.hessianOf?.(point) ?? point.hessian;
  }

  private moveTo(point: P): void {
    this.curvature = this.curvature.after(this.current, point);
    this.path.push(point);
  }

  /** A generalised index becomes a distance, by the latest curvatures known. */
  private aimFor(goal: Goal): Aim {
    if (!('index' in goal && goal.secondOrder)) return goal;
    const point = this.path.findLast((visited) => this.hessianOf(visited));
    if (!point) return goal;
    const index = indexForGeneralised(
      goal.index,
      principalCurvatures(point.gradient, this.hessianOf(point)!),
    );
    return Number.isFinite(index) ? { index } : goal;
  }

  /** Moves towards a point, shortening the step until it is an improvement. */
  private async advance(to: Float64Array, aim: Aim, tries: number): Promise<boolean> {
    const from = this.current;
    const distance = Math.sqrt(squaredDistance(from.at, to));
    const merit = meritFor(from, to, aim);
    let share = Math.min(1, LONGEST_STEP / distance);
    for (let k = 0; k < tries && this.iterations < this.limits.maxIterations; k++, share *= 0.4) {
      const trial = share === 1 ? to : partWay(from.at, to, share, aim);
      if (!(norm(trial) <= FURTHEST)) return false;
      this.iterations++;
      const point = await this.landscape.evaluate(trial);
      if (!isDefined(point) || norm(point.gradient) === 0) continue;
      if (distance > SHORT_STEP && merit(point) >= merit(from)) continue;
      this.moveTo(point);
      return true;
    }
    return false;
  }

  /** Leaves a start with no gradient, such as the saddle of a product, in a direction with no symmetry. */
  private async leaveFlat(): Promise<boolean> {
    const direction = this.current.at.map((_, i) => 1 + Math.sin(i + 1) / 2);
    this.iterations++;
    const point = await this.landscape.evaluate(plus(this.current.at, 1, withLength(direction, 1)));
    if (!isDefined(point) || norm(point.gradient) === 0) return false;
    this.moveTo(point);
    return true;
  }

  private async followApproximation(aim: Aim): Promise<boolean> {
    const approximation = this.landscape.approximate!(this.path);
    const found = await searchApproximation(approximation, this.current.at).find(aim);
    return found.stop === 'converged' && this.advance(found.point, aim, 1);
  }

  async find(goal: Goal): Promise<Found<P>> {
    const { tolerance, maxIterations } = this.limits;
    this.iterations = 0;
    let best = {
      point: this.current.at,
      value: this.current.value,
      visited: this.current,
      residual: Infinity,
    };
    const result = (stop: Stop): Found<P> => {
      const index = norm(best.point) * (dot(best.point, best.visited.gradient) > 0 ? -1 : 1);
      return { ...best, index, iterations: this.iterations, stop };
    };
    if (norm(this.current.gradient) === 0 && !(await this.leaveFlat())) return result('flat');

    let approximating = this.landscape.approximate !== undefined;
    for (let last = Infinity, idle = 0; ; idle++) {
      const aim = this.aimFor(goal);
      const { to, value, residual } = newtonStep(this.current, this.curvature, aim);
      if (residual < best.residual || residual <= tolerance) {
        best = { point: to, value, visited: this.current, residual };
        idle = 0;
      }
      const noisy = idle >= PATIENCE && best.residual < SHORT_STEP;
      if (residual <= tolerance || noisy) {
        if (!this.landscape.complete || this.hessianOf(best.visited))
          return result(noisy ? 'noise' : 'converged');
        const completed = await this.landscape.complete(best.visited);
        if (!isDefined(completed) || !this.hessianOf(completed)) return result(noisy ? 'noise' : 'converged');
        this.moveTo(completed);
        best = { ...best, residual: Infinity };
        continue;
      }
      if (this.iterations >= maxIterations) return result('max_iterations');
      // Approximations can cycle or creep. Once one fails to gain a digit in two steps, Newton steps take over.
      approximating &&= residual < 0.3 * last;
      // From one level to the next, the curvature learnt so far predicts better than a new approximation.
      const predicting = this.iterations === 0 && this.path.length > 1;
      last = residual;
      if (approximating && !predicting && (approximating = await this.followApproximation(aim))) continue;
      if ((await this.advance(to, aim, 1)) || (await this.retreat(aim))) continue;
      return result(this.iterations >= maxIterations ? 'max_iterations' : 'stalled');
    }
  }

  /** After a refused step: the curvature may be at fault, so the plain step is shortened instead. */
  private async retreat(aim: Aim): Promise<boolean> {
    const { at } = this.current;
    const { to } = newtonStep(this.current, new Curvature(), aim);
    const share = 0.4 * Math.min(1, LONGEST_STEP / Math.sqrt(squaredDistance(at, to)));
    return this.advance(partWay(at, to, share, aim), aim, PATIENCE);
  }
}

/** A search on a function that costs nothing, to nearly full precision. */
export function searchApproximation(
  approximation: Approximation,
  start: Float64Array,
): DesignPointSearch<Expansion> {
  const evaluate = (u: Float64Array): Promise<Expansion> => Promise.resolve(approximation(u));
  return new DesignPointSearch({ evaluate }, approximation(start), { tolerance: 1e-9, maxIterations: 200 });
}
