// Gathers the runs that a global surrogate is built from.
import type { GlobalSurrogateOptions, RefinementOptions } from '../../../grammar/blocks/surrogate.js';
import { MethodError } from '../../errors.js';
import { rowsWhere } from '../../numerics/rare-event.js';
import { eachRow, extent, range, rowOf, stack } from '../../numerics/vector.js';
import type { SurrogateSummary } from '../../results/surrogate.js';
import { counted } from '../../text.js';
import type { Model } from '../model.js';
import type { Fitter } from './approximation.js';
import type { Finished } from './finished.js';
import { METRICS } from './metrics.js';
import { foldErrors, FOLDS, type Fitted } from './validate.js';

type Source = keyof SurrogateSummary['points'];

interface BuildPoint {
  readonly source: Source;
  readonly point: Float64Array;
  readonly values: Float64Array;
  /** Of each response in turn. */
  readonly gradients?: Float64Array;
}

/** Distinct runs, over the variables that a surrogate spans. */
export class BuildPoints {
  private readonly byPoint = new Map<string, BuildPoint>();

  constructor(
    readonly dimension: number,
    private readonly descriptors: readonly string[],
  ) {}

  get size(): number {
    return this.byPoint.size;
  }

  /** How many have a finite value of every response. */
  get valued(): number {
    return [...this.byPoint.values()].filter(({ values }) => values.every(Number.isFinite)).length;
  }

  has(point: Float64Array): boolean {
    return this.byPoint.has(point.join());
  }

  count(source: Source): number {
    return [...this.byPoint.values()].filter((run) => run.source === source).length;
  }

  add(source: Source, { points, values }: Finished, gradients?: Float64Array): void {
    const width = this.descriptors.length;
    for (const i of range(values.length / width)) {
      const point = rowOf(points, this.dimension, i).slice();
      if (source === 'recorded' && this.has(point)) continue;
      // A table may repeat a point on purpose, with another draw of the simulator's noise.
      const key = source === 'imported' && this.has(point) ? `${point.join()} ${i}` : point.join();
      const slopes = gradients && rowOf(gradients, width * this.dimension, i);
      this.byPoint.set(key, { source, point, values: rowOf(values, width, i), gradients: slopes });
    }
  }

  /** `model`, keeping every run that is made of it. */
  recording(model: Model, withGradients: boolean): Model {
    return {
      ...model,
      evaluate: async (points, request) => {
        const outputs = await model.evaluate(points, withGradients ? { gradients: true } : request);
        this.add('new', { points, values: outputs.values }, withGradients ? outputs.gradients : undefined);
        return outputs;
      },
    };
  }

  /** Fits one response to its finite values, in an order that does not depend on how they arrived. */
  fit(response: number, fitter: Fitter): Fitted {
    const descriptor = this.descriptors[response];
    const all = [...this.byPoint].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, run]) => run);
    const runs = rowsWhere(
      Float64Array.from(all, ({ values }) => values[response]),
      Number.isFinite,
    ).map((i) => all[i]);
    const least = fitter.minimum(this.dimension);
    if (runs.length < least || runs.length > fitter.maximum) {
      throw new MethodError(
        `the surrogate of '${descriptor}' has ${counted(runs.length, 'distinct run')} with a finite value, and takes from ${least} to ${fitter.maximum}`,
      );
    }
    const unknown = new Float64Array(this.dimension).fill(NaN);
    const data = {
      points: stack(runs.map(({ point }) => point)),
      values: Float64Array.from(runs, ({ values }) => values[response]),
      gradients: stack(
        runs.map(({ gradients }) => (gradients ? rowOf(gradients, this.dimension, response) : unknown)),
      ),
    };
    return { descriptor, fitter, data, approximation: fitter.fit(data) };
  }
}

export function requiredSize({ size }: GlobalSurrogateOptions, fitter: Fitter, dimension: number): number {
  const least = fitter.minimum(dimension);
  if (size?.kind === 'recommended_points') return Math.max(2 * least, 10 * dimension);
  return Math.max(least, size?.kind === 'total_points' ? size.value : 0);
}

/** Runs as much of a design as the points lack. Those of it that a resumed study has already are not run twice. */
export async function topUp(
  gathered: BuildPoints,
  truth: Model,
  design: Float64Array,
  wanted: number,
): Promise<void> {
  const rows = eachRow(design, gathered.dimension);
  const missing = rows.filter((point) => !gathered.has(point)).slice(0, Math.max(0, wanted - gathered.size));
  if (missing.length > 0) await truth.evaluate(stack(missing));
}

/** `auto_refinement`. `extend` adds at most the given number of runs and fits again. Says whether it converged. */
export async function refine(
  first: readonly Fitted[],
  options: RefinementOptions,
  gathered: BuildPoints,
  extend: (round: number, most: number) => Promise<readonly Fitted[]>,
): Promise<{ fits: readonly Fitted[]; converged: boolean }> {
  const { value: name = 'root_mean_squared', folds = FOLDS } = options.cross_validation_metric ?? {};
  function errorOf(fitted: Fitted): number {
    const value = METRICS.get(name)?.(foldErrors(fitted, folds), fitted.data.values) ?? NaN;
    return name === 'rsquared' ? 1 - value : value;
  }
  let [fits, best, stalls] = [first, Infinity, 0];
  for (let round = 0; ; round++) {
    const [, error] = extent(fits.map(errorOf));
    stalls = error < best ? 0 : stalls + 1;
    best = Math.min(best, error);
    const room = Math.min(
      options.max_function_evaluations - gathered.count('new'),
      fits[0].fitter.maximum - gathered.size,
    );
    const stalled = options.soft_convergence_limit > 0 && stalls >= options.soft_convergence_limit;
    const converged = error <= options.convergence_tolerance;
    if (converged || stalled || room <= 0 || round >= options.max_iterations) return { fits, converged };
    fits = await extend(round, room);
  }
}
