import { GRADIENT, HESSIAN } from '../../interfaces/simulator.js';
import { range, rowOf, stack } from '../../numerics/vector.js';
import type { Model, Outputs, Request, Responses } from '../model.js';
import type { Need } from '../simulation/cache.js';
import { combine, Differences } from '../simulation/differences.js';
import { SimulationModel, type Backend } from '../simulation/simulation-model.js';
import type { StepRule } from '../simulation/stencil.js';
import { InnerStudies, type Nesting } from './inner-study.js';
import { linearised } from './reuse.js';

export interface NestedSettings extends Nesting {
  readonly responses: Responses;
  /** The simulation model of the optional interface. */
  readonly direct?: Model;
  /** Of the inner model. */
  readonly concurrency: number;
  /** Whether no inner point depends on an earlier result. */
  readonly fixedDesign: boolean;
  /** Whether the inner simulator returns gradients. */
  readonly analytic: boolean;
}

/** Steps, as shares of an outer variable's range. An iteration leaves noise, and a count moves in jumps. */
const STEPS = { smooth: 1e-4, iterated: 1e-3, curvature: 1e-2, counted: 2.5e-2 };

/** Starts the tasks in order, at most `width` at a time. After a failure it only waits for those under way. */
async function inParallel<T>(count: number, width: number, task: (i: number) => Promise<T>): Promise<T[]> {
  const results = new Array<T>(count);
  const failures = new Map<number, unknown>();
  let next = 0;
  async function work(): Promise<void> {
    while (next < count && failures.size === 0) {
      const i = next++;
      await task(i).then(
        (result) => (results[i] = result),
        (error) => failures.set(i, error),
      );
    }
  }
  await Promise.all(range(Math.min(count, width)).map(work));
  if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
  return results;
}

type Answer = Record<'values' | 'gradients' | 'hessians', Float64Array>;

/** Stands where a simulator would. What the responses block calls analytic derivatives, it takes by differences. */
class NestedBackend implements Backend {
  readonly concurrency: number;
  private readonly known = new Map<string, Promise<Float64Array>>();
  private readonly counting: boolean;

  constructor(
    private readonly settings: NestedSettings,
    private readonly studies: InnerStudies,
    private readonly common: boolean,
  ) {
    const { concurrency, recipes, statistics, method } = settings;
    this.concurrency = concurrency;
    this.counting =
      method !== 'local_reliability' &&
      recipes.some(({ terms }) => terms.some(({ statistic }) => statistics[statistic].counted));
  }

  async evaluate(points: Float64Array, need: Need, onFinished?: Request['onFinished']): Promise<Outputs> {
    const { outer, recipes, direct } = this.settings;
    const width = outer.list.length;
    const [gradients, hessians] = [GRADIENT, HESSIAN].map((bit) => need.activeSet.some((bits) => bits & bit));
    const request = { gradients, hessians, withRespectTo: need.derivativeVariables };
    const added = await direct?.evaluate(points, request);
    const failed = new Set(added?.failed);
    const values = new Float64Array((points.length / width) * recipes.length);
    const answers = await inParallel(points.length / width, this.concurrency, async (row) => {
      const answer = await this.answer(rowOf(points, width, row), request);
      if (added) this.add(answer, added, row);
      values.set(failed.has(row) ? answer.values.fill(NaN) : answer.values, row * recipes.length);
      onFinished?.(row, values);
      return answer;
    });
    return {
      values,
      gradients: gradients ? stack(answers.map((answer) => answer.gradients)) : undefined,
      hessians: hessians ? stack(answers.map((answer) => answer.hessians)) : undefined,
      failed: added?.failed ?? [],
    };
  }

  /** Adds one row of the optional interface's outputs. */
  private add(answer: Answer, added: Outputs, row: number): void {
    const { recipes, direct } = this.settings;
    const count = direct?.responses.descriptors.length ?? 0;
    for (const part of ['values', 'gradients', 'hessians'] as const) {
      const size = answer[part].length / recipes.length;
      answer[part] = answer[part].map((value, k) => {
        const source = recipes[Math.floor(k / size)].direct;
        return source === undefined
          ? value
          : value + (added[part]?.[(row * count + source) * size + (k % size)] ?? NaN);
      });
    }
  }

  private valuesAt(point: Float64Array, aside: boolean): Promise<Float64Array> {
    const key = point.join();
    const values = this.known.get(key) ?? this.studies.run(point, { common: this.common, aside });
    this.known.set(key, values);
    return values;
  }

  private rule(point: Float64Array, positions: readonly number[], share: number, central: boolean): StepRule {
    const sizes = positions.map((i) => {
      const range = Math.sqrt(12) * (this.settings.outer.list[i].distribution?.standardDeviation ?? NaN);
      return (
        (this.counting ? STEPS.counted : share) *
        (range > 0 && range < Infinity ? range : Math.abs(point[i]) || 1)
      );
    });
    return {
      sizes,
      scale: 'absolute',
      scheme: central || this.counting ? 'central' : 'forward',
      ignoreBounds: false,
    };
  }

  private async answer(
    point: Float64Array,
    request: Request & { withRespectTo: readonly number[] },
  ): Promise<Answer> {
    const { outer, recipes, fixedDesign, analytic, spanning } = this.settings;
    const { gradients, hessians, withRespectTo: positions } = request;
    const linear = gradients && !hessians && fixedDesign && analytic && !spanning ? linearised() : undefined;
    const differences = new Differences(point, outer.list, positions);
    const free = spanning || linear !== undefined;
    const slopeRule = this.rule(point, positions, fixedDesign ? STEPS.smooth : STEPS.iterated, free);
    const slopes = gradients ? differences.first(slopeRule)[0] : [];
    const curvatures = hessians
      ? differences.second(this.rule(point, positions, STEPS.curvature, true))[0]
      : [];
    const near = differences.points;
    const neighbours = (run: (neighbour: Float64Array) => Promise<Float64Array>): Promise<Float64Array[]> =>
      inParallel(near.length / point.length, this.concurrency, (i) => run(rowOf(near, point.length, i)));

    let values: Float64Array;
    let nearValues: Float64Array[];
    if (linear) {
      values = await this.studies.run(point, { common: true, wrap: linear.record });
      this.known.set(point.join(), Promise.resolve(values));
      nearValues = await neighbours((x) =>
        this.studies.run(x, { common: true, wrap: linear.replay, aside: true }),
      );
    } else {
      [values, nearValues] = await Promise.all([
        this.valuesAt(point, false),
        neighbours((x) => this.valuesAt(x, true)),
      ]);
    }
    const table = stack(nearValues);
    const derivatives = (sums: typeof slopes): Float64Array =>
      stack(recipes.map((_, k) => sums.map((sum) => combine(sum, values[k], table, recipes.length, k))));
    return { values: values.slice(), gradients: derivatives(slopes), hessians: derivatives(curvatures) };
  }
}

/** Each inner study has random numbers of its own, named by its point, unless differences or a search need them alike. */
export function nestedModel(settings: NestedSettings): Model {
  const { outer, responses, concurrency } = settings;
  const studies = new InnerStudies(settings);
  const [varied, common] = [false, true].map(
    (alike) => new SimulationModel(outer, responses, new NestedBackend(settings, studies, alike)),
  );
  const differentiable = responses.gradients !== 'none' || responses.hessians !== 'none';
  return {
    variables: outer,
    responses,
    concurrency,
    evaluate: (points, request) =>
      (differentiable || request?.commonRandomNumbers ? common : varied).evaluate(points, request),
  };
}
