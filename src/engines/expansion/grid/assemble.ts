// The estimator: from the runs on tensor grids to the coefficients of a series.

import { applyTensor, type LineMap, type LineRule } from '../../../numerics/polynomials/line-map.js';
import { forEachIndex } from '../../../numerics/polynomials/multi-index.js';
import { Series } from '../../../numerics/polynomials/series.js';
import type { Run } from '../../engine.js';
import type { GridPoints } from './grid-points.js';
import type { GridRuns } from './grid-runs.js';
import type { Ladder } from './ladder.js';

/** One rule for each variable, and the factor of their tensor product in a sum. */
export interface Part {
  readonly rules: readonly LineRule[];
  readonly factor: number;
}

/** What a part added to a series: for each position of a term, one amount for each output. */
export type Contribution = Map<number, Float64Array>;

export function requestPart(points: GridPoints, { rules }: Part): void {
  points.request(rules.map(({ values }) => values));
}

/**
 * Adds a part to a series. With gradients, the interpolant of the values is corrected along one variable
 * at a time (a Boolean sum), which needs no mixed derivatives and does not take them to be zero.
 */
export function addPart(
  series: Series,
  runs: GridRuns,
  { rules, factor }: Part,
  record?: Contribution,
): void {
  const { outputs } = runs;
  const add = (maps: readonly LineMap[], variable?: number): void => {
    const found = applyTensor(maps, runs.gather(maps, variable), outputs);
    let next = 0;
    forEachIndex(
      maps.map(({ functions }) => functions.length),
      (position) => {
        const t = series.place(position.map((i, k) => maps[k].functions[i]));
        const amounts = record && (record.get(t) ?? new Float64Array(outputs));
        if (amounts) record.set(t, amounts);
        for (let k = 0; k < outputs; k++, next++) {
          series.coefficients[k][t] += factor * found[next];
          if (amounts) amounts[k] += factor * found[next];
        }
      },
    );
  };
  const plain = rules.map(({ values }) => values);
  add(plain);
  rules.forEach(({ correction }, k) => {
    if (!correction) return;
    add(plain.with(k, correction.values));
    add(plain.with(k, correction.slopes), k);
  });
}

/** Runs the points that were requested, and sums the parts. */
export async function assemble(
  ladders: readonly Ladder[],
  runs: GridRuns,
  parts: readonly Part[],
  run: Run,
): Promise<Series> {
  await runs.evaluate();
  const series = new Series(
    ladders.map(({ basis }) => basis),
    runs.outputs,
  );
  for (const part of parts) {
    addPart(series, runs, part);
    await run.breathe();
  }
  series.coefficients.forEach((row, k) => (row[0] += runs.origin[k]));
  return series;
}
