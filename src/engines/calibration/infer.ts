// From experiments to a kept chain: the emulator, the sampler, and the loop that refines one for the other.
import type { ChainOptions } from '../../../grammar/methods/calibration-samplers.js';
import type { CalibrationOptions } from '../../../grammar/methods/calibration.js';
import type { EmulatorSummary } from '../../results/methods/calibration.js';
import { counted } from '../../text.js';
import { stage, type Run } from '../engine.js';
import type { Experiment } from '../experiments/experiment.js';
import { isAdaptive, type Emulator } from './emulator.js';
import { KennedyOHagan } from './gpmsa.js';
import { multipliersFor } from './hyperparameters.js';
import { KeptChain } from './kept-chain.js';
import { Misfit } from './misfit.js';
import { findMode } from './mode.js';
import type { SamplerPlan } from './plan-sampler.js';
import { impossible, measurementLikelihood, Posterior, type Draw } from './posterior.js';
import type { Problem } from './problem.js';
import { expectedError, measuredError, refinementPoints } from './refinement.js';
import type { Sampled } from './sampler.js';

/** A checked deck, apart from its data. */
export interface Calibration {
  readonly options: CalibrationOptions;
  readonly chain: ChainOptions;
  readonly problem: Problem;
  readonly factors: Float64Array;
  readonly sampler: SamplerPlan;
}

export interface Inference {
  readonly posterior: Posterior;
  readonly kept: KeptChain;
  readonly sampled: Sampled;
  /** The highest point found. */
  readonly mode: Draw;
  readonly emulator?: Emulator;
  readonly emulation?: EmulatorSummary;
  /** Why the emulator is not to be trusted. */
  readonly doubt?: string;
}

/** An emulator error of this many standard deviations can move the posterior by as many of its own. */
const TOLERABLE_ERROR = 0.5;

async function sampleOnce(
  calibration: Calibration,
  misfit: Misfit,
  emulator: Emulator | undefined,
  run: Run,
): Promise<Inference> {
  const { chain, problem, sampler } = calibration;
  const posterior = new Posterior({
    problem,
    predictor: emulator ?? problem.simulator,
    likelihood:
      chain.kind === 'gpmsa' && emulator?.processes
        ? new KennedyOHagan(misfit, problem, emulator.processes)
        : measurementLikelihood(misfit, problem),
    space: sampler.space,
    tally: { runs: 0, failures: 0 },
  });
  const kept = new KeptChain(sampler.schedule, posterior.dimension, posterior.predictions);
  const sampled = await sampler.sample(posterior, kept, run);
  const { best } = posterior;
  if (!best) throw impossible(posterior);
  // On the simulator, polishing the best draw costs runs, and is done only where the mode itself is needed.
  const polish = emulator ?? calibration.options.model_evidence?.laplace_approx;
  const mode = (polish && (await findMode(posterior, best.values))) || best;
  return { posterior, kept, sampled, mode, emulator };
}

async function assess(inference: Inference, emulator: Emulator, accountedFor: boolean): Promise<Inference> {
  const { posterior, kept, mode } = inference;
  const { processes, runs, checkable } = emulator;
  // A Gaussian process on few runs can be far too sure of itself, so one real run is worth its cost.
  const errors = [
    processes ? expectedError(posterior, kept, processes) : NaN,
    checkable ? (await measuredError(posterior, [mode.values])).error : NaN,
  ].filter(Number.isFinite);
  const error = errors.length > 0 ? Math.max(...errors) : NaN;
  const doubt =
    error > TOLERABLE_ERROR && !accountedFor
      ? `where the posterior lies, the emulator errs by about ${error.toPrecision(2)} standard deviations of the data. Build it from more runs, or use 'posterior_adaptive'.`
      : undefined;
  return { ...inference, emulation: { runs, error, refinements: [] }, doubt };
}

export async function infer(
  calibration: Calibration,
  experiments: readonly Experiment[],
  first: Emulator | undefined,
  run: Run,
): Promise<Inference> {
  const { options, chain, problem, factors } = calibration;
  const multipliers = multipliersFor(
    options.calibrate_error_multipliers,
    experiments.length,
    problem.terms.length,
  );
  const misfit = new Misfit(problem, experiments, multipliers, factors);
  let inference = await sampleOnce(calibration, misfit, first, stage(run, 'chain'));
  if (!first) return inference;
  if (chain.kind === 'gpmsa' || !isAdaptive(chain.emulator) || options.max_iterations === 0)
    return assess(inference, first, chain.kind === 'gpmsa');

  const refinements: number[] = [];
  for (let emulator = first; ;) {
    const { posterior, kept, mode } = inference;
    run.progress(`checking the emulator, round ${refinements.length + 1}`);
    const { error, rows, values } = await measuredError(
      posterior,
      refinementPoints(kept, mode.values, posterior.size),
    );
    const emulation = { runs: emulator.runs, error, refinements };
    if (error <= options.convergence_tolerance) return { ...inference, emulation };
    if (Number.isNaN(error))
      return {
        ...inference,
        emulation,
        doubt: "the simulator failed at every point checked in the emulator's posterior.",
      };
    if (refinements.length === options.max_iterations) {
      const doubt = `after ${counted(refinements.length, 'refinement')} the emulator still errs by ${error.toPrecision(2)} standard deviations of the data, above the tolerance of ${options.convergence_tolerance}. Raise 'max_iterations', or use a richer emulator.`;
      return { ...inference, emulation, doubt };
    }
    refinements.push(error);
    emulator = await emulator.refit(rows, values);
    inference = await sampleOnce(calibration, misfit, emulator, stage(run, `chain ${refinements.length}`));
  }
}
