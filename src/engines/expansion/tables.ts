// The files that an expansion reads and writes: points, and coefficients.
import type { ChaosOptions } from '../../../grammar/methods/expansion-build.js';
import type { FileOption } from '../../models/data-source.js';
import { pointsFile, withValues } from '../../models/exported-tables.js';
import { initialPoint, type Model } from '../../models/model.js';
import { embed } from '../../models/restrict.js';
import { readRuns, runsAt, type Finished } from '../../models/surrogate/finished.js';
import type { Polynomials } from '../../numerics/polynomials/orthogonal.js';
import { Series } from '../../numerics/polynomials/series.js';
import { range, stack } from '../../numerics/vector.js';
import type { DataFile } from '../../results/table.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import type { ImportOption } from '../imported-runs.js';
import type { Construction, Context } from './expansion.js';
import type { GermSpace } from './germ-space.js';

/** Where each variable of `model` is among all those of the method's model. */
function positionsOf({ model: whole }: Setup, { variables }: Model): number[] {
  const positions = new Map(whole.variables.list.map(({ descriptor }, i) => [descriptor, i]));
  return variables.list.map(({ descriptor }) => positions.get(descriptor) ?? -1);
}

/** The rows of a table over the variables of `model`, and those of them whose inactive variables are as now. */
export function readPoints(
  setup: Setup,
  model: Model,
  file: ImportOption,
  descriptors: readonly string[],
): { all: Finished; current: Finished } {
  const { variables, responses } = setup.model;
  const active = positionsOf(setup, model);
  const runs = readRuns(file, { variables, responses: { ...responses, descriptors } }, active, setup);
  const width = variables.list.length;
  const points = stack(
    range(runs.points.length / width).map((row) => active.map((k) => runs.points[row * width + k])),
  );
  return { all: { ...runs, points }, current: runsAt(runs, initialPoint(variables), active) };
}

/** Points of `model` with the expansion's values at them, as a table over all the variables. */
export function samplesFile(
  setup: Setup,
  model: Model,
  file: FileOption,
  points: Float64Array,
  values: Float64Array,
): DataFile[] {
  const { variables } = setup.model;
  const whole = embed(variables, positionsOf(setup, model), points);
  return pointsFile(
    file,
    'samples of the expansion',
    setup.model,
    withValues(whole, values, variables.list.length),
  );
}

/**
 * The textbook polynomial of each degree as a multiple of the orthonormal one: monic Hermite, Jacobi and Laguerre
 * polynomials by their value at the end of the range, and generated ones monic in the variable itself.
 */
function classicalScales(polynomials: Polynomials, slope: number): number[] {
  const { family, a, b, count } = polynomials;
  const running = (factor: (n: number) => number): number[] => {
    let total = 1;
    return range(count).map((n) => (n === 0 ? 1 : (total *= factor(n))));
  };
  if (family === 'hermite') return running((n) => b[n]);
  if (family === 'generated') return running((n) => b[n] * slope);
  // The exponent of the density at that end, plus one, follows from the mean and variance.
  const shape = family === 'laguerre' ? a[0] : ((1 - a[0]) / 2) * ((1 - a[0] ** 2) / b[1] ** 2 - 1);
  const atEnd = polynomials.values(family === 'laguerre' ? 0 : 1, count);
  return running((n) => (n + shape - 1) / n).map((value, n) => value / atEnd[n]);
}

/** For each term, what its orthonormal coefficient is divided by in files and results. */
export function termScales({ germs }: GermSpace, { terms }: Series, normalized: boolean): number[] {
  if (normalized) return terms.map(() => 1);
  const scales = germs.map((germ) => classicalScales(germ.polynomials, germ.slope(0)));
  return terms.map((term) => term.reduce((all, degree, k) => all * scales[k][degree], 1));
}

export function expansionFile(
  path: string,
  { variables, responses }: Model,
  series: Series,
  scales: readonly number[],
): DataFile {
  return {
    path,
    format: { kind: 'freeform' },
    description: 'coefficients of the expansion',
    columns: [...responses.descriptors, ...variables.list.map(({ descriptor }) => descriptor)].map(
      (descriptor) => ({ descriptor }),
    ),
    data: stack(
      series.terms.flatMap((term, t) => [series.coefficients.map((row) => row[t] / scales[t]), term]),
    ),
  };
}

export function planImport(
  { setup, model, space }: Context,
  options: ChaosOptions,
  path: string,
): Construction {
  const outputs = model.responses.descriptors.length;
  const series = new Series(space.polynomials, outputs);
  const refuse = (cause: string): Error =>
    setup.check.error(
      options,
      'construction',
      `'${path}' ${cause}`,
      `Each line holds ${counted(outputs, 'coefficient')}, then the degree of each of ${counted(space.dimension, 'active variable')}.`,
    );
  const lines = setup.data.lines(options, path);
  if (lines.length === 0) throw refuse('has no terms');
  const seen = new Set<number>();
  for (const { line, values } of lines) {
    const term = values.slice(outputs);
    if (term.length !== space.dimension)
      throw refuse(`has ${counted(values.length, 'number')} on line ${line}`);
    const wrong = term.findIndex(
      (degree, k) => !Number.isInteger(degree) || degree < 0 || degree >= space.polynomials[k].count,
    );
    if (wrong >= 0)
      throw refuse(
        `has the degree ${term[wrong]} on line ${line}, where whole numbers below ${space.polynomials[wrong].count} belong`,
      );
    if (!values.every(Number.isFinite)) throw refuse(`has a coefficient that is not finite on line ${line}`);
    const t = series.place(term);
    if (seen.size === seen.add(t).size) throw refuse(`repeats a term on line ${line}`);
    series.coefficients.forEach((row, k) => (row[t] = values[k]));
  }
  termScales(space, series, options.normalized).forEach((scale, t) =>
    series.coefficients.forEach((row) => (row[t] *= scale)),
  );
  return {
    runs: 0,
    build: () => Promise.resolve({ series, construction: `coefficients from '${path}'`, points: 0 }),
  };
}
