import type { CalibrationOptions } from '../../../grammar/methods/calibration.js';
import { cholesky, logDeterminant } from '../../numerics/matrix.js';
import { covarianceFactor, displace } from '../../numerics/mcmc/proposal.js';
import { effectiveSampleSize } from '../../numerics/smc/weights.js';
import { logSumExp, range } from '../../numerics/vector.js';
import type { ModelEvidence } from '../../results/methods/calibration.js';
import type { Run } from '../engine.js';
import { gaussNewtonCovariance } from './derivatives.js';
import type { Inference } from './infer.js';
import { inPhysicalSpace } from './mode.js';
import type { Posterior } from './posterior.js';

const BATCH = 10_000;
const LEAST_EFFECTIVE_SIZE = 30;
/** In posterior standard deviations: short enough to be local, and long enough for a simulator's few digits. */
const HESSIAN_STEP = 0.02;

async function monteCarlo(posterior: Posterior, count: number, run: Run): Promise<ModelEvidence> {
  const logLikelihoods = new Float64Array(count);
  for (let start = 0; start < count; start += BATCH) {
    await run.breathe();
    const draws = await posterior.target(posterior.drawPrior(Math.min(BATCH, count - start), run.random));
    draws.forEach(({ logLikelihood }, k) => (logLikelihoods[start + k] = logLikelihood));
  }
  const size = effectiveSampleSize(logLikelihoods);
  if (size < LEAST_EFFECTIVE_SIZE) {
    run.warn(
      `the Monte Carlo evidence rests on about ${Math.round(size)} of its ${count} samples, so neither it nor its error can be trusted. Raise 'evidence_samples', or use 'multilevel'.`,
    );
  }
  return {
    method: 'monte_carlo',
    log_evidence: logSumExp(logLikelihoods) - Math.log(count),
    standard_error: Math.sqrt(Math.max(0, count / size - 1) / (count - 1)),
  };
}

/** The Hessian is differenced along the axes of the Gauss-Newton covariance, where it is near the identity. */
async function laplace({ posterior, mode }: Inference, run: Run): Promise<ModelEvidence> {
  const physical = inPhysicalSpace(posterior);
  const n = physical.dimension;
  const centre = physical.complete(physical.locate(physical.toPoint(mode.values)), mode.predicted);
  const axes = covarianceFactor(await gaussNewtonCovariance(physical, centre));
  const pairs = range(n).flatMap((i) => range(i + 1).map((j) => [i, j]));
  const draws = await physical.target(
    pairs.flatMap((pair) => {
      const direction = range(n).map((k) => Number(pair.includes(k)));
      return [1, -1].map((sign) => displace(centre.point, axes, direction, sign * HESSIAN_STEP));
    }),
  );
  const bend = (i: number, j: number): number => {
    const k = i * (i + 1) + 2 * j;
    return (2 * centre.logPosterior - draws[k].logPosterior - draws[k + 1].logPosterior) / HESSIAN_STEP ** 2;
  };
  const hessian = new Float64Array(n * n);
  for (const [i, j] of pairs)
    hessian[i * n + j] = i === j ? bend(i, i) : (bend(i, j) - bend(i, i) - bend(j, j)) / 2;
  const root = hessian.every(Number.isFinite) ? cholesky(hessian, n) : undefined;
  if (!root) {
    run.warn(
      "the Laplace evidence is undefined: the posterior's mode lies on a bound, or is no peak. Use 'mc_approx' or 'multilevel'.",
    );
  }
  const logVolume = root
    ? n * Math.log(2 * Math.PI) + logDeterminant(axes, n) - logDeterminant(root, n)
    : NaN;
  return { method: 'laplace', log_evidence: centre.logDensity + logVolume / 2, standard_error: NaN };
}

/** The estimates that the deck asks for, and the one that tempering gives for nothing. */
export async function modelEvidence(
  options: CalibrationOptions['model_evidence'],
  inference: Inference,
  run: Run,
): Promise<ModelEvidence[] | undefined> {
  const { posterior, kept, sampled } = inference;
  const estimates = sampled.evidence ? [sampled.evidence] : [];
  if (options) run.progress('estimating the evidence');
  if (options && (options.mc_approx || !options.laplace_approx)) {
    const count = options.evidence_samples ?? kept.chains * kept.schedule.steps;
    estimates.push(await monteCarlo(posterior, count, run));
  }
  if (options?.laplace_approx) estimates.push(await laplace(inference, run));
  return estimates.length > 0 ? estimates : undefined;
}
