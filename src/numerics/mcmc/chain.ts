import type { Random } from '../random.js';

/** A point, with the log of a density that need not be normalised. A target may add fields of its own. */
export interface State {
  readonly point: Float64Array;
  /** Minus infinity where the density is zero or unknown; never NaN. */
  readonly logDensity: number;
}

/** Evaluates a batch of points, which it may keep. */
export type Target<S extends State> = (points: Float64Array[]) => S[] | Promise<S[]>;

/** One step of several chains, side by side. A chain that stays put keeps the very same state object. */
export type Kernel<S extends State> = (states: readonly S[], random: Random) => Promise<S[]>;

/** The Metropolis test. It rejects NaN, which is the ratio of two zero densities. */
export function accepts(logRatio: number, random: Random): boolean {
  return logRatio >= 0 || Math.log(random.uniform()) < logRatio;
}

/** Takes `steps` steps and hands each generation to `keep`. Returns the fraction of steps that moved. */
export async function runChains<S extends State>(
  kernel: Kernel<S>,
  start: readonly S[],
  steps: number,
  random: Random,
  keep: (states: readonly S[], step: number) => void,
): Promise<number> {
  let states = start;
  let moves = 0;
  for (let step = 0; step < steps; step++) {
    const next = await kernel(states, random);
    for (let i = 0; i < next.length; i++) if (next[i] !== states[i]) moves++;
    states = next;
    keep(states, step);
  }
  return moves / (steps * start.length);
}
