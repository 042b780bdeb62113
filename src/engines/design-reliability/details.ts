// The sensitivities of `design_reliability`, and its table.
import type { DesignReliabilityOptions } from '../../../grammar/methods/reliability.js';
import { dataFile } from '../../models/exported-tables.js';
import { latinHypercube } from '../../numerics/designs/latin-hypercube.js';
import type { Random } from '../../numerics/random.js';
import { eachRow, range } from '../../numerics/vector.js';
import type { ResponseFindings } from '../../results/findings.js';
import type { DesignSensitivity } from '../../results/methods/reliability.js';
import type { DataFile } from '../../results/table.js';
import type { DesignSpace } from './design-space.js';
import { medianAndInterval } from './designs.js';
import type { Step } from './surface.js';

/** How many designs a kernel classifier's sensitivity is averaged over. */
const REFERENCE_DESIGNS = 16;

export function referenceDesigns(
  { classifier }: DesignReliabilityOptions,
  width: number,
  random: Random,
): Float64Array[] {
  const count = classifier === 'linear' || width === 1 ? 1 : REFERENCE_DESIGNS;
  return eachRow(latinHypercube(count, width, random), width);
}

export function sensitivityOf(
  { classifier, threshold }: Step,
  references: readonly Float64Array[],
  sign: number,
  credibleLevel: number,
): DesignSensitivity {
  const changes = range(references[0].length).map((i) => {
    const draws = references
      .map((design) => [0, 1].map((bound) => classifier.probits(design.with(i, bound))))
      .map(([low, high]) => high.map((probit, k) => (probit - low[k]) / references.length))
      .reduce((total, part) => total.map((value, k) => value + part[k]));
    return medianAndInterval(draws, credibleLevel);
  });
  return {
    threshold: sign * threshold,
    weights: changes.map(({ median }) => median),
    intervals: changes.map(({ interval }) => interval),
    kernel_precisions: classifier.precisions,
  };
}

export function surfaceFile(
  { export_surface_file: file }: DesignReliabilityOptions,
  space: DesignSpace,
  responses: readonly ResponseFindings[],
): DataFile[] {
  if (!file) return [];
  const surfaces = responses.flatMap(({ descriptor, levels = [] }) =>
    levels.flatMap(({ designs }, k) => (designs ? [{ designs, name: `${descriptor}_${k + 1}` }] : [])),
  );
  const names = surfaces.flatMap(({ name }) =>
    ['probability', 'lower', 'upper'].map((part) => (surfaces.length > 1 ? `${name}_${part}` : part)),
  );
  const rows = space.designs.map(({ point }, i) => [
    ...point,
    ...surfaces.flatMap(({ designs }) => [designs[i].probability, ...designs[i].probability_interval]),
  ]);
  const columns = [...space.variables.map(({ descriptor }) => descriptor), ...names];
  const rowsPerBlock = space.grid && space.grid.length > 1 ? space.grid[0].length : undefined;
  return dataFile(file, 'probability of each design', columns, rows, { rowsPerBlock });
}
