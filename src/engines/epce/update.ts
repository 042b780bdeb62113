// Metropolis-Hastings on the random coefficients (algorithm 1, keeping the repeated state after a rejection).
import type { ExtendedChaosOptions } from '../../../grammar/methods/epce.js';
import { identity } from '../../numerics/matrix.js';
import { AdaptiveProposal } from '../../numerics/mcmc/adaptive-proposal.js';
import { accepts, runChains, type Kernel, type State } from '../../numerics/mcmc/chain.js';
import { chainEffectiveSize, splitRHat } from '../../numerics/mcmc/diagnostics.js';
import { independence } from '../../numerics/mcmc/independence.js';
import { covarianceFactor, fixedProposal, optimalScaling } from '../../numerics/mcmc/proposal.js';
import { randomWalk } from '../../numerics/mcmc/random-walk.js';
import { RunningCovariance } from '../../numerics/mcmc/running-covariance.js';
import { effectiveSampleSize, resample } from '../../numerics/smc/weights.js';
import { sortWithOrder } from '../../numerics/statistics/sort.js';
import { range, sortedQuantile, subsample } from '../../numerics/vector.js';
import type { ChaosChains } from '../../results/methods/epce.js';
import type { Run } from '../engine.js';
import { kernelPrior } from './kernel-prior.js';
import { logLikelihoodOf, type Observed } from './observations.js';
import { deviationAt, type RandomChaos } from './random-chaos.js';
import type { Lines } from './response-distribution.js';

export interface Posterior {
  readonly draws: readonly Float64Array[];
  readonly chains: ChaosChains;
}

interface Link extends State {
  readonly logLikelihood: number;
}

const CHAINS = 4;
const STARTS = 128;
const WALKING_SHARE = 0.2;

/**
 * The mean term keeps its prior distribution (equation 25). Each draw takes the prior value of its own rank,
 * which preserves how the mean goes with the other coefficients.
 */
function restoreMean(draws: readonly Float64Array[], prior: readonly Float64Array[]): void {
  const sorted = Float64Array.from(prior, (draw) => draw[0]).sort();
  const { order } = sortWithOrder(Float64Array.from(draws, (draw) => draw[0]));
  order.forEach((i, rank) => (draws[i][0] = sortedQuantile(sorted, (rank + 0.5) / draws.length)));
}

/** Undefined if no coefficient varies. */
export async function update(
  chaos: RandomChaos,
  lines: Lines,
  observed: readonly Observed[],
  options: ExtendedChaosOptions,
  { random, breathe }: Pick<Run, 'random' | 'breathe'>,
): Promise<Posterior | undefined> {
  const prior = kernelPrior(chaos.draws);
  const { dimension } = prior;
  if (dimension === 0) return undefined;
  const likelihood = logLikelihoodOf(observed, deviationAt(chaos, []));
  const target = async (points: readonly Float64Array[]): Promise<Link[]> => {
    await breathe();
    return points.map((point) => {
      const draw = prior.coefficients(point);
      if (!options.update_mean) draw[0] = chaos.moments.means[0];
      const logLikelihood = likelihood(lines.distribution(draw, options.samples_on_emulator >> 1));
      return { point, logLikelihood, logDensity: logLikelihood + prior.logDensity(point) };
    });
  };

  const tried = await target(range(STARTS).map(() => prior.draw(random)));
  const logWeights = tried.map(({ logLikelihood }) => logLikelihood);
  let states: readonly Link[] = Array.from(resample(logWeights, random, CHAINS), (i) => tried[i]);
  const burnIn = Math.ceil(options.burn_in_samples / CHAINS);
  const fit = new RunningCovariance(dimension);
  const learning = new AdaptiveProposal(
    identity(dimension).map((entry) => entry * optimalScaling(dimension)),
  );
  await runChains(randomWalk(target, learning), states, burnIn, random, (next, step) => {
    states = next;
    if (step >= burnIn / 3) for (const { point } of next) fit.add(point);
  });

  // Steps alternate with leaps, which forget the state at once: from the prior if the data are weak,
  // and otherwise from a fit to the burn-in.
  const covariance = fit.covariance();
  const walk = randomWalk(
    target,
    fixedProposal(covariance.map((entry) => entry * optimalScaling(dimension))),
  );
  const fromPrior: Kernel<Link> = async (from) =>
    (await target(from.map(() => prior.draw(random)))).map((to, c) =>
      accepts(to.logLikelihood - from[c].logLikelihood, random) ? to : from[c],
    );
  const weak = effectiveSampleSize(logWeights) > STARTS / 4;
  const leap = weak ? fromPrior : independence(target, fit.mean, covarianceFactor(covariance));
  const either: Kernel<Link> = (from) => (random.uniform() < WALKING_SHARE ? walk : leap)(from, random);
  const chains = range(CHAINS).map((): Link[] => []);
  const acceptance = await runChains(
    either,
    states,
    Math.ceil(options.chain_samples / CHAINS),
    random,
    (next) => next.forEach((state, c) => chains[c].push(state)),
  );

  const axes = range(dimension).map((k) =>
    chains.map((chain) => Float64Array.from(chain, ({ point }) => point[k])),
  );
  const draws = subsample(chains.flat(), 2 * chaos.draws.length).map(({ point }) =>
    prior.coefficients(point),
  );
  if (!options.update_mean) restoreMean(draws, chaos.draws);
  return {
    draws,
    chains: {
      observations: observed.length,
      acceptance,
      r_hat: Math.max(...axes.map(splitRHat)),
      effective_sample_size: Math.min(...axes.map(chainEffectiveSize)),
      traces: chains.map((chain) => subsample(chain, 250).map(({ logLikelihood }) => logLikelihood)),
    },
  };
}
