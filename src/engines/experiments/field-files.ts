// The files of `calibration_data`: DESCRIPTOR.N.dat, .sigma and .coords for experiment N.
import { clamp, countAtMost, range } from '../../numerics/vector.js';
import type { Observation, Stencil, Term } from './experiment.js';
import {
  complaint,
  covarianceRoot,
  readLines,
  requirePositive,
  requireShape,
  type Source,
} from './shapes.js';

export const VARIANCE_TYPES = ['none', 'scalar', 'diagonal', 'matrix'] as const;
export type VarianceType = (typeof VARIANCE_TYPES)[number];

export function readCoordinates(source: Source, rows: number, width?: number): Float64Array {
  const lines = readLines(source);
  const columns = width ?? (lines.length === rows ? lines[0].values.length : 1);
  return Float64Array.from(requireShape(source, lines, [rows, columns], 'the coordinates of each value'));
}

function readError(
  source: Source,
  type: VarianceType,
  size: number,
): Pick<Observation, 'variances' | 'factor'> {
  if (type === 'none') return {};
  const lines = readLines(source);
  if (type === 'matrix') {
    const matrix = requireShape(source, lines, [size, size], `a ${size} by ${size} covariance matrix`);
    const factor = covarianceRoot(matrix, size);
    if (typeof factor === 'string') throw complaint(source, undefined, factor);
    return { variances: range(size).map((i) => matrix[i * size + i]), factor };
  }
  const what = type === 'scalar' ? 'one variance for all the values' : 'a variance for each value';
  const given = requireShape(source, lines, [type === 'scalar' ? 1 : size, 1], what);
  for (const line of lines) requirePositive(source, line);
  return { variances: range(size).map((i) => given[i % given.length]) };
}

function stencilFor(source: Source, wanted: Float64Array, grid: Float64Array): Stencil {
  const [first, last] = [grid[0], grid[grid.length - 1]];
  const outside = wanted.find((t) => Math.abs(t - clamp(t, first, last)) > 1e-6 * (last - first));
  if (outside !== undefined) {
    source.setup.check.warning(
      source.owner,
      undefined,
      `'${source.path}': ${outside} lies outside the simulated coordinates, ${first} to ${last}, so the field is extrapolated`,
    );
  }
  const left = Array.from(wanted, (t) => clamp(countAtMost(grid, t) - 1, 0, grid.length - 2));
  return { left, share: left.map((k, i) => (wanted[i] - grid[k]) / (grid[k + 1] - grid[k])) };
}

/** `stem` is the files' path without its extension. */
export function readObservation(
  stem: Source,
  term: Term,
  type: VarianceType,
  interpolate: boolean,
): Observation {
  const file = (extension: string): Source => ({ ...stem, path: `${stem.path}.${extension}` });
  const lines = readLines(file('dat'));
  const grid = interpolate ? term.coordinates : undefined;
  const size = !grid ? term.length : lines.length > 1 ? lines.length : lines[0].values.length;
  const values = requireShape(file('dat'), lines, [size, 1], `the values of '${term.descriptor}'`);
  const error = readError(file('sigma'), type, size);
  if (!grid) return { values, ...error, coordinates: term.coordinates };
  const coordinates = readCoordinates(file('coords'), size, 1);
  return { values, ...error, coordinates, stencil: stencilFor(file('coords'), coordinates, grid) };
}
