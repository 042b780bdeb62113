import type { Kernel, State } from '../../numerics/mcmc/chain.js';
import type { ModelEvidence, SamplerFacts } from '../../results/methods/calibration.js';
import type { Run } from '../engine.js';
import type { KeptChain } from './kept-chain.js';
import type { Posterior } from './posterior.js';

export interface Sampled extends SamplerFacts {
  readonly evidence?: ModelEvidence;
  /** Why the sampler's own test says that it has not converged. */
  readonly shortfall?: string;
}

/** Fills `kept` with draws of the posterior. */
export type Sampler = (posterior: Posterior, kept: KeptChain, run: Run) => Promise<Sampled>;

/** Lets an interruption through now and then, which an emulator never would. */
export function breathing<S extends State>(kernel: Kernel<S>, run: Run): Kernel<S> {
  let step = 0;
  return (states, random) =>
    ++step % 64 === 0 ? run.breathe().then(() => kernel(states, random)) : kernel(states, random);
}
