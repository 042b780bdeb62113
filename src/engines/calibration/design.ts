// Sequential design by mutual information (Lewis et al., 2016): calibrate, choose, run, and calibrate again.
import { MethodError } from '../../errors.js';
import type { Random } from '../../numerics/random.js';
import { distanceTable, mutualInformation } from '../../numerics/statistics/information.js';
import { range, rowOf, stack } from '../../numerics/vector.js';
import type { DesignChoice, ExperimentalDesign } from '../../results/methods/calibration.js';
import type { DataFile } from '../../results/table.js';
import { stage, type Run } from '../engine.js';
import { experimentFrom, type Experiment } from '../experiments/experiment.js';
import type { DesignSpace } from './design-space.js';
import type { EmulatorPlan } from './emulator.js';
import { infer, type Calibration, type Inference } from './infer.js';
import { independentDraws, LEAST_DRAWS } from './information-gain.js';
import { chainSeries } from './marginals.js';
import { crossed, distinct, settingsOf, type Configuration } from './problem.js';

const SETTLED = 0.05;

/** The high-fidelity responses at each configuration, with their noise. A failed run has NaN. */
async function observe(
  { truth, addedNoise, problem }: DesignSpace,
  at: readonly Configuration[],
  run: Run,
): Promise<number[][]> {
  if (at.length === 0) return [];
  const { values } = await truth.evaluate(stack(at));
  return at.map((configuration, k) => {
    const row = Array.from(
      rowOf(values, problem.width, k),
      (y, j) => y + Math.sqrt(addedNoise?.[j] ?? 0) * run.random.normal(),
    );
    if (!row.every(Number.isFinite))
      run.warn(`the high-fidelity model failed at (${configuration.join(', ')}), which gives no data.`);
    return row;
  });
}

function asExperiments(
  { problem, variances }: DesignSpace,
  at: readonly Configuration[],
  rows: readonly number[][],
): Experiment[] {
  return rows.flatMap((row, k) =>
    row.every(Number.isFinite) ? [experimentFrom(problem.terms, at[k], row, variances)] : [],
  );
}

/**
 * A greedy batch: each pick is the candidate that says most about the parameters together with the picks before
 * it. The candidates for one place share their noise, so that their differences are not lost in it.
 */
async function choose(
  { options, problem, trialNoise }: DesignSpace,
  inference: Inference,
  batch: { candidates: readonly Configuration[]; size: number },
  run: Run,
): Promise<{ configuration: Configuration; information: number }[]> {
  const { posterior, kept } = inference;
  const { candidates } = batch;
  const { width, whole } = problem;
  const sizes = range(posterior.size).map((i) => chainSeries('', kept.column(i), kept.chains).effectiveSize);
  const draws = independentDraws(inference, 2 * Math.min(...sizes));
  const { values } = await posterior.parts.predictor.evaluate(crossed(draws, posterior.size, candidates));
  const responses = (k: number, c: number): Float64Array =>
    rowOf(values, width, k * candidates.length + c).slice(0, whole.responses.primaryCount);
  const sound = range(draws.length).filter((k) =>
    rowOf(values, width * candidates.length, k).every(Number.isFinite),
  );
  if (sound.length < LEAST_DRAWS) {
    throw new MethodError(
      `only ${sound.length} distinct draws of the posterior gave responses at every candidate, too few to estimate mutual information. Raise 'chain_samples', or use an adaptive sampler.`,
    );
  }
  const parameters = distanceTable(sound.map((k) => draws[k]));
  const noiseOf = (random: Random): Float64Array =>
    trialNoise.map((variance) => Math.sqrt(variance) * random.normal());
  const open = new Set(range(candidates.length));
  const picks = [];
  let seen = sound.map((): Float64Array => new Float64Array(0));
  while (picks.length < batch.size) {
    const noises = sound.map(() => noiseOf(run.random));
    let best = { candidate: -1, information: -Infinity, joint: seen };
    for (const candidate of open) {
      await run.breathe();
      const joint = sound.map((k, i) =>
        stack([seen[i], responses(k, candidate).map((y, j) => y + noises[i][j])]),
      );
      const information = mutualInformation(parameters, distanceTable(joint), options.ksg2);
      if (information > best.information) best = { candidate, information, joint };
    }
    open.delete(best.candidate);
    seen = best.joint;
    picks.push({ configuration: candidates[best.candidate], information: best.information });
  }
  // With no dependence at all, the estimate has a standard deviation of about 1 / sqrt(3 n).
  if (picks[0].information < 2 / Math.sqrt(3 * sound.length)) {
    run.warn(
      "no candidate had a mutual information clearly above zero, so a choice was no better than a random one. Raise 'chain_samples', or accept that one more experiment adds little.",
    );
  }
  return picks;
}

export async function designExperiments(
  space: DesignSpace,
  calibration: Calibration,
  buildEmulator: EmulatorPlan | undefined,
  run: Run,
): Promise<{ inference: Inference; design: ExperimentalDesign }> {
  const { batch_size, max_hifi_evaluations: budget = Infinity } = space.options;
  const drawn = space.draw(run.random);
  let { candidates } = drawn;
  run.progress('running the initial experiments');
  const experiments = [
    ...space.known,
    ...asExperiments(space, drawn.initial, await observe(space, drawn.initial, stage(run, 'initial'))),
  ];
  if (experiments.length === 0)
    throw new MethodError('the high-fidelity model failed in every initial experiment');
  const everywhere = distinct([
    ...experiments.map(({ configuration }) => configuration),
    ...candidates,
  ]).configurations;
  let inference = await infer(calibration, experiments, await buildEmulator?.(everywhere, run), run);

  const choices: DesignChoice[] = [];
  for (let iteration = 1, previous = NaN; ; iteration++) {
    const round = stage(run, `design ${iteration}`);
    run.progress(`choosing experiments, round ${iteration}`);
    const size = Math.min(batch_size, candidates.length, budget - choices.length || Infinity);
    const picks = await choose(space, inference, { candidates, size }, round);
    const at = picks.map(({ configuration }) => configuration);
    const rows = budget > 0 ? await observe(space, at, round) : [];
    picks.forEach(({ configuration, information }, k) =>
      choices.push({
        iteration,
        configuration: [...configuration],
        mutual_information: information,
        responses: rows[k],
      }),
    );
    if (budget > 0) {
      experiments.push(...asExperiments(space, at, rows));
      inference = await infer(calibration, experiments, inference.emulator, round);
    }
    candidates = candidates.filter((candidate) => !at.includes(candidate));
    const { information } = picks[size - 1];
    let stop: ExperimentalDesign['stop'] | undefined;
    if (choices.length >= budget) stop = 'max_hifi_evaluations';
    else if (candidates.length === 0) stop = 'candidates';
    else if (Math.abs(information - previous) < SETTLED * Math.abs(previous)) stop = 'mutual_information';
    if (stop) return { inference, design: { choices, stop } };
    previous = information;
  }
}

export function designFile({ problem, truth }: DesignSpace, { choices }: ExperimentalDesign): DataFile {
  const responses = choices[0].responses ? truth.responses.descriptors : [];
  return {
    path: 'experimental_design_output.txt',
    description: 'the chosen experiments',
    columns: [
      { descriptor: 'iteration' },
      ...settingsOf(problem),
      ...['mutual_information', ...responses].map((descriptor) => ({ descriptor })),
    ],
    data: stack(
      choices.map((choice) => [
        choice.iteration,
        ...choice.configuration,
        choice.mutual_information,
        ...(choice.responses ?? []),
      ]),
    ),
  };
}
