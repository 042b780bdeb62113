import type { ChainOptions } from '../../../grammar/methods/calibration-samplers.js';
import type { CalibrationOptions } from '../../../grammar/methods/calibration.js';
import { readLevels } from '../../models/requested-levels.js';
import { sum } from '../../numerics/vector.js';
import type { Engine, Plan, Setup } from '../engine.js';
import { dataOptions, experimentFrom, type Experiment } from '../experiments/experiment.js';
import { readExperiments } from '../experiments/read-experiments.js';
import { conclude } from './conclude.js';
import { readDesignSpace } from './design-space.js';
import { designExperiments, designFile } from './design.js';
import { planDiscrepancy } from './discrepancy.js';
import { isAdaptive, planEmulator, type EmulatorPlan } from './emulator.js';
import { checkMultipliers } from './hyperparameters.js';
import { infer } from './infer.js';
import { planSampler } from './plan-sampler.js';
import { distinct, parameterPositions, readProblem, type Problem } from './problem.js';
import { planProcessEmulator } from './process-emulator.js';
import { residualFactors } from './residual-factors.js';
import { planWasabi } from './wasabi.js';

/** Each step of GPMSA factorises a matrix of this order. */
const MOST_GPMSA_VALUES = 500;

/** Without data the responses are residuals, as if one experiment had observed zeros. */
function readData(
  options: CalibrationOptions,
  setup: Setup,
): { problem: Problem; known: readonly Experiment[] } {
  const { experiments, ...layout } = readExperiments(setup, parameterPositions(setup.model));
  const problem = readProblem(options, setup, layout);
  const data = dataOptions(setup.model);
  if (data?.simulation_variance)
    setup.check.warning(
      data,
      'simulation_variance',
      "'simulation_variance' has no effect outside 'experimental_design'",
    );
  const zeros = (): Experiment => experimentFrom(problem.terms, [], new Float64Array(problem.width));
  return { problem, known: experiments.length > 0 ? experiments : [zeros()] };
}

function emulatorOf(
  chain: ChainOptions,
  problem: Problem,
  known: readonly Experiment[],
  setup: Setup,
): EmulatorPlan | undefined {
  if (chain.kind !== 'gpmsa') return chain.emulator && planEmulator(chain.emulator, problem, setup);
  problem.terms.forEach(({ descriptor }, t) => {
    const count = sum(known.map(({ observations }) => observations[t].values.length));
    if (count <= MOST_GPMSA_VALUES) return;
    const cause = `'${descriptor}' has ${count} observed values, and GPMSA takes at most ${MOST_GPMSA_VALUES}`;
    throw setup.check.error(
      chain,
      undefined,
      cause,
      "Thin the data, or use 'queso' with 'model_discrepancy'.",
    );
  });
  return planProcessEmulator(chain, problem, setup);
}

function noteUnused(options: CalibrationOptions, chain: ChainOptions, { check }: Setup): void {
  if (chain.kind === 'gpmsa' || !isAdaptive(chain.emulator))
    check.unused(options, ['max_iterations', 'convergence_tolerance'], "only 'posterior_adaptive' uses it.");
  const evidence = options.model_evidence;
  if (evidence?.laplace_approx && !evidence.mc_approx)
    check.unused(evidence, ['evidence_samples'], "only 'mc_approx' uses it.");
}

function planChains(options: CalibrationOptions, chain: ChainOptions, setup: Setup): Plan {
  const space = options.experimental_design && readDesignSpace(options.experimental_design, setup);
  const { problem, known } = space ?? readData(options, setup);
  const { configurations } = distinct(known.map(({ configuration }) => configuration));
  const multipliers = options.calibrate_error_multipliers;
  checkMultipliers(multipliers, known.length, problem.terms.length, setup.check);
  if (space && (multipliers?.mode === 'per_experiment' || multipliers?.mode === 'both'))
    throw setup.check.error(
      multipliers,
      undefined,
      'the experiments of a design are not known beforehand',
      "Use 'one' or 'per_response'.",
    );
  noteUnused(options, chain, setup);
  const predictions = configurations.length * problem.width;
  const sampler = planSampler(options, chain, { problem, predictions }, setup);
  const calibration = { options, chain, problem, sampler, factors: residualFactors(options, setup, problem) };
  const buildEmulator = emulatorOf(chain, problem, known, setup);
  const requests = {
    levels: readLevels(options, problem.width, setup.check),
    discrepancy: options.model_discrepancy && planDiscrepancy(options.model_discrepancy, problem, setup),
  };
  return {
    async run(run) {
      if (!space) {
        const reserve = chain.kind !== 'gpmsa' && !isAdaptive(chain.emulator);
        const inference = await infer(
          calibration,
          known,
          await buildEmulator?.(configurations, run, reserve),
          run,
        );
        return conclude(calibration, inference, requests, run);
      }
      const { inference, design } = await designExperiments(space, calibration, buildEmulator, run);
      const { details, files, ...findings } = await conclude(calibration, inference, requests, run);
      return { ...findings, details: { ...details, design }, files: [...files, designFile(space, design)] };
    },
  };
}

export const bayesCalibration: Engine<CalibrationOptions> = (options, setup) =>
  options.package.kind === 'wasabi'
    ? planWasabi(options, options.package, setup)
    : planChains(options, options.package, setup);
