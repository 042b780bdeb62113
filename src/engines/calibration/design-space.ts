// What `experimental_design` starts from: two models, the data so far, and the configurations to choose among.
import type { DesignOptions } from '../../../grammar/methods/calibration.js';
import type { Model } from '../../models/model.js';
import { restrict, selectVariables } from '../../models/restrict.js';
import type { Random } from '../../numerics/random.js';

import { eachRow } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import { requireDistributions } from '../active-model.js';
import { drawSample } from '../draw-sample.js';
import type { Setup } from '../engine.js';
import { dataOptions, type Experiment } from '../experiments/experiment.js';
import { heldPositions, readExperiments } from '../experiments/read-experiments.js';
import { parameterPositions, readProblem, settingsOf, type Configuration, type Problem } from './problem.js';
import { perResponse } from './residual-factors.js';

export interface DesignSpace {
  readonly options: DesignOptions;
  /** That of the low-fidelity model. */
  readonly problem: Problem;
  /** The high-fidelity model, over the configuration variables alone. */
  readonly truth: Model;
  readonly known: readonly Experiment[];
  /** For each response, the variance of the noise to add to a high-fidelity run. */
  readonly addedNoise?: Float64Array;
  /** The variance that such a run has in the likelihood, if it is not simply 1. */
  readonly variances?: Float64Array;
  /** The variance of the noise on the low-fidelity responses when candidates are compared. */
  readonly trialNoise: Float64Array;
  /** The configurations that make up the initial experiments, and the candidates. */
  draw(random: Random): { initial: Configuration[]; candidates: Configuration[] };
}

function rowsOf(values: Float64Array, width: number): Configuration[] {
  return eachRow(values, width).map((row) => Array.from(row));
}

/** A variance of 0 is Dakota's way to say that there is none. */
function simulationVariance(model: Model, problem: Problem, setup: Setup): Float64Array | undefined {
  const options = dataOptions(model);
  if (!options?.simulation_variance?.some((variance) => variance > 0)) return undefined;
  if (options.simulation_variance.includes(0))
    throw setup.check.error(
      options,
      'simulation_variance',
      'some variances are 0 and some are not',
      'Make them all positive.',
    );
  return perResponse(setup, problem, options, 'simulation_variance');
}

function largestVariances(known: readonly Experiment[], { terms, width }: Problem): Float64Array | undefined {
  const largest = new Float64Array(width);
  for (const { observations } of known) {
    terms.forEach(({ start, length }, t) => {
      const most = observations[t].variances?.reduce((a, b) => Math.max(a, b)) ?? 0;
      largest.fill(Math.max(most, largest[start]), start, start + length);
    });
  }
  return largest.some((variance) => variance > 0) ? largest.map((variance) => variance || 1) : undefined;
}

function fidelitiesOf(options: DesignOptions, { model, check }: Setup): [low: Model, high: Model] {
  const { fidelities = [] } = model;
  if (fidelities.length !== 2) {
    throw check.error(
      options,
      undefined,
      'experimental design needs a low-fidelity model to calibrate and a high-fidelity one for data',
      "Point the method to a model with: surrogate ensemble ordered_model_fidelities 'LOW' 'HIGH'.",
    );
  }
  const [low, high] = fidelities.map(({ responses }) => responses.descriptors.length);
  if (low !== high) throw check.error(options, undefined, `the two models have ${low} and ${high} responses`);
  return [fidelities[0], fidelities[1]];
}

export function readDesignSpace(options: DesignOptions, setup: Setup): DesignSpace {
  const { check } = setup;
  const [low, high] = fidelitiesOf(options, setup);
  const configurationPositions = heldPositions(low, parameterPositions(low));
  const states = heldPositions(high, []);
  const count = states.length;
  if (count === 0 || count !== configurationPositions.length) {
    const cause = `the low-fidelity model has ${counted(configurationPositions.length, 'state variable')} and the high-fidelity one ${count}`;
    throw check.error(
      options,
      undefined,
      cause,
      'Declare the configuration variables as state variables of both.',
    );
  }
  const data = dataOptions(high)?.data
    ? readExperiments({ ...setup, model: high }, [])
    : readExperiments({ ...setup, model: low }, parameterPositions(low));
  const known = data.experiments;
  if (known.length > 0 && data.configurationPositions.length !== count)
    throw check.error(
      options,
      undefined,
      'the data do not say where they were taken',
      `Set 'num_config_variables ${count}'.`,
    );
  if (known.length + options.initial_samples === 0)
    throw check.error(
      options,
      'initial_samples',
      'there is no experiment to start from',
      'Ask for at least 1.',
    );

  const problem = readProblem(
    options,
    { ...setup, model: low },
    { terms: data.terms, configurationPositions },
  );
  const file = options.import_candidate_points_file;
  const listed = file ? rowsOf(setup.data.table(file, settingsOf(problem)), count) : [];
  if (file && listed.length > options.num_candidates)
    check.warning(
      file,
      undefined,
      `only the first ${options.num_candidates} of the file's ${listed.length} candidates are used`,
      "Raise 'num_candidates'.",
    );
  const lacking = {
    initial: options.initial_samples - known.length,
    candidates: options.num_candidates - listed.length,
  };
  if (lacking.initial > 0 || lacking.candidates > 0)
    requireDistributions(options, setup, restrict(low, configurationPositions));
  const fill = (wanted: number, random: Random): Configuration[] =>
    wanted > 0
      ? rowsOf(
          drawSample(selectVariables(low.variables, configurationPositions), wanted, 'lhs', random),
          count,
        )
      : [];

  const addedNoise = simulationVariance(high, problem, setup);
  const variances = addedNoise ?? largestVariances(known, problem);
  return {
    options,
    problem,
    truth: restrict(high, states),
    known,
    addedNoise,
    variances,
    trialNoise:
      simulationVariance(low, problem, setup) ?? variances ?? new Float64Array(problem.width).fill(1),
    draw: (random) => ({
      initial: fill(lacking.initial, random.stream('initial')),
      candidates: [
        ...listed.slice(0, options.num_candidates),
        ...fill(lacking.candidates, random.stream('candidates')),
      ],
    }),
  };
}
