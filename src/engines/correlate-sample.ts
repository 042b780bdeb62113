// Simple and partial correlations of a sample, and the standardised regression that lies behind the partial ones.
import { choleskyInverse, multiply } from '../numerics/matrix.js';
import { correlationMatrix, soundFactor, type Series } from '../numerics/statistics/correlation.js';
import { midRanks, sortWithOrder } from '../numerics/statistics/sort.js';
import { allFinite, dot, range, rowOf } from '../numerics/vector.js';
import type { Correlations, CorrelationSet, StandardisedRegression } from '../results/methods/sampling.js';

/** Variables and responses, by column. */
export interface Sample {
  readonly inputs: readonly Float64Array[];
  readonly outputs: readonly Float64Array[];
}

/** The ranks of the inputs and then the outputs, as far as they are known already. */
export type KnownRanks = readonly (Float32Array | undefined)[];

const MOST_IN_MATRIX = 100;

/** The rows at which every response is finite, not counting responses that never are. */
export function completeRows(sample: Sample): Sample {
  const gappy = sample.outputs.filter((column) => !allFinite(column) && column.some(Number.isFinite));
  if (gappy.length === 0) return sample;
  const complete = Uint8Array.from(gappy[0], (_, i) =>
    Number(gappy.every((column) => Number.isFinite(column[i]))),
  );
  const keep = (column: Float64Array): Float64Array => column.filter((_, i) => complete[i]);
  return { inputs: sample.inputs.map(keep), outputs: sample.outputs.map(keep) };
}

/** Fits each response from the correlations alone. Constant variables are left out of the fit. */
function regress(
  among: number[][],
  simple: number[][],
  count: number,
): (StandardisedRegression & { partial: number[] })[] {
  const varied = range(among.length).filter((j) => among[j][j] === 1);
  const size = varied.length;
  const freedom = count - size - 1;
  const factor =
    freedom > 0 &&
    soundFactor(Float64Array.from(varied.flatMap((i) => varied.map((j) => among[i][j]))), size);
  const inverse =
    factor && size > 0 ? choleskyInverse(factor, size) : new Float64Array(size * size).fill(NaN);
  const spread = (entry: (j: number) => number): number[] => {
    const all = among.map(() => NaN);
    varied.forEach((position, j) => (all[position] = entry(j)));
    return all;
  };
  return simple.map((row) => {
    const known = varied.map((j) => row[j]);
    const beta = size > 0 ? multiply(inverse, known) : [];
    const explained = Math.min(1, dot(beta, known));
    const noise = (j: number): number => Math.max(1 - explained, 64 * Number.EPSILON) * inverse[j * size + j];
    return {
      coefficients: spread((j) => beta[j]),
      standard_errors: spread((j) => Math.sqrt(noise(j) / freedom)),
      r_squared: explained,
      partial: spread((j) => beta[j] / Math.sqrt(beta[j] ** 2 + noise(j))),
    };
  });
}

function correlate(
  columns: readonly Series[],
  inputs: number,
): { set: CorrelationSet; regression: StandardisedRegression[]; varied: boolean[] } {
  const whole = columns.length <= MOST_IN_MATRIX;
  const width = whole ? columns.length : inputs;
  const flat = correlationMatrix(columns, width);
  const rows = columns.map((_, i) => Array.from(rowOf(flat, width, i)));
  const simple = rows.slice(inputs).map((row) => row.slice(0, inputs));
  const fits = regress(rows.slice(0, inputs), simple, columns[0].length);
  return {
    varied: rows.map((row) => row.some(Number.isFinite)),
    set: { simple, partial: fits.map(({ partial }) => partial), ...(whole && { matrix: rows }) },
    regression: fits.map(({ coefficients, standard_errors, r_squared }) => ({
      coefficients,
      standard_errors,
      r_squared,
    })),
  };
}

/** Correlations over the complete rows, and the regression of each response on the variables. */
export function correlateSample(
  sample: Sample,
  known: KnownRanks = [],
): { correlations: Correlations; regression: StandardisedRegression[] } {
  const complete = completeRows(sample);
  const columns = [...complete.inputs, ...complete.outputs];
  const { set, regression, varied } = correlate(columns, sample.inputs.length);
  const ranks = columns.map((column, j) => {
    // Round-off in a constant has ranks too, but they mean nothing.
    if (!varied[j]) return new Float32Array(column.length);
    return (complete === sample && known[j]) || midRanks(sortWithOrder(column));
  });
  return { correlations: { linear: set, rank: correlate(ranks, sample.inputs.length).set }, regression };
}
