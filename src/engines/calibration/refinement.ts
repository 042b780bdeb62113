// How wrong the emulator is where the posterior lies, in standard deviations of the data.
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import { whiten } from '../../numerics/statistics/information.js';
import { argMax, dot, mean, rowOf, squaredDistance, stack } from '../../numerics/vector.js';
import type { KeptChain } from './kept-chain.js';
import type { Posterior } from './posterior.js';
import { crossed } from './problem.js';

export interface Checked {
  /** NaN if the simulator failed at every point. */
  readonly error: number;
  readonly rows: Float64Array;
  readonly values: Float64Array;
}

const CANDIDATES = 200;
const RUNS_PER_REFINEMENT = 5;
const PROBES = 50;

function rootMeanSquare(posterior: Posterior, points: readonly Float64Array[], errors: Float64Array): number {
  const { misfit } = posterior.parts.likelihood;
  const squares = points.map((values, k) => {
    const effect = misfit.effect(rowOf(errors, posterior.predictions, k), values, posterior.size);
    return dot(effect, effect);
  });
  return Math.sqrt(mean(squares.filter(Number.isFinite)));
}

/** The mode, and then each time the draw that is furthest from those chosen. */
export function refinementPoints(kept: KeptChain, mode: Float64Array, size: number): Float64Array[] {
  const draws = [mode, ...kept.spaced(CANDIDATES)];
  const { points } = whiten(draws.map((values) => values.slice(0, size)));
  const chosen = [mode];
  let gaps = points.map((point) => squaredDistance(point, points[0]));
  while (chosen.length < RUNS_PER_REFINEMENT && Math.max(...gaps) > 0) {
    const next = argMax(gaps);
    chosen.push(draws[next]);
    gaps = gaps.map((gap, k) => Math.min(gap, squaredDistance(points[k], points[next])));
  }
  return chosen;
}

/** Runs the simulator at some points, and compares. */
export async function measuredError(posterior: Posterior, points: readonly Float64Array[]): Promise<Checked> {
  const { problem, likelihood } = posterior.parts;
  const rows = crossed(points, posterior.size, likelihood.misfit.configurations);
  const values = await posterior.predict(points, problem.simulator);
  const errors = (await posterior.predict(points)).map((value, k) => value - values[k]);
  return { error: rootMeanSquare(posterior, points, errors), rows, values };
}

/** What Gaussian processes expect their own error to be, which costs no run. */
export function expectedError(
  posterior: Posterior,
  kept: KeptChain,
  processes: readonly GaussianProcess[],
): number {
  const { configurations } = posterior.parts.likelihood.misfit;
  const points = kept.spaced(PROBES);
  const deviations = points.flatMap((values) =>
    configurations.map((configuration) => {
      const row = crossed([values], posterior.size, [configuration]);
      return processes.map((process) => Math.sqrt(process.predict(row).variance));
    }),
  );
  return rootMeanSquare(posterior, points, stack(deviations));
}
