// Samples of an expansion, for the statistics that its coefficients do not give.
import type { BuildControls, ChaosOptions } from '../../../grammar/methods/expansion-build.js';
import type { StatisticsOptions } from '../../../grammar/methods/expansion.js';
import type { Model } from '../../models/model.js';
import type { LevelRequests } from '../../models/requested-levels.js';
import { evaluator, type Series } from '../../numerics/polynomials/series.js';
import { stack } from '../../numerics/vector.js';
import { listed } from '../../text.js';
import type { Run, Setup } from '../engine.js';
import { requireSize } from './expansion.js';
import { drawGerms, type GermSpace } from './germ-space.js';
import type { Germ } from './germ.js';
import { readPoints } from './tables.js';

/** What is asked of an expansion, whichever way it is built. */
export interface Analysis {
  readonly options: StatisticsOptions & BuildControls & Pick<ChaosOptions, 'covariance'>;
  readonly setup: Setup;
  readonly model: Model;
  readonly space: GermSpace;
  readonly levels: LevelRequests;
  /** The germ of each variable that is held at its initial value, and undefined for the random ones. */
  readonly held: readonly (number | undefined)[];
}

export interface Sample {
  readonly count: number;
  /** Laid out as a model's values. */
  readonly values: Float64Array;
  /** The points, in the model's variables. */
  physical(): Float64Array;
}

const DEFAULT_SAMPLES = 10_000;
/** Enough for the curve that an outer method draws, when no level rests on the samples. */
const SKETCH_SAMPLES = 200;
const CHUNK = 2000;

/** Statistics are over the aleatory variables alone or, if none is active, over the ranges of all the others. */
export function heldValues(
  options: object,
  { check, inner }: Setup,
  { variables: { list } }: Model,
  space: GermSpace,
): (number | undefined)[] {
  if (!list.some(({ role }) => role === 'aleatory')) return list.map(() => undefined);
  const held = list.map(({ role, initial }, k) =>
    role === 'aleatory' ? undefined : space.germs[k].toGerm(initial),
  );
  const outside = list.filter((_, k) => Math.abs(held[k] ?? 0) > (inner ? 1.01 : 1 + 1e-12));
  if (outside.length > 0) {
    const names = listed(outside.map(({ descriptor }) => descriptor));
    check.warning(
      options,
      undefined,
      `the statistics are taken outside the bounds of ${names}, where the expansion extrapolates`,
      'Widen the bounds.',
    );
  }
  return held;
}

export function randomGerms({ space, held }: Analysis): Germ[] {
  return space.germs.filter((_, k) => held[k] === undefined);
}

/** Reliability indices follow from the moments; every other level needs the distribution. */
export function needsSamples({ byResponse, target }: LevelRequests): boolean {
  return byResponse.flat().some(({ kind }) => (kind === 'response' ? target : kind) !== 'reliability');
}

async function valuesAt(series: Series, points: Float64Array, run: Run): Promise<Float64Array> {
  const { values } = evaluator(series);
  const step = CHUNK * series.bases.length;
  const parts: Float64Array[] = [];
  for (let start = 0; start < points.length; start += step) {
    parts.push(values(points.subarray(start, start + step)));
    await run.breathe();
  }
  return stack(parts);
}

/** Points of the whole germ space from points of its random part. */
function withHeld({ held }: Analysis, points: Float64Array, count: number): Float64Array {
  let next = 0;
  return Float64Array.from(
    { length: count * held.length },
    (_, i) => held[i % held.length] ?? points[next++],
  );
}

/** Checks the size of the sample. The result draws it from the series in the random variables alone. */
export function planSample(analysis: Analysis): (conditional: Series, run: Run) => Promise<Sample> {
  const { options, setup, model, space, levels } = analysis;
  const sketch = setup.inner && !needsSamples(levels) && !levels.system;
  const count = sketch ? SKETCH_SAMPLES : options.samples_on_emulator || DEFAULT_SAMPLES;
  const size = count * (space.dimension + model.responses.descriptors.length);
  const remedy = "Lower 'samples_on_emulator', and add 'probability_refinement' for the tails.";
  requireSize(analysis, options, ['the samples of the expansion hold', 'number'], size, 2e8, remedy);
  return async (conditional, run) => {
    const points = drawGerms(
      randomGerms(analysis),
      count,
      options.sample_type ?? 'lhs',
      run.random.stream('samples'),
    );
    const values = await valuesAt(conditional, points, run);
    return { count, values, physical: () => space.toPhysical(withHeld(analysis, points, count)) };
  };
}

/** Reads `import_approx_points_file`, if there is one. The result evaluates the whole series at its points. */
export function planImportedSample({
  options,
  setup,
  model,
  space,
}: Analysis): ((series: Series, run: Run) => Promise<Sample>) | undefined {
  const file = options.import_approx_points_file;
  if (!file) return undefined;
  const physical = readPoints(setup, model, file, []).all.points;
  const points = space.toGerm(physical);
  const count = points.length / space.dimension;
  const outside = points.findIndex((germ) => !Number.isFinite(germ));
  if (count === 0 || outside >= 0) {
    const row = Math.floor(outside / space.dimension) + 1;
    const cause = count === 0 ? 'has no points' : `has a value that its variable cannot take, in row ${row}`;
    throw setup.check.error(options, 'import_approx_points_file', `'${file.value}' ${cause}`);
  }
  return async (series, run) => ({
    count,
    values: await valuesAt(series, points, run),
    physical: () => physical,
  });
}
