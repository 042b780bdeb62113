// Without `expansion_order`: the basis grows around the terms that least angle regression keeps, for as long as
// the leave-one-out error falls (Blatman and Sudret, 2011).
import { MethodError } from '../../errors.js';
import { totalOrder } from '../../numerics/polynomials/multi-index.js';
import { HERMITE } from '../../numerics/polynomials/orthogonal.js';
import { rowsWhere, type Sample } from '../../numerics/rare-event.js';
import { lars } from '../../numerics/regression/lars.js';
import { isConstant } from '../../numerics/statistics/moments.js';
import { addScaled, extent, mean, norm, range, sum } from '../../numerics/vector.js';
import type { Run } from '../engine.js';
import { Equations, pick } from '../expansion/fit/equations.js';
import { finish } from '../expansion/fit/estimate.js';
import { adaptBasis, bestOnPath } from '../expansion/fit/selection.js';
import { fittedResponse, type FittedResponse } from './fitted.js';

/** Higher orders swing wildly beyond the runs, and every line through the expansion pays for their roots. */
const MOST_ORDER = 7;
/** The first candidates are all terms of order 2, up to this many germs, and else the linear ones. */
const MOST_QUADRATIC = 60;
/** Two steps at a time get past an order that symmetry leaves empty. */
const ADAPTATION = { advancements: 2, soft_convergence_limit: 1 };

/** The error is that over the first `body` runs. */
export async function fitSparse(
  { points, values: all }: Sample,
  body: number,
  descriptor: string,
  run: Run,
): Promise<FittedResponse> {
  const dimension = points.length / all.length;
  const rows = rowsWhere(all, Number.isFinite);
  if (rows.length < 3)
    throw new MethodError(`only ${rows.length} of ${all.length} runs gave a finite value of '${descriptor}'`);
  const values = pick(all, rows);
  const centre = mean(values);
  const order = isConstant(extent(values)) ? 0 : dimension <= MOST_QUADRATIC ? 2 : 1;
  const bases = range(dimension).map(() => HERMITE);
  const sparse = {
    equations: Equations.at(
      bases,
      points,
      rows.map((point) => ({ point })),
    ),
    values: values.map((value) => (order > 0 ? value - centre : 0)),
    path: lars,
    tolerance: 0,
    penalty: 0,
    maxSteps: values.length,
  };
  const first = await finish(
    bestOnPath(
      sparse,
      totalOrder(
        bases.map(() => order),
        order,
      ),
    ),
    run,
  );
  const fit =
    order > 0
      ? await finish(
          adaptBasis(sparse, first, ADAPTATION, (term) => sum(term) <= MOST_ORDER),
          run,
        )
      : first;
  const residuals = sparse.values.slice();
  sparse.equations
    .columns(fit.terms)
    .forEach((column, t) => addScaled(residuals, -fit.coefficients[t], column));
  const checks = rows.filter((row) => row < body).length;
  const share = norm(residuals.subarray(0, checks)) ** 2 / checks / (norm(residuals) ** 2 / rows.length) || 0;
  return fittedResponse({ ...fit, misfit: Math.sqrt(share * fit.leaveOneOut), checks }, values);
}
