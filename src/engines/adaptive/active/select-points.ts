// Stepwise uncertainty reduction: the next run is the one that would settle most of the doubtful probability.
import type { Random } from '../../../numerics/random.js';
import { addScaled, argMin, range, rowOf, stack } from '../../../numerics/vector.js';
import type { LimitSurrogate } from '../limit-surrogate.js';
import { drawRows, type Population } from '../population.js';

const WITNESSES = 100;

/**
 * Up to `count` points of a population that is weighted by doubt. A variance does not depend on the value
 * that a run will give, so each choice can allow for those before it.
 */
export function selectPoints(
  { process, coordinates }: LimitSurrogate,
  doubtful: Population,
  count: number,
  random: Random,
): Float64Array {
  const d = process.dimension;
  const points = drawRows(doubtful, Math.max(WITNESSES, 4 * count), random);
  const x = coordinates(points);
  const rows = range(points.length / d);
  const predictions = rows.map((i) => process.predictJointly(rowOf(x, d, i)));
  const covariances = rows.map(() => new Float64Array(rows.length));
  for (const i of rows) {
    for (let j = 0; j <= i; j++)
      covariances[i][j] = covariances[j][i] = process.covariance(predictions[i], predictions[j]);
  }
  const noise = process.amplitude * process.hyperparameters.nugget + Number.MIN_VALUE;
  const before = rows.map((i) => Math.max(noise, covariances[i][i]));

  /** The doubt that would remain: at each witness, in proportion to its standard deviation. */
  function remaining(candidate: number): number {
    const row = covariances[candidate];
    const pivot = Math.max(0, row[candidate]) + noise;
    let total = 0;
    for (const i of rows)
      total += Math.sqrt(Math.max(0, covariances[i][i] - (row[i] * row[i]) / pivot) / before[i]);
    return total;
  }

  const chosen: Float64Array[] = [];
  for (let open = rows; open.length > 0 && chosen.length < count;) {
    const best = open[argMin(open.map(remaining))];
    const point = rowOf(points, d, best);
    chosen.push(point);
    open = open.filter((i) => point.some((value, k) => value !== points[i * d + k]));
    const row = covariances[best].slice();
    const pivot = Math.max(0, row[best]) + noise;
    covariances.forEach((others, i) => addScaled(others, -row[i] / pivot, row));
  }
  return stack(chosen);
}
