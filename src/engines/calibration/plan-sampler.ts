import type { ChainOptions } from '../../../grammar/methods/calibration-samplers.js';
import type { CalibrationOptions } from '../../../grammar/methods/calibration.js';
import { counted } from '../../text.js';
import type { Setup } from '../engine.js';
import { keptLength, type Schedule } from './kept-chain.js';
import { planDream, tempering } from './population-samplers.js';
import type { Problem } from './problem.js';
import type { Sampler } from './sampler.js';
import { logitSpace, normalSpace, physicalSpace, type Space } from './space.js';
import { planWalk } from './walk-sampler.js';

export interface SamplerPlan {
  readonly name: string;
  readonly schedule: Schedule;
  readonly space: Space;
  readonly sample: Sampler;
}

const MOST_KEPT_VALUES = 1e8;
const MOST_PARAMETERS = 1000;
/** In numbers. A particle takes the room of about 100 besides its own. */
const MOST_POPULATION = 2e8;

function readSchedule(
  options: CalibrationOptions,
  chain: ChainOptions,
  chains: number,
  { check }: Setup,
): Schedule {
  const { burn_in_samples, sub_sampling_period: period } = options;
  const steps = Math.floor(chain.chain_samples / chains);
  const schedule = { chains, steps, burnIn: Math.ceil(burn_in_samples / chains), period };
  if (chains * keptLength(schedule) >= 2) return schedule;
  throw check.error(
    chain,
    'chain_samples',
    `${counted(chain.chain_samples, 'sample')} in ${counted(chains, 'chain')} leave fewer than 2 after a burn-in of ${burn_in_samples} and thinning by ${period}`,
    "Raise 'chain_samples', which counts the burn-in too.",
  );
}

function readSpace(chain: ChainOptions, { prior, parameters }: Problem, { check }: Setup): Space {
  if (!chain.standardized_space)
    return (chain.logit_transform ? logitSpace : physicalSpace)(prior, parameters);
  check.unused(chain, ['logit_transform'], 'the standardized space has no bounds.');
  return normalSpace(prior);
}

/** `predictions` is how many responses a draw has over all configurations. */
export function planSampler(
  options: CalibrationOptions,
  chain: ChainOptions,
  { problem, predictions }: { problem: Problem; predictions: number },
  setup: Setup,
): SamplerPlan {
  const { check } = setup;
  const size = problem.prior.dimension;
  const name = chain.kind === 'dream' ? 'dream' : chain.algorithm;
  const tempered = name === 'multilevel';
  const chains = chain.chains ?? (tempered ? Math.max(2, Math.round(Math.sqrt(chain.chain_samples) / 2)) : 1);
  const schedule = readSchedule(options, chain, chains, setup);
  const kept = chains * keptLength(schedule);
  if (size > MOST_PARAMETERS)
    throw check.error(
      options,
      undefined,
      `there are ${size} parameters, and the limit is ${MOST_PARAMETERS}`,
    );
  if (kept * (problem.whole.variables.list.length + 1) > MOST_KEPT_VALUES) {
    const cause = `keeping ${counted(kept, 'sample')} takes more than the limit of ${counted(MOST_KEPT_VALUES, 'number')}`;
    throw check.error(chain, 'chain_samples', cause, "Thin the chain with 'sub_sampling_period'.");
  }
  if (tempered && chain.chain_samples * (100 + 2 * size + predictions) > MOST_POPULATION) {
    const cause = `${counted(chain.chain_samples, 'particle')} with ${counted(predictions, 'response')} each take more than the limit of ${counted(MOST_POPULATION, 'number')}`;
    throw check.error(chain, 'chain_samples', cause, "Use fewer, or 'dream'.");
  }
  const plan = { name, schedule, space: readSpace(chain, problem, setup) };
  if (chain.kind === 'dream') return { ...plan, sample: planDream(chain) };
  if (!tempered) return { ...plan, sample: planWalk(chain, size, setup) };
  check.unused(
    chain,
    ['proposal_covariance', 'pre_solve'],
    "'multilevel' starts from the prior and fits its own proposals.",
  );
  return { ...plan, sample: tempering };
}
