// Which coordinates, trend, kernel and warp suit a response is not known beforehand, so cross-validation decides.
import { dimensionOf } from '../../../models/surrogate/approximation.js';
import { fitGaussianProcess } from '../../../numerics/gaussian-process/fit.js';
import { DIFFERENTIABLE_KERNELS, type KernelName } from '../../../numerics/gaussian-process/kernels.js';
import { trendSize, type TrendName } from '../../../numerics/gaussian-process/trend.js';
import type { Sample } from '../../../numerics/rare-event.js';
import { sortedQuantile, sum } from '../../../numerics/vector.js';
import { Warp } from '../../../numerics/warp.js';
import { ascentAxes, rotated, standardCoordinates, type Coordinates } from '../coordinates.js';
import { LimitSurrogate } from '../limit-surrogate.js';

export interface Form {
  readonly physical: boolean;
  readonly axes?: readonly Float64Array[];
  readonly trend: TrendName;
  readonly kernel: KernelName;
  readonly warpScale: number;
  readonly noisy: boolean;
}

export interface Choice {
  readonly form: Form;
  readonly surrogate: LimitSurrogate;
}

export interface Problem {
  readonly sample: Sample;
  readonly threshold: number;
  readonly physical?: Coordinates;
}

const FIRST_FORM: Form = {
  physical: false,
  trend: 'constant',
  kernel: 'matern52',
  warpScale: Infinity,
  noisy: false,
};
const TRENDS: readonly TrendName[] = ['constant', 'linear', 'reduced_quadratic', 'quadratic'];
/** Runs beyond the trend's own terms, without which cross-validation says little. */
export const SPARE_RUNS = 4;
/** Fewer runs than this cannot tell noise from detail. */
const RUNS_FOR_NOISE = 30;
/** How much better a rival must score: each is fitted to the same runs that judge it. */
const MARGIN = 1;

/** With so many variables, fits are slow and the runs too few to tell one kernel from another. */
function isLarge(sample: Sample): boolean {
  return dimensionOf(sample) > 25;
}

export function affordableTrends(count: number, dimension: number): TrendName[] {
  return TRENDS.filter((trend) => trendSize(trend, dimension) + SPARE_RUNS <= count);
}

/** Axes that are fitted to fewer runs than this flatter the cross-validation. */
function runsForAxes(dimension: number): number {
  return Math.min(6 * dimension, 2 * dimension + 20);
}

function fit({ sample, threshold, physical }: Problem, form: Form, earlier?: Choice): Choice {
  const base = form.physical && physical ? physical : standardCoordinates;
  const coordinates = form.axes ? rotated(base, form.axes) : base;
  const warp = new Warp(threshold, form.warpScale);
  const values = sample.values.map((value) => warp.apply(value));
  const start = earlier?.surrogate.process.hyperparameters;
  const process = fitGaussianProcess(coordinates(sample.points), values, {
    kernel: form.kernel,
    trend: form.trend,
    nugget: form.noisy ? 'fit' : undefined,
    start: start && { ...start, nugget: Math.max(start.nugget, 1e-5) },
    maxEvaluations: sample.points.length < 300 ? 20 : 6,
  });
  return { form, surrogate: new LimitSurrogate(sample, coordinates, warp, process) };
}

/** For each aspect of a form, the changes that are worth a trial. */
const ASPECTS: readonly ((problem: Problem, best: Choice) => Partial<Form>[])[] = [
  ({ sample }) =>
    affordableTrends(sample.values.length, dimensionOf(sample))
      .slice(isLarge(sample) ? -1 : 0)
      .map((trend) => ({ trend })),
  ({ physical }, { form }) => (physical ? [{ physical: !form.physical, axes: undefined }] : []),
  ({ sample }) => (isLarge(sample) ? [] : DIFFERENTIABLE_KERNELS).map((kernel) => ({ kernel })),
  ({ sample }, { form }) =>
    sample.values.length >= RUNS_FOR_NOISE && !isLarge(sample) ? [{ noisy: !form.noisy }] : [],
  ({ sample, threshold }, { form: { warpScale } }) => {
    const gaps = sample.values.map((value) => Math.abs(value - threshold)).sort();
    const scales =
      warpScale < Infinity ? [Infinity, warpScale * 3, warpScale / 3] : [sortedQuantile(gaps, 0.75)];
    const least = sortedQuantile(gaps, 0.25);
    return scales.filter((scale) => scale > 0 && scale >= least).map((scale) => ({ warpScale: scale }));
  },
  (_, { form, surrogate: { process } }) => {
    if (process.dimension < 2 || process.values.length < runsForAxes(process.dimension)) return [];
    const turn = ascentAxes(process);
    const { axes } = form;
    if (!axes) return [{ axes: turn }];
    const composed = turn.map((axis) =>
      axis.map((_, j) => sum(axis.map((weight, i) => weight * axes[i][j]))),
    );
    return [{ axes: undefined }, { axes: composed }];
  },
];

function best(choices: readonly Choice[]): Choice {
  return choices.reduce((a, b) => (b.surrogate.score() > a.surrogate.score() + MARGIN ? b : a));
}

/** The earlier form with its lengths fitted again. */
export function refitSurrogate(problem: Problem, earlier: Choice): Choice {
  return fit(problem, earlier.form, earlier);
}

/** One pass over the aspects, each time keeping the change that predicts the runs best. */
export function chooseSurrogate(problem: Problem, earlier?: Choice): Choice {
  let chosen = fit(problem, earlier?.form ?? FIRST_FORM, earlier);
  for (const aspect of ASPECTS) {
    const { form } = chosen;
    const changes = aspect(problem, chosen).filter((change) =>
      Object.entries(change).some(([name, value]) => form[name as keyof Form] !== value),
    );
    const from = (change: Partial<Form>): Choice | undefined => ('axes' in change ? undefined : chosen);
    chosen = best([chosen, ...changes.map((change) => fit(problem, { ...form, ...change }, from(change)))]);
  }
  // A response that is a polynomial of the inputs is plain only when every aspect is right at once.
  const plain = (problem.physical ? [false, true] : [false]).flatMap((physical) =>
    ASPECTS[0](problem, chosen)
      .slice(-1)
      .map((change) => fit(problem, { ...FIRST_FORM, kernel: 'gaussian', physical, ...change })),
  );
  return best([chosen, ...plain]);
}

export function describeForm({ physical, axes, trend, kernel, warpScale, noisy }: Form): string {
  const space = `${axes ? 'rotated ' : ''}${physical ? 'x' : 'u'} space`;
  return [
    kernel,
    `${trend} trend`,
    space,
    ...(warpScale < Infinity ? ['warped'] : []),
    ...(noisy ? ['noisy'] : []),
  ].join(', ');
}
