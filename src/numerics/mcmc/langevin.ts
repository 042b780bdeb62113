import { dot } from '../vector.js';
import { accepts, type Kernel, type State, type Target } from './chain.js';
import { displace, type Proposal } from './proposal.js';

export interface GradientState extends State {
  /** Of the log density. Zero where that is not finite. */
  readonly gradient: Float64Array;
}

/** Half of h L' g, cut short where the slope is so steep that the full drift would overshoot the mode. */
function drift({ gradient }: GradientState, factor: Float64Array, step: number): Float64Array {
  const size = gradient.length;
  const push = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) push[j] += 0.5 * step * factor[i * size + j] * gradient[i];
  }
  const excess = Math.sqrt(dot(push, push) / size) / 2;
  return excess > 1 ? push.map((value) => value / excess) : push;
}

/** The Metropolis-adjusted Langevin algorithm, with a truncated drift (Roberts and Tweedie, 1996). */
export function langevin<S extends GradientState>(
  target: Target<S>,
  proposal: Proposal,
  step: number,
): Kernel<S> {
  return async (states, random) => {
    const { factor } = proposal;
    const noises = states.map(({ point }) => random.normals(point.length));
    const offsets = states.map((state, c) => drift(state, factor, step).map((v, i) => v + noises[c][i]));
    const tried = await target(states.map(({ point }, c) => displace(point, factor, offsets[c], step)));
    return tried.map((state, c) => {
      const back = drift(state, factor, step).map((value, i) => value + offsets[c][i]);
      const hastings = (dot(noises[c], noises[c]) - dot(back, back)) / 2;
      return accepts(state.logDensity - states[c].logDensity + hastings, random) ? state : states[c];
    });
  };
}
