// Only the model is costly to differentiate. The prior, the space and the likelihood are differenced on its tangent.
import { choleskyInverse } from '../../numerics/matrix.js';
import type { Target } from '../../numerics/mcmc/chain.js';
import type { GradientState } from '../../numerics/mcmc/langevin.js';
import { covarianceFactor } from '../../numerics/mcmc/proposal.js';
import { columnOf, dot, eachRow, range, rowOf } from '../../numerics/vector.js';
import type { Draw, Posterior } from './posterior.js';
import { crossed } from './problem.js';
import { spreadOf } from './space.js';

/** Steps as a share of the prior's spread: wide enough for a simulator that prints few digits, and narrow for exact functions. */
const MODEL_STEP = 1e-4;
const TANGENT_STEP = 1e-6;

/** The derivative of a draw's predictions by each parameter. */
type Slopes = Float64Array[];

function hasGradients({ parts: { predictor, problem } }: Posterior): boolean {
  return predictor === problem.simulator && problem.simulator.responses.gradients !== 'none';
}

/** The predictions and slopes at each set of values, from one run of a model that has gradients. */
async function givenSlopes(
  posterior: Posterior,
  points: readonly Float64Array[],
): Promise<{ predicted: Float64Array; slopes: Slopes[] }> {
  const { size, predictions, parts } = posterior;
  const rows = crossed(points, size, parts.likelihood.misfit.configurations);
  const { values, gradients = new Float64Array() } = await parts.predictor.evaluate(rows, {
    gradients: true,
    withRespectTo: range(size),
  });
  const slopes = eachRow(gradients, predictions * size).map((jacobian) =>
    range(size).map((i) => columnOf(jacobian, size, i)),
  );
  return { predicted: values, slopes };
}

async function differencedSlopes(posterior: Posterior, draws: readonly Draw[]): Promise<Slopes[]> {
  const { size, predictions } = posterior;
  const { problem } = posterior.parts;
  if (draws.length === 0) return [];
  const shifted = draws.flatMap(({ values }) =>
    problem.prior.marginals.map((marginal, i) => {
      const step = MODEL_STEP * spreadOf(marginal);
      return values.with(i, values[i] + (values[i] + step < marginal.upper ? step : -step));
    }),
  );
  const found = await posterior.predict(shifted);
  return draws.map(({ values, predicted }, k) =>
    range(size).map((i) => {
      const step = shifted[k * size + i][i] - values[i];
      return rowOf(found, predictions, k * size + i).map((value, j) => (value - predicted[j]) / step);
    }),
  );
}

/** The change in the predictions along the tangent, from a draw to other values. */
function along(slopes: Slopes, { values: from }: Draw, to: Float64Array): Float64Array {
  const change = new Float64Array(slopes[0].length);
  slopes.forEach((slope, i) => {
    if (to[i] !== from[i]) for (let j = 0; j < change.length; j++) change[j] += slope[j] * (to[i] - from[i]);
  });
  return change;
}

/** A covariance of the parameters, followed by a guess at that of the hyperparameters' logarithms. */
export function withHyperparameters(posterior: Posterior, block: Float64Array): Float64Array {
  const { size, dimension, parts } = posterior;
  const { hyperparameters, misfit } = parts.likelihood;
  const covariance = new Float64Array(dimension * dimension);
  for (let i = 0; i < size; i++) covariance.set(rowOf(block, size, i), i * dimension);
  hyperparameters.forEach(({ logVariance }, k) => {
    const information = k < misfit.multipliers.priors.length ? misfit.counts[k] / 2 : 0;
    covariance[(size + k) * (dimension + 1)] = 1 / (1 / logVariance + information);
  });
  return covariance;
}

/** A scale for each coordinate of the sampler's space. */
export function scalesOf(posterior: Posterior): number[] {
  const covariance = withHyperparameters(posterior, posterior.parts.space.covariance);
  return range(posterior.dimension).map((i) => Math.sqrt(covariance[i * (posterior.dimension + 1)]));
}

/** The posterior's target, with the gradient of one of its log densities by the sampler's coordinates. */
export function withGradients(
  posterior: Posterior,
  of: 'logDensity' | 'logPosterior',
): Target<Draw & GradientState> {
  const scales = scalesOf(posterior);
  function gradientAt(draw: Draw, slopes: Slopes): Float64Array {
    return draw.point.map((z, i) => {
      const [low, high] = [-1, 1].map((sign) => {
        const near = posterior.locate(draw.point.with(i, z + sign * TANGENT_STEP * scales[i]));
        if (near.logPrior === -Infinity) return draw;
        return posterior.complete(
          near,
          along(slopes, draw, near.values).map((change, j) => change + draw.predicted[j]),
        );
      });
      const slope = (high[of] - low[of]) / (high.point[i] - low.point[i]);
      return Number.isFinite(slope) ? slope : 0;
    });
  }
  return async (points) => {
    const found = new Map<Float64Array, Slopes>();
    async function predict(wanted: Float64Array[]): Promise<Float64Array> {
      const { predicted, slopes } = await givenSlopes(posterior, wanted);
      wanted.forEach((values, k) => found.set(values, slopes[k]));
      return predicted;
    }
    const draws = await posterior.target(points, hasGradients(posterior) ? predict : undefined);
    const lacking = draws.filter(({ logDensity, values }) => logDensity > -Infinity && !found.has(values));
    (await differencedSlopes(posterior, lacking)).forEach((slopes, k) =>
      found.set(lacking[k].values, slopes),
    );
    return draws.map((draw) => {
      const slopes = found.get(draw.values);
      return { ...draw, gradient: slopes ? gradientAt(draw, slopes) : draw.point.map(() => 0) };
    });
  };
}

/** The inverse of J'J plus the prior's precision, in the sampler's space, where J is the Jacobian of the residuals. */
export async function gaussNewtonCovariance(posterior: Posterior, draw: Draw): Promise<Float64Array> {
  const { size, parts } = posterior;
  const [slopes] = hasGradients(posterior)
    ? (await givenSlopes(posterior, [draw.values])).slopes
    : await differencedSlopes(posterior, [draw]);
  const scales = scalesOf(posterior);
  const columns = range(size).map((i) => {
    const step = TANGENT_STEP * scales[i];
    const { values } = posterior.locate(draw.point.with(i, draw.point[i] + step));
    const effect = parts.likelihood.misfit.effect(along(slopes, draw, values), draw.values, size);
    return effect.map((value) => (Number.isFinite(value) ? value / step : 0));
  });
  const precision = choleskyInverse(covarianceFactor(parts.space.covariance), size).map(
    (entry, k) => entry + dot(columns[k % size], columns[Math.floor(k / size)]),
  );
  return withHyperparameters(posterior, choleskyInverse(covarianceFactor(precision), size));
}
