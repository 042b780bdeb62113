import type { EmulatorOptions } from '../../../grammar/methods/calibration-samplers.js';
import type { GaussianProcess } from '../../numerics/gaussian-process/gaussian-process.js';
import type { DataFile } from '../../results/table.js';
import type { Run, Setup } from '../engine.js';
import { planExpansionEmulator } from './expansion-emulator.js';
import type { Configuration, Predictor, Problem } from './problem.js';
import { planProcessEmulator } from './process-emulator.js';

export interface Emulator extends Predictor {
  /** How many runs it was built from, and whether they were all imported. */
  readonly runs: number;
  readonly imported: boolean;
  /** Whether the simulator may run once more at each configuration, to check it. */
  readonly checkable: boolean;
  /** What the deck asks to have written of it. */
  readonly files?: readonly DataFile[];
  /** One for each response, over the parameters and the configuration, if that is the kind of emulator. */
  readonly processes?: readonly GaussianProcess[];
  /** The emulator with more runs of the simulator: rows of parameters and configuration, and their responses. */
  refit(rows: Float64Array, values: Float64Array): Promise<Emulator>;
}

/** Builds an emulator that is good at these configurations. With `reserve`, a budget of runs leaves some for a check. */
export type EmulatorPlan = (
  configurations: readonly Configuration[],
  run: Run,
  reserve?: boolean,
) => Promise<Emulator>;

export function planEmulator(options: EmulatorOptions, problem: Problem, setup: Setup): EmulatorPlan {
  return options.kind === 'gaussian_process'
    ? planProcessEmulator(options, problem, setup)
    : planExpansionEmulator(options, problem, setup);
}

export function isAdaptive(options: EmulatorOptions | undefined): boolean {
  return options?.posterior_adaptive ?? false;
}
