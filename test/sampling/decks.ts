import type { Results } from '../../src/index.js';
import type { SampleDetails } from '../../src/results/methods/sampling.js';
import { solve, type Scene } from '../support/study.js';

export function uniform(count: number, low = 0, high = 1): string {
  return `uniform_uncertain ${count} lower_bounds ${count}*${low} upper_bounds ${count}*${high}`;
}

export function normal(count: number): string {
  return `normal_uncertain ${count} means ${count}*0 std_deviations ${count}*1`;
}

/** A deck on the function that a scene calls `model`. */
export function deck(
  method: string,
  variables: string,
  responses: number | string = 1,
  evaluation = '',
): string {
  return `method ${method}
variables ${variables}
interface direct analysis_drivers 'model' ${evaluation}
responses response_functions ${responses} no_gradients no_hessians`;
}

export function details(results: Results): SampleDetails {
  return results.details as SampleDetails;
}

/** The points that a method asks for, in order. */
export async function pointsOf(method: string, variables: string, scene: Scene = {}): Promise<number[][]> {
  const points: number[][] = [];
  const model = (x: Float64Array) => points.push([...x]);
  await solve(deck(method, variables, 1, 'deactivate evaluation_cache restart_file'), {
    seed: 1,
    ...scene,
    model,
  });
  return points;
}

export function holds(interval: readonly number[] | undefined, value: number): boolean {
  return interval !== undefined && interval[0] <= value && value <= interval[1];
}

export function ishigami([x, y, z]: Float64Array): number {
  return Math.sin(x) * (1 + 0.1 * z ** 4) + 7 * Math.sin(y) ** 2;
}

const PARTS = [(1 + Math.PI ** 4 / 50) ** 2 / 2, 49 / 8, (0.08 * Math.PI ** 8) / 225];
const [first, second, joint] = PARTS.map((part) => part / (PARTS[0] + PARTS[1] + PARTS[2]));

export const ISHIGAMI = {
  variables: `${uniform(3, -Math.PI, Math.PI)} descriptors 'x' 'y' 'z'`,
  main: { x: first, y: second, z: 0 },
  total: { x: first + joint, y: second, z: joint },
};
