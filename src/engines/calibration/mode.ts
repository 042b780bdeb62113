import { quasiNewton } from '../../numerics/optimise/quasi-newton.js';
import { minimiseInBatches } from '../../numerics/optimise/search.js';
import { eachRow, range, stack } from '../../numerics/vector.js';
import { scalesOf, withGradients } from './derivatives.js';
import { Posterior, type Draw } from './posterior.js';
import { physicalSpace } from './space.js';

/** The same posterior over the parameters themselves, where the mode is defined. */
export function inPhysicalSpace({ parts }: Posterior): Posterior {
  return new Posterior({ ...parts, space: physicalSpace(parts.problem.prior, parts.problem.parameters) });
}

/** The local maximum of the posterior density that is uphill from `values`, as a draw of `inPhysicalSpace`. */
export async function findMode(posterior: Posterior, values: Float64Array): Promise<Draw | undefined> {
  const physical = inPhysicalSpace(posterior);
  const { dimension, parts } = physical;
  const { marginals } = parts.problem.prior;
  const target = withGradients(physical, 'logPosterior');
  const scale = scalesOf(physical);
  // Just inside the bounds, since a density may vanish on them.
  const search = quasiNewton(physical.toPoint(values), {
    lower: range(dimension).map((i) => (marginals[i]?.lower ?? -Infinity) + 1e-10 * scale[i]),
    upper: range(dimension).map((i) => (marginals[i]?.upper ?? Infinity) - 1e-10 * scale[i]),
    scale,
    gradients: true,
    tolerance: 1e-8,
    maxEvaluations: 100 + 20 * dimension,
  });
  await minimiseInBatches(async (points) => {
    const draws = await target(eachRow(points.slice(), dimension));
    return {
      values: draws.map(({ logPosterior }) => -logPosterior),
      gradients: stack(draws.map(({ gradient }) => gradient)).map((slope) => -slope),
    };
  }, search);
  return physical.best;
}
