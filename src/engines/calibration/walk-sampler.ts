import type { WalkOptions } from '../../../grammar/methods/calibration-samplers.js';
import { AdaptiveProposal, type Adaptation } from '../../numerics/mcmc/adaptive-proposal.js';
import { runChains, type Kernel } from '../../numerics/mcmc/chain.js';
import { langevin } from '../../numerics/mcmc/langevin.js';
import { fixedProposal, type Proposal } from '../../numerics/mcmc/proposal.js';
import { randomWalk } from '../../numerics/mcmc/random-walk.js';
import { range } from '../../numerics/vector.js';
import type { Setup } from '../engine.js';
import { withGradients } from './derivatives.js';
import { planProposal } from './first-proposal.js';
import { findMode } from './mode.js';
import type { Draw } from './posterior.js';
import { breathing, type Sampler } from './sampler.js';

/** The second try of delayed rejection, against the first. A proposal that nothing tunes may be far too wide. */
const SECOND_TRY = { tuned: 0.5, fixed: 0.2 };

const TUNING = {
  delayed: ['dr_num_stages', 'dr_scale_type', 'dr_scale'],
  adaptive: ['am_period_num_steps', 'am_starting_step', 'am_scale'],
  langevin: ['mala_step_size'],
} as const;

function readTuning(options: WalkOptions, { check }: Setup): { stages: number[]; adaptation?: Adaptation } {
  const { algorithm } = options;
  const delayed = algorithm === 'dram' || algorithm === 'delayed_rejection';
  const adaptive = algorithm === 'dram' || algorithm === 'adaptive_metropolis';
  if (options.kind !== 'muq')
    return {
      stages: delayed ? [1, SECOND_TRY[adaptive ? 'tuned' : 'fixed']] : [1],
      adaptation: adaptive ? {} : undefined,
    };

  const unused = [
    ...(delayed ? [] : TUNING.delayed),
    ...(adaptive ? [] : TUNING.adaptive),
    ...(algorithm === 'mala' ? [] : TUNING.langevin),
  ];
  check.unused(options, unused, `'${algorithm}' does not use it.`);
  const type = options.dr_scale_type.toLowerCase();
  if (type !== 'power' && type !== 'linear')
    check.error(
      options,
      'dr_scale_type',
      `'${options.dr_scale_type}' is no scale type`,
      "Use 'Power' or 'Linear'.",
    );
  const stage = (i: number): number => Math.sqrt(options.dr_scale / (type === 'power' ? 2 ** i : i + 1));
  const { am_period_num_steps: period, am_starting_step: start, am_scale: multiple } = options;
  return {
    stages: delayed ? range(options.dr_num_stages).map(stage) : [1],
    adaptation: adaptive ? { period, start, multiple } : undefined,
  };
}

/**
 * Takes the covariance again every `period` steps. A proposal that followed the chain for ever would bias
 * it, so the covariances are averaged, later ones weighing more, and the changes die away.
 */
function refreshed<S extends Draw>(
  kernel: Kernel<S>,
  proposal: Proposal,
  period: number | undefined,
  covarianceAt: (draw: Draw) => Float64Array | Promise<Float64Array>,
): Kernel<S> {
  if (!period) return kernel;
  let step = 0;
  let average: Float64Array | undefined;
  return async (states, random) => {
    if (++step % period === 0) {
      const updates = step / period;
      const latest = await covarianceAt(states[updates % states.length]);
      average = average?.map((entry, k) => entry + (2 * (latest[k] - entry)) / (updates + 1)) ?? latest;
      proposal.restart(average);
    }
    return kernel(states, random);
  };
}

/** The random-walk and Langevin samplers. The first chain starts at the initial point, the rest at draws of the prior. */
export function planWalk(options: WalkOptions, size: number, setup: Setup): Sampler {
  const { stages, adaptation } = readTuning(options, setup);
  const rule = planProposal(options.proposal_covariance, size, setup);
  const source = options.proposal_covariance?.source;
  const period = source?.kind === 'derivatives' ? source.update_period : undefined;
  const preSolve = options.pre_solve
    ? options.pre_solve !== 'none'
    : options.kind === 'gpmsa' || !!options.emulator;

  return async (posterior, kept, run) => {
    const { random } = run;
    const { chains, steps } = kept.schedule;
    const points = [posterior.toPoint(posterior.initialValues()), ...posterior.drawPrior(chains - 1, random)];
    let start = await posterior.start(points, random);
    if (preSolve) {
      run.progress('searching for the posterior mode');
      const modes = await Promise.all(start.map(({ values }) => findMode(posterior, values)));
      start = await posterior.start(
        modes.map((mode, c) => posterior.toPoint((mode ?? start[c]).values)),
        random,
      );
    }
    run.progress('sampling the posterior');
    const covariance = await rule(posterior, start[0]);
    const proposal = adaptation ? new AdaptiveProposal(covariance, adaptation) : fixedProposal(covariance);
    const advance = async <S extends Draw>(
      kernel: Kernel<S>,
      from: S[],
    ): Promise<{ acceptance_rate: number }> => {
      const whole = breathing(
        refreshed(kernel, proposal, period, (draw) => rule(posterior, draw)),
        run,
      );
      return { acceptance_rate: await runChains(whole, from, steps, random, kept.keep) };
    };
    if (options.kind !== 'muq' || options.algorithm !== 'mala')
      return advance(randomWalk(posterior.target, proposal, stages), start);
    const target = withGradients(posterior, 'logDensity');
    return advance(
      langevin(target, proposal, options.mala_step_size),
      await target(start.map(({ point }) => point)),
    );
  };
}
