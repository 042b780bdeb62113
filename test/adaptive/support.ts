import type { Results } from '../../src/index.js';

export const NORMALS = 'normal_uncertain 2 means 0 0 std_deviations 1 1';
export const SQUARE = 'uniform_uncertain 2 lower_bounds 0 0 upper_bounds 1 1';

export interface Parts {
  variables?: string;
  responses?: string;
  interface?: string;
}

export function deck(method: string, parts: Parts = {}): string {
  return `
    method ${method}
    variables ${parts.variables ?? NORMALS}
    interface direct analysis_drivers 'model' ${parts.interface ?? ''}
    responses ${parts.responses ?? 'response_functions 1 no_gradients no_hessians'}`;
}

export function levelsOf(results: Results, response = 0) {
  return results.responses[response].levels!;
}

export function holds([low, high]: readonly number[] = [], value: number): boolean {
  return low <= value && value <= high;
}

/** A table in freeform layout. */
export function table(rows: readonly (readonly number[])[]): string {
  return rows.map((row) => `${row.join(' ')}\n`).join('');
}
