import { cholesky } from '../matrix.js';

/** The Gaussian step of a random walk. */
export interface Proposal {
  /** The Cholesky factor of its covariance, before `scale`. */
  readonly factor: Float64Array;
  readonly scale: number;
  /** Replaces the covariance, or the one from which adaptation goes on. */
  restart(covariance: Float64Array): void;
  /** Told of each generation, and of the share of chains whose first try was accepted. */
  learn?(points: readonly Float64Array[], acceptance: number): void;
}

/** Times the target's covariance, the best step for a Gaussian target (Gelman, Roberts and Gilks, 1996). */
export function optimalScaling(dimension: number): number {
  return 2.38 ** 2 / dimension;
}

/** The acceptance rate of that step: 0.44 in one dimension, falling to 0.234. */
export function optimalAcceptance(dimension: number): number {
  return 0.234 + 0.206 / dimension;
}

/** A Cholesky factor of a covariance that may be singular, whose diagonal is raised as little as will do. */
export function covarianceFactor(covariance: Float64Array): Float64Array {
  const size = Math.sqrt(covariance.length);
  const raised = covariance.slice();
  for (let jitter = 1e-14; jitter < 1e3; jitter *= 100) {
    const factor = cholesky(raised, size);
    if (factor) return factor;
    for (let i = 0; i < raised.length; i += size + 1) raised[i] += jitter * raised[i] || 1e-300;
  }
  throw new RangeError('a covariance is not finite');
}

/** `centre` + `scale` L `offset`, for a lower triangular L. */
export function displace(
  centre: ArrayLike<number>,
  factor: Float64Array,
  offset: ArrayLike<number>,
  scale = 1,
): Float64Array {
  const size = centre.length;
  const point = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    let step = 0;
    for (let j = 0; j <= i; j++) step += factor[i * size + j] * offset[j];
    point[i] = centre[i] + scale * step;
  }
  return point;
}

export function fixedProposal(covariance: Float64Array): Proposal {
  const proposal = {
    factor: covarianceFactor(covariance),
    scale: 1,
    restart(next: Float64Array): void {
      proposal.factor = covarianceFactor(next);
    },
  };
  return proposal;
}
