import type { FileOption } from '../../models/data-source.js';
import { range, rowOf } from '../../numerics/vector.js';
import type { DataFile, Table } from '../../results/table.js';
import type { Inference } from './infer.js';

/** A table under the name that the deck gives, or else Dakota's, and annotated unless the deck says otherwise. */
export function fileOf(
  option: FileOption | undefined,
  fallback: string,
  description: string,
  table: Table,
): DataFile {
  return {
    path: option?.value ?? fallback,
    format: option?.format,
    evaluations: true,
    description,
    ...table,
  };
}

/** The name of each prediction: its response's, with the number of its configuration if there are several. */
export function predictionNames({ posterior }: Inference): string[] {
  const { problem, likelihood } = posterior.parts;
  const { configurations } = likelihood.misfit;
  return configurations.flatMap((_, c) =>
    problem.whole.responses.descriptors.map((name) =>
      configurations.length > 1 ? `${name}_config_${c + 1}` : name,
    ),
  );
}

/** The variables in their usual order, less any that differ between experiments; the hyperparameters; the responses. */
export function chainTable(inference: Inference): Table {
  const { posterior, kept } = inference;
  const { size, dimension, parts } = posterior;
  const { whole, positions } = parts.problem;
  const { configurations } = parts.likelihood.misfit;
  const variables = whole.variables.list.flatMap((variable, i) => {
    const at = positions.indexOf(i);
    if (at >= 0 && at < size) return [{ column: variable, at, value: NaN }];
    if (at >= size && configurations.length > 1) return [];
    return [{ column: variable, at: -1, value: at < 0 ? variable.initial : configurations[0][at - size] }];
  });
  const { descriptors } = posterior;
  const inputs = [
    ...variables,
    ...range(dimension)
      .slice(size)
      .map((at) => ({ column: { descriptor: descriptors[at] }, at, value: NaN })),
  ];
  const responses = kept.stride === 1 ? predictionNames(inference) : [];
  const width = inputs.length + responses.length;
  const data = new Float64Array(kept.count * width);
  for (let row = 0; row < kept.count; row++) {
    inputs.forEach(
      ({ at, value }, j) => (data[row * width + j] = at < 0 ? value : kept.values[row * dimension + at]),
    );
    data.set(rowOf(kept.predicted, responses.length, row), row * width + inputs.length);
  }
  return {
    columns: [...inputs.map(({ column }) => column), ...responses.map((descriptor) => ({ descriptor }))],
    data,
  };
}
