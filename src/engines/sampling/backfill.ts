import type { Variables } from '../../models/variables/variable.js';
import { selectVariables } from '../../models/restrict.js';
import type { Random } from '../../numerics/random.js';
import { rowOf } from '../../numerics/vector.js';
import { drawSample } from '../draw-sample.js';

const BATCH = 256;
/** After this many draws in a row that bring nothing new, the combinations count as used up. */
const PATIENCE = 20_000;

/** The positions of the discrete variables that have finitely many values. */
export function finiteDiscrete({ list }: Variables): number[] {
  return list.flatMap(({ domain, lower, upper }, j) =>
    domain !== 'continuous' && Number.isFinite(upper - lower) ? [j] : [],
  );
}

function* spareRows(variables: Variables, random: Random): Generator<Float64Array, never> {
  for (let batch = 0; ; batch++) {
    const points = drawSample(variables, BATCH, 'lhs', random.stream(batch));
    for (let i = 0; i < BATCH; i++) yield rowOf(points, variables.list.length, i);
  }
}

/** Redraws, in place, each combination of discrete values that an earlier row has. */
export function backfill(
  variables: Variables,
  columns: readonly Float64Array[],
  random: Random,
): { replaced: number; repeated: number } {
  const positions = finiteDiscrete(variables);
  const counts = { replaced: 0, repeated: 0 };
  if (positions.length === 0) return counts;
  const spares = spareRows(selectVariables(variables, positions), random);
  const seen = new Set<string>();
  const findNew = (): Float64Array | undefined => {
    for (let tries = 0; tries < PATIENCE && counts.repeated === 0; tries++) {
      const { value } = spares.next();
      if (!seen.has(value.join())) return value;
    }
    return undefined;
  };
  for (let i = 0; i < columns[0].length; i++) {
    const key = positions.map((j) => columns[j][i]).join();
    const spare = seen.has(key) ? findNew() : undefined;
    if (seen.has(key)) counts[spare ? 'replaced' : 'repeated']++;
    spare?.forEach((value, k) => (columns[positions[k]][i] = value));
    seen.add(spare?.join() ?? key);
  }
  return counts;
}
