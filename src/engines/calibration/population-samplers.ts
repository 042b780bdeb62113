import type { ChainOptions } from '../../../grammar/methods/calibration-samplers.js';
import { runChains } from '../../numerics/mcmc/chain.js';
import { Dream } from '../../numerics/mcmc/dream.js';
import { temperedSample } from '../../numerics/mcmc/tempered.js';
import { counted } from '../../text.js';
import { impossible, type Draw } from './posterior.js';
import { breathing, type Sampled, type Sampler } from './sampler.js';

export function planDream(options: Extract<ChainOptions, { kind: 'dream' }>): Sampler {
  return async (posterior, kept, run) => {
    const { random } = run;
    const { chains, steps } = kept.schedule;
    run.progress('sampling the posterior');
    const dream = new Dream(posterior.target, posterior.drawPrior(10 * posterior.dimension + 10, random), {
      crossovers: options.num_cr,
      pairs: options.crossover_chain_pairs,
      threshold: options.gr_threshold,
      jumpPeriod: options.jump_step,
    });
    const start = await posterior.start(posterior.drawPrior(chains, random), random);
    const acceptance_rate = await runChains(breathing(dream.kernel, run), start, steps, random, kept.keep);
    const { crossoverProbabilities, convergedAt, resets } = dream;
    return {
      acceptance_rate,
      dream: { crossover_probabilities: crossoverProbabilities, converged_at: convergedAt, resets },
      shortfall:
        convergedAt === undefined
          ? `DREAM's Gelman-Rubin statistic never fell below ${options.gr_threshold} in ${counted(steps, 'generation')}. Raise 'chain_samples'.`
          : undefined,
    };
  };
}

export const tempering: Sampler = async (posterior, kept, run): Promise<Sampled> => {
  const { chains, steps } = kept.schedule;
  run.progress('tempering from the prior to the posterior');
  const prior = await posterior.target(posterior.drawPrior(chains * steps, run.random));
  if (!posterior.best) throw impossible(posterior);
  const target = async (points: Float64Array[]): Promise<Draw[]> => {
    await run.breathe();
    return posterior.target(points);
  };
  const { particles, exponents, ...found } = await temperedSample(target, prior, chains, run.random);
  for (let step = 0; step < steps; step++)
    kept.keep(particles.slice(step * chains, (step + 1) * chains), step);
  const reached = exponents[exponents.length - 1];
  return {
    acceptance_rate: found.acceptance,
    exponents,
    evidence: {
      method: 'tempering',
      log_evidence: found.logEvidence,
      standard_error: found.logEvidenceError,
    },
    shortfall:
      reached < 1
        ? `tempering stopped after ${exponents.length} levels, with the likelihood's exponent at ${reached.toPrecision(3)}. Narrow the prior, or use 'dram' with 'pre_solve'.`
        : undefined,
  };
};
