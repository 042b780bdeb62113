import { solveLower } from '../matrix.js';
import { dot } from '../vector.js';
import { accepts, type Kernel, type State, type Target } from './chain.js';
import { displace } from './proposal.js';

const FREEDOM = 8;

/** Metropolis-Hastings with draws from a fixed Student distribution, whose tails keep chains from sticking. */
export function independence<S extends State>(
  target: Target<S>,
  centre: Float64Array,
  factor: Float64Array,
): Kernel<S> {
  const size = centre.length;
  const offset = new Float64Array(size);
  function logWeight({ point, logDensity }: S): number {
    for (let i = 0; i < size; i++) offset[i] = point[i] - centre[i];
    solveLower(factor, offset);
    return logDensity + 0.5 * (FREEDOM + size) * Math.log1p(dot(offset, offset) / FREEDOM);
  }
  return async (states, random) => {
    const tried = await target(
      states.map(() =>
        displace(centre, factor, random.normals(size), Math.sqrt(FREEDOM / 2 / random.gamma(FREEDOM / 2))),
      ),
    );
    return tried.map((state, c) =>
      accepts(logWeight(state) - logWeight(states[c]), random) ? state : states[c],
    );
  };
}
