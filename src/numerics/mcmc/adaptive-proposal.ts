import { covarianceFactor, optimalAcceptance, optimalScaling, type Proposal } from './proposal.js';
import { RunningCovariance } from './running-covariance.js';

export interface Adaptation {
  /** Steps between updates of the covariance. */
  readonly period?: number;
  /** The step at which learning first changes the proposal. */
  readonly start?: number;
  /** A fixed multiple of the chains' covariance, in place of one tuned by the acceptance rate. */
  readonly multiple?: number;
}

interface History {
  readonly moments: RunningCovariance;
  moves: number;
}

/**
 * Adaptive Metropolis (Haario, Saksman and Tamminen, 2001), with two changes that let it recover from a
 * first guess that is wrong by orders of magnitude. A Robbins-Monro factor steers the acceptance rate
 * (Andrieu and Thoms, 2008). And time is cut into epochs that double in length, of which only the last two
 * are remembered, so that the climb from the starting point is forgotten.
 */
export class AdaptiveProposal implements Proposal {
  factor: Float64Array;
  scale = 1;
  private readonly dimension: number;
  private readonly period: number;
  /** The proposal as the epoch began. It fills in until the chains have moved enough to span the space. */
  private anchor: Float64Array;
  private older: History;
  private newer: History;
  private step = 0;
  private epochEnd: number;

  constructor(
    covariance: Float64Array,
    private readonly settings: Adaptation = {},
  ) {
    this.dimension = Math.sqrt(covariance.length);
    this.period = settings.period ?? Math.max(10, this.dimension);
    this.anchor = covariance;
    this.factor = covarianceFactor(covariance);
    this.older = this.emptyHistory();
    this.newer = this.emptyHistory();
    this.epochEnd = Math.max(settings.start ?? 0, 2 * this.period);
  }

  restart(covariance: Float64Array): void {
    this.anchor = covariance;
  }

  learn(points: readonly Float64Array[], acceptance: number): void {
    for (const history of [this.older, this.newer]) {
      for (const point of points) history.moments.add(point);
      history.moves += acceptance * points.length;
    }
    const { start = 0, multiple } = this.settings;
    if (++this.step < start) return;
    if (multiple === undefined) {
      const gain = Math.min(1, 2 * (this.step - start + 1) ** -0.6);
      this.scale *= Math.exp(gain * (acceptance - optimalAcceptance(this.dimension)));
    }
    if ((this.step - start) % this.period !== 0) return;
    if (this.step >= this.epochEnd) this.beginEpoch();
    this.factor = covarianceFactor(this.blend());
  }

  private emptyHistory(): History {
    return { moments: new RunningCovariance(this.dimension), moves: 0 };
  }

  private beginEpoch(): void {
    this.anchor = this.blend().map((entry) => entry * this.scale ** 2);
    this.scale = 1;
    this.older = this.newer;
    this.newer = this.emptyHistory();
    this.epochEnd = 2 * this.step;
  }

  /** A random walk needs about d moves for each independent point, and a covariance about d points. */
  private blend(): Float64Array {
    const { moments, moves } = this.older;
    const trust = moves / (moves + 4 + this.dimension ** 2);
    const multiple = this.settings.multiple ?? optimalScaling(this.dimension);
    return moments.covariance().map((entry, k) => trust * multiple * entry + (1 - trust) * this.anchor[k]);
  }
}
