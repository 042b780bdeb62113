// Birth, death and the three updates of section 2.3.1. Kernels overlap so much that a change to one is
// seldom accepted while the other amplitudes stay put; most moves therefore draw all amplitudes afresh.
import type { Random } from '../../numerics/random.js';
import type { Particle } from './particle.js';
import { drawKernel, logPrecisionPrior, type Prior } from './prior.js';

export interface Proposal {
  readonly particle: Particle;
  /** The log of the acceptance ratio, less the likelihood and the prior of the amplitudes. */
  readonly logRatio: number;
  /** Whether the amplitudes are still to be drawn, from their conditional distribution. */
  readonly redraw: boolean;
}

/** Gives nothing where the move is impossible or leaves the prior's support. */
export type Move = (from: Particle, prior: Prior, random: Random, step: number) => Proposal | undefined;

// Births are proposed from the prior, and less often than deaths by the prior's own ratio, so all cancels.
export const birth: Move = (from, prior, random) => {
  if (from.kernels.length >= prior.maxKernels) return undefined;
  const kernels = [...from.kernels, drawKernel(prior, random)];
  return { particle: { ...from, kernels }, logRatio: 0, redraw: true };
};

export const death: Move = (from, _, random) => {
  if (from.kernels.length === 0) return undefined;
  const kernels = from.kernels.toSpliced(random.index(from.kernels.length), 1);
  return { particle: { ...from, kernels }, logRatio: 0, redraw: true };
};

/** Equation 2.35. */
export const updateAmplitude: Move = (from, _, random, step) => {
  const j = random.index(from.amplitudes.length);
  const amplitudes = from.amplitudes.with(j, from.amplitudes[j] + step * random.normal());
  return { particle: { ...from, amplitudes }, logRatio: 0, redraw: false };
};

/** Equation 2.36, with the Hastings factor that a multiplicative step needs. */
export const updatePrecision: Move = (from, prior, random, step) => {
  if (from.kernels.length === 0) return undefined;
  const j = random.index(from.kernels.length);
  const { precision: old, centre } = from.kernels[j];
  const logFactor = step * random.normal();
  const precision = old * Math.exp(logFactor);
  return {
    particle: { ...from, kernels: from.kernels.with(j, { precision, centre, column: [] }) },
    logRatio: logPrecisionPrior(prior, precision) - logPrecisionPrior(prior, old) + logFactor,
    redraw: true,
  };
};

/** Equation 2.37, reflected at the faces of the cube, which keeps it symmetric. */
export const updateCentre: Move = (from, _, random, step) => {
  if (from.kernels.length === 0) return undefined;
  const j = random.index(from.kernels.length);
  const { precision, centre: old } = from.kernels[j];
  const centre = old.map((x) => 1 - Math.abs(1 - (Math.abs(x + step * random.normal()) % 2)));
  const kernels = from.kernels.with(j, { precision, centre, column: [] });
  return { particle: { ...from, kernels }, logRatio: 0, redraw: true };
};
