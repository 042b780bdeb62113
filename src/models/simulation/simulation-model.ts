import { MethodError } from '../../errors.js';
import { GRADIENT, HESSIAN, VALUE } from '../../interfaces/simulator.js';
import { range, rowOf } from '../../numerics/vector.js';
import { derivativeVariables, type Model, type Outputs, type Request, type Responses } from '../model.js';
import type { Variables } from '../variables/variable.js';
import type { Need } from './cache.js';
import { derivativeSources, type DerivativeSources } from './derivative-sources.js';
import { combine, Differences } from './differences.js';
import { SecantHessian } from './secant-hessian.js';

/** What gives the values, and the derivatives that the responses block calls analytic. */
export interface Backend {
  readonly concurrency: number;
  /** Ask for all analytic data every time, as `deactivate active_set_vector` does. */
  readonly fixedActiveSet?: boolean;
  evaluate(points: Float64Array, need: Need, onFinished?: Request['onFinished']): Promise<Outputs>;
}

/** A model that completes its backend's derivatives by finite differences and secant updates. */
export class SimulationModel implements Model {
  readonly concurrency: number;
  private readonly sources: DerivativeSources;
  private readonly valuesOnly: readonly number[];
  /** By response and derivative variables. */
  private readonly secants = new Map<string, SecantHessian>();

  constructor(
    readonly variables: Variables,
    readonly responses: Responses,
    private readonly backend: Backend,
    readonly cost?: number,
  ) {
    this.concurrency = backend.concurrency;
    this.sources = derivativeSources(responses);
    this.valuesOnly = this.activeSet(false, false);
  }

  // A property, so that a model can be wrapped by spreading it.
  readonly evaluate = (points: Float64Array, request: Request = {}): Promise<Outputs> => {
    const positions = derivativeVariables(this.variables, request);
    if (request.gradients || request.hessians) return this.differentiate(points, positions, request);
    return this.backend.evaluate(
      points,
      {
        activeSet: this.valuesOnly,
        derivativeVariables: positions,
        once: request.once,
        expendable: request.expendable,
      },
      request.onFinished,
    );
  };

  private activeSet(gradients: boolean, hessians: boolean): number[] {
    const { sources, backend } = this;
    const bit = (wanted: boolean, source: string, value: number): number =>
      (wanted || backend.fixedActiveSet) && source === 'analytic' ? value : 0;
    return sources.gradients.map(
      (source, i) => VALUE | bit(gradients, source, GRADIENT) | bit(hessians, sources.hessians[i], HESSIAN),
    );
  }

  private async differentiate(
    points: Float64Array,
    positions: readonly number[],
    request: Request,
  ): Promise<Outputs> {
    const { sources, variables } = this;
    if (request.gradients && this.responses.gradients === 'none')
      throw new MethodError(
        "the method needs gradients: add 'numerical_gradients' or 'analytic_gradients' to the responses",
      );
    if (request.hessians && this.responses.hessians === 'none')
      throw new MethodError(
        "the method needs Hessians: add 'numerical_hessians' or 'analytic_hessians' to the responses",
      );
    const [m, d, count] = [sources.gradients.length, positions.length, points.length / variables.list.length];
    const hessiansBy = (source: string): number[] =>
      request.hessians ? range(m).filter((i) => sources.hessians[i] === source) : [];
    const bySecants = hessiansBy('quasi');
    const fromGradients = hessiansBy('numerical').filter((i) => sources.gradients[i] === 'analytic');
    const fromValues = hessiansBy('numerical').filter((i) => sources.gradients[i] !== 'analytic');
    const wantsGradients = Boolean(request.gradients) || bySecants.length > 0;
    const numerical = wantsGradients ? range(m).filter((i) => sources.gradients[i] === 'numerical') : [];

    const [ofValues, ofGradients] = [0, 1].map(() => new Differences(points, variables.list, positions));
    const slopes = numerical.length > 0 ? ofValues.first(sources.gradientRule) : [];
    const curvatures = fromValues.length > 0 ? ofValues.second(sources.hessianRule) : [];
    const gradientSlopes = fromGradients.length > 0 ? ofGradients.first(sources.hessianRule) : [];
    const run = (
      batch: Float64Array,
      activeSet: readonly number[],
      onFinished?: Request['onFinished'],
    ): Promise<Outputs> =>
      this.backend.evaluate(batch, { activeSet, derivativeVariables: positions }, onFinished);
    const [centre, near, nearGradients] = await Promise.all([
      run(
        points,
        this.activeSet(wantsGradients || fromGradients.length > 0, Boolean(request.hessians)),
        request.onFinished,
      ),
      run(ofValues.points, this.valuesOnly),
      run(ofGradients.points, this.activeSet(true, false)),
    ]);

    const gradients = centre.gradients ?? new Float64Array(count * m * d);
    const hessians = request.hessians ? (centre.hessians ?? new Float64Array(count * m * d * d)) : undefined;
    for (const row of range(count)) {
      const gradient = (i: number): Float64Array => rowOf(gradients, d, row * m + i);
      const setHessian = (i: number, entries: ArrayLike<number>): void =>
        hessians?.set(entries, (row * m + i) * d * d);
      const difference = (i: number, by: (typeof slopes)[number]): number[] =>
        by.map((sum) => combine(sum, centre.values[row * m + i], near.values, m, i));
      for (const i of numerical) gradient(i).set(difference(i, slopes[row]));
      for (const i of fromValues) setHessian(i, difference(i, curvatures[row]));
      for (const i of fromGradients) {
        const entry = (k: number, l: number): number =>
          combine(
            gradientSlopes[row][k],
            gradient(i)[l],
            nearGradients.gradients ?? gradients,
            m * d,
            i * d + l,
          );
        setHessian(
          i,
          range(d).flatMap((k) => range(d).map((l) => (entry(k, l) + entry(l, k)) / 2)),
        );
      }
      for (const i of bySecants) {
        const x = Float64Array.from(positions, (position) => points[row * variables.list.length + position]);
        setHessian(i, this.secantOf(i, positions).update(x, gradient(i)));
      }
    }
    return {
      values: centre.values,
      gradients: request.gradients ? gradients : undefined,
      hessians,
      failed: centre.failed,
    };
  }

  private secantOf(response: number, positions: readonly number[]): SecantHessian {
    const key = `${response}:${positions.join()}`;
    const secant = this.secants.get(key) ?? new SecantHessian(this.sources.secantRule);
    this.secants.set(key, secant);
    return secant;
  }
}
