import { squaredDistance } from '../vector.js';
import { accepts, type Kernel, type State, type Target } from './chain.js';
import { displace, type Proposal } from './proposal.js';

/** A point tried in this step, placed by its offset from the chain in units of the proposal. */
interface Trial {
  readonly offset: Float64Array;
  readonly logDensity: number;
}

/**
 * The log acceptance probability of going from `path[from]` to `path[to]`, once the trials between them
 * have been rejected in turn (Mira, 2001). It weighs that path against the same path walked backwards.
 */
function logAcceptance(path: readonly Trial[], from: number, to: number, stages: readonly number[]): number {
  let ratio = path[to].logDensity - path[from].logDensity;
  const direction = Math.sign(to - from);
  for (let stage = 1; stage < Math.abs(to - from) && ratio > -Infinity; stage++) {
    const forward = from + direction * stage;
    const backward = to - direction * stage;
    const squares =
      squaredDistance(path[from].offset, path[forward].offset) -
      squaredDistance(path[to].offset, path[backward].offset);
    ratio +=
      squares / (2 * stages[stage - 1] ** 2) +
      Math.log(-Math.expm1(logAcceptance(path, to, backward, stages))) -
      Math.log(-Math.expm1(logAcceptance(path, from, forward, stages)));
  }
  return Number.isNaN(ratio) ? -Infinity : Math.min(0, ratio);
}

/**
 * Random-walk Metropolis with delayed rejection: each of `stages` is the relative step size of one try.
 * One stage is plain Metropolis-Hastings; several with an adaptive proposal are DRAM (Haario et al., 2006).
 */
export function randomWalk<S extends State>(
  target: Target<S>,
  proposal: Proposal,
  stages: readonly number[] = [1],
): Kernel<S> {
  const dimension = Math.sqrt(proposal.factor.length);
  const origin: Float64Array = new Float64Array(dimension);
  return async (states, random) => {
    const next = states.slice();
    let waiting = states.map(({ logDensity }, chain) => ({ chain, path: [{ offset: origin, logDensity }] }));
    let acceptance = 0;
    for (let stage = 0; stage < stages.length && waiting.length > 0; stage++) {
      const offsets = waiting.map(() => random.normals(dimension));
      for (const offset of offsets) for (let i = 0; i < dimension; i++) offset[i] *= stages[stage];
      const tried = await target(
        waiting.map(({ chain }, i) =>
          displace(states[chain].point, proposal.factor, offsets[i], proposal.scale),
        ),
      );
      waiting = waiting.filter(({ chain, path }, i) => {
        path.push({ offset: offsets[i], logDensity: tried[i].logDensity });
        if (!accepts(logAcceptance(path, 0, stage + 1, stages), random)) return true;
        next[chain] = tried[i];
        return false;
      });
      if (stage === 0) acceptance = 1 - waiting.length / states.length;
    }
    proposal.learn?.(
      next.map(({ point }) => point),
      acceptance,
    );
    return next;
  };
}
