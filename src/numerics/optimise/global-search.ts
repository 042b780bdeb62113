import { direct } from './direct.js';
import { nelderMead } from './nelder-mead.js';
import { quasiNewton } from './quasi-newton.js';
import { multistart, type Box, type Search } from './search.js';

export interface GlobalOptions extends Box {
  /** Default: 500 for each variable. The local searches may run over by an iteration each. */
  readonly maxEvaluations?: number;
  /** How many local searches to start. Default 3. */
  readonly starts?: number;
  /** What the function offers the local searches. Default `smooth`, for which they take differences. */
  readonly kind?: 'gradients' | 'smooth' | 'rough';
  readonly tolerance?: number;
}

const EXPLORING_SHARE = 0.6;
/** Starts differ by this fraction of the box, along some axis. */
const SEPARATION = 0.15;

/**
 * The global minimum over a finite box: DIRECT, then local searches from its best points that lie apart.
 * `converged` is that of the best local search; no finite search can prove a minimum global.
 */
export function* globalSearch(options: GlobalOptions): Search {
  const {
    lower,
    upper,
    maxEvaluations = 500 * lower.length,
    starts = 3,
    kind = 'smooth',
    tolerance,
  } = options;
  const explored = yield* direct({
    lower,
    upper,
    maxEvaluations: EXPLORING_SHARE * maxEvaluations,
    resolution: 1e-8,
  });
  const origins: Float64Array[] = [];
  for (const { point } of explored.tried) {
    const apart = (other: Float64Array): boolean =>
      point.some((x, i) => Math.abs(x - other[i]) > SEPARATION * (upper[i] - lower[i]));
    if (origins.length < starts && origins.every(apart)) origins.push(point);
  }
  const local = {
    lower,
    upper,
    tolerance,
    maxEvaluations: (maxEvaluations - explored.evaluations) / origins.length,
  };
  const best = yield* multistart(
    origins.map((origin) =>
      kind === 'rough'
        ? nelderMead(origin, local)
        : quasiNewton(origin, { ...local, gradients: kind === 'gradients' }),
    ),
  );
  return { ...best, evaluations: best.evaluations + explored.evaluations };
}
