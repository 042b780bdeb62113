// Where the scattered runs come from: a table, a sample of the germs, or a sample of a tensor grid.
import type { OrderOptions } from '../../../../grammar/methods/expansion-build.js';
import { NO_RUNS, runsWithin } from '../../../models/surrogate/finished.js';
import { gaussRule } from '../../../numerics/quadrature/gauss.js';
import type { Random } from '../../../numerics/random.js';
import { eachRow, product, range, rowOf, stack } from '../../../numerics/vector.js';
import { counted } from '../../../text.js';
import type { Context } from '../expansion.js';
import { drawGerms } from '../germ-space.js';
import { readPoints } from '../tables.js';
import type { Data } from './estimate.js';

/** The runs of `import_build_points_file`, less those that were made at other values of the inactive variables. */
export function importRuns(context: Context, file: OrderOptions['import_build_points_file']): Data {
  if (!file) return NO_RUNS;
  const { setup, model, space } = context;
  const { all, current } = readPoints(setup, model, file, model.responses.descriptors);
  const { points, values } = runsWithin(current, model.variables.list);
  const [width, outputs] = [space.dimension, model.responses.descriptors.length];
  const germs = space.toGerm(points);
  const kept = range(points.length / width).filter((row) => rowOf(germs, width, row).every(Number.isFinite));
  const total = all.points.length / width;
  if (kept.length < total) {
    setup.check.warning(
      file,
      undefined,
      `the fit leaves out ${total - kept.length} of ${counted(total, 'imported run')}, which are outside the range of an active variable or have other values of the inactive ones`,
    );
  }
  return {
    points: stack(kept.map((row) => rowOf(germs, width, row))),
    values: stack(kept.map((row) => rowOf(values, outputs, row))),
  };
}

/** Distinct points of a tensor Gauss grid that are not in `taken`. The grid is enlarged until it has enough. */
function subsampleGrid(
  { space }: Context,
  sizes: readonly number[],
  count: number,
  taken: Float64Array,
  random: Random,
): Float64Array {
  const { dimension, polynomials } = space;
  const takenCount = taken.length / dimension;
  let orders = sizes.map((size, k) => Math.min(size, polynomials[k].count));
  while (product(orders) < count + takenCount)
    orders = orders.map((size, k) => Math.min(size + 1, polynomials[k].count));
  const nodes = orders.map((size, k) => gaussRule(polynomials[k], size).nodes);
  const seen = new Set(eachRow(taken, dimension).map((point) => point.join()));
  const points: number[][] = [];
  while (points.length < count) {
    const point = nodes.map((line) => line[random.index(line.length)]);
    if (seen.size < seen.add(point.join()).size) points.push(point);
  }
  return stack(points);
}

/** The data with more runs. Gradients that one part lacks are NaN. */
function joined(dimension: number, ...parts: Data[]): Data {
  const gradients = parts.some((part) => part.gradients)
    ? stack(parts.map((part) => part.gradients ?? new Float64Array(part.values.length * dimension).fill(NaN)))
    : undefined;
  return {
    points: stack(parts.map(({ points }) => points)),
    values: stack(parts.map(({ values }) => values)),
    gradients,
  };
}

export interface Sampling {
  /** How many points there are to be, earlier ones included. */
  readonly count: number;
  /** The sizes of the tensor grid to draw from, if any. */
  readonly grid?: readonly number[];
  readonly gradients: boolean;
}

/** Runs as many new points as the data lack. */
export async function topUp(
  context: Context,
  data: Data,
  { count, grid, gradients }: Sampling,
  random: Random,
): Promise<Data> {
  const { model, space, sampleType } = context;
  const lacking = count - data.points.length / space.dimension;
  if (lacking <= 0) return data;
  const points = grid
    ? subsampleGrid(context, grid, lacking, data.points, random)
    : drawGerms(space.germs, lacking, sampleType, random);
  return joined(space.dimension, data, { points, ...(await space.evaluate(model, points, gradients)) });
}
