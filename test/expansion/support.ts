import { expect } from 'vitest';
import type { ExpansionDetails } from '../../src/results/methods/expansion.js';
import { solve, type Scene } from '../support/study.js';

export const SQUARE = "uniform_uncertain 2 lower_bounds -2 -2 upper_bounds 2 2 descriptors 'x1' 'x2'";
export const UNIT_CUBE = "uniform_uncertain 3 lower_bounds 3*0 upper_bounds 3*1 descriptors 'x1' 'x2' 'x3'";
export const ROSENBROCK = { mean: 1367 / 3, deviation: 606.56024184 };
export const ISHIGAMI_DEVIATION = Math.sqrt(49 / 8 + Math.PI ** 4 / 50 + Math.PI ** 8 / 1800 + 0.5);

export interface Case extends Scene {
  variables?: string;
  /** A built-in function, or formulas with one for each response. Default: `model` if given, else Rosenbrock's. */
  driver?: string | string[];
  responses?: number;
  gradients?: boolean;
}

export function deck(method: string, { variables = SQUARE, model, driver, responses, gradients }: Case = {}) {
  const run = Array.isArray(driver)
    ? `formulas ${driver.map((formula) => `'${formula}'`).join(' ')}`
    : `direct analysis_drivers '${driver ?? (model ? 'model' : 'rosenbrock')}'`;
  return `method ${method} ${/\bseed\b/.test(method) ? '' : 'seed 1'} ${/\bsamples(_on_emulator)?\b/.test(method) ? '' : 'samples 100'}
    variables ${variables}
    interface ${run} ${model ? 'failure_capture skip' : ''}
    responses response_functions ${responses ?? (Array.isArray(driver) ? driver.length : 1)}
      ${gradients ? 'analytic' : 'no'}_gradients no_hessians`;
}

export async function expand(method: string, scene: Case = {}) {
  const results = await solve(deck(method, scene), scene);
  const details = results.details as ExpansionDetails;
  const first = results.responses[0] as Required<(typeof results.responses)[0]>;
  return { ...results, details, first, runs: results.evaluations.new, warned: results.warnings.join('\n') };
}

export function expectRelative(found: number, truth: number, tolerance: number) {
  expect(Math.abs(found / truth - 1), `${found} against ${truth}`).toBeLessThan(tolerance);
}
